"""How large a PDF may be."""

from pathlib import Path

from models.errors import InputError

MAX_BYTES = 300 * 2**20
MAX_PAGES = 3000
MAX_PAGE_CHARACTERS = 100_000


def check_file(path: Path) -> None:
    if not path.is_file():
        raise InputError("not an ordinary file" if path.exists() else "there is no such file")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{size / 2**20:,.0f} MB is over the limit of {MAX_BYTES // 2**20} MB; split the file")
