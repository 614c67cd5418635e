"""An input file, as sources see it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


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
