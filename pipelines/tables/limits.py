"""How large a table may be. Each limit is far above any real file, and is checked before memory is spent."""

from models.errors import InputError

MAX_ROWS = 500_000
MAX_COLUMNS = 5_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_SHEET_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 300 * 2**20
MAX_WORKBOOK_MEMORY = 2 * 2**30
MAX_WORKBOOK_SECONDS = 300
MAX_ZIP_MEMBERS = 5_000
MAX_NESTING = 200
MAX_HTML_BYTES = 20 * 2**20
MAX_HTML_CELLS = 2_000_000
MAX_ALIGNED_TEXT_BYTES = 2 * 2**20


def refuse_above(limit: int, found: int, what: str, name: str) -> None:
    if found > limit:
        raise InputError(f"{name}: has more than {limit:,} {what}, which is the limit; split the file or trim it")
