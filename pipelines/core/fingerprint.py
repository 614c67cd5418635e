"""Hashes that tell whether stored work is still valid."""

import hashlib
import os
import time
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

_PACKAGES = ("models", "valuation", "warehouse", "pipelines")
# A small, new file could be rewritten within one tick of the file system's clock, so it is hashed each time.
_REMEMBERED_FROM_BYTES = 2**21
_TICK_SECONDS = 2
_HEADER_BYTES = 3 * 4096


def of_texts(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:24]


def of_path(path: Path) -> str:
    """The content of a file, or of a folder's files; a path that does not exist has a fingerprint too."""
    if path.is_dir():
        names = sorted({child.name for child in path.iterdir()} - {"__pycache__"})
        return of_texts(f"{name} {of_path(path / name)}" for name in names) if names else ""
    if not path.exists():
        return ""
    status = path.stat()
    if status.st_size < _REMEMBERED_FROM_BYTES and time.time() - status.st_ctime < _TICK_SECONDS:
        return _digest(path)
    return _remembered(path, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns)


def of_database(path: Path) -> str:
    """Without reading it all: DuckDB counts every write in the file's headers."""
    if not path.exists():
        return ""
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        return of_texts([file.read(_HEADER_BYTES).hex(), str(status.st_size), str(status.st_mtime_ns)])


@lru_cache(maxsize=2048)
def _remembered(path: Path, *_status: int) -> str:
    return _digest(path)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


@cache
def of_code() -> str:
    """Any change to pensionmark itself outdates all stored work, so that nobody has to remember a version number."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in _PACKAGES:
        for folder, subfolders, names in os.walk(root / package):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
            for path in (Path(folder, name) for name in sorted(names)):
                digest.update(os.fsencode(path)[len(os.fsencode(root)) :] + b"\0" + path.read_bytes())
    return digest.hexdigest()[:24]
