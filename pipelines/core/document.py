"""An input file, as sources see it."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from models.errors import InputError
from pipelines.core.home import Home

MAX_FILE_BYTES = 512 * 2**20


@dataclass(frozen=True)
class Document:
    """`name` is what messages call the file. It says nothing about the format: the archive's copy has no suffix."""

    path: Path
    name: str
    mappings: Path | None = None

    @cached_property
    def data(self) -> bytes:
        return self.path.read_bytes()

    @cached_property
    def head(self) -> bytes:
        """The first 8 KB, enough to tell most formats apart."""
        with self.path.open("rb") as file:
            return file.read(8192)

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @property
    def is_pdf(self) -> bool:
        return b"%PDF-" in self.head[:1024]


def open_input(path: Path, home: Home) -> Document:
    """The file as a Document, if it is a readable file of a sensible size."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not path.is_file():
        raise InputError(f"{path}: not an ordinary file")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path}: the file is empty")
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: {size / 2**20:,.0f} MB is over the limit of {MAX_FILE_BYTES // 2**20} MB a file")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path}: no permission to read it")
    return Document(path, Path(printable(path)).name, home.mappings)


def printable(path: Path) -> str:
    return os.fsencode(path.absolute()).decode(errors="replace")
