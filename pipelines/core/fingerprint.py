"""Hashes that tell whether stored work is still valid."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_PACKAGES = ("models", "valuation", "warehouse", "pipelines")


def of_texts(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:24]


def of_path(path: Path) -> str:
    """The content of a file, or of a folder's files; a path that does not exist has a fingerprint too."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
        return of_texts(f"{file.relative_to(path).as_posix()} {of_path(file)}" for file in files) if files else ""
    if not path.exists():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


@cache
def of_code() -> str:
    """Any change to pensionmark itself outdates all stored work, so that nobody has to remember a version number."""
    return of_texts(of_path(Path(__file__).parents[2] / package) for package in _PACKAGES)
