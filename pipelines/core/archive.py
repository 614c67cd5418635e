"""The archive: every input once, unchanged, under its SHA-256, beside a note of where and when it came from."""

import datetime as dt
import json
import shutil
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from models.errors import InputError, PensionmarkError
from pipelines.core.document import Document
from pipelines.core.files import replacing, write_whole
from pipelines.core.home import Home

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Note:
    file_sha256: str
    file: str
    source: str
    origin: str
    received_at: str
    size_bytes: int
    withdrawn_at: str | None = None


def now() -> str:
    return dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds")


class Archive:
    def __init__(self, home: Home) -> None:
        self._home = home
        marker = home.archive / "format.json"
        if not marker.exists():
            write_whole(marker, json.dumps({"format_version": FORMAT_VERSION}))
        try:
            version = int(json.loads(marker.read_text())["format_version"])
        except (ValueError, KeyError, TypeError):
            raise PensionmarkError(f"{marker} is damaged; restore it from a backup") from None
        if version > FORMAT_VERSION:
            raise PensionmarkError(
                f"the archive at {home.archive} has format {version}, and this pensionmark reads up to "
                f"{FORMAT_VERSION}; upgrade pensionmark"
            )

    def path(self, sha256: str) -> Path:
        return self._home.archive / sha256[:2] / sha256

    def document(self, note: Note) -> Document:
        return Document(self.path(note.file_sha256), note.file, self._home.mappings)

    def notes(self) -> list[Note]:
        """Every file's note, withdrawn ones too."""
        return [self._read_note(path) for path in sorted(self._home.archive.glob("??/*.json"))]

    def note(self, sha256: str) -> Note | None:
        path = self.path(sha256).with_suffix(".json")
        return self._read_note(path) if path.exists() else None

    def add(self, document: Document, source: str, origin: str, received_at: str) -> Note:
        """The note is written last: a file without one is an interrupted copy, and is not yet part of the archive."""
        self.store_bytes(document)
        note = Note(document.sha256, document.name, source, origin, received_at, document.path.stat().st_size)
        self._write_note(note)
        return note

    def store_bytes(self, document: Document) -> None:
        with replacing(self.path(document.sha256)) as scratch:
            shutil.copyfile(document.path, scratch)
            if Document(scratch, document.name).sha256 != document.sha256:
                raise InputError(f"{document.name}: changed while it was being read; add it again once it is complete")

    def is_whole(self, note: Note) -> bool:
        return self.path(note.file_sha256).exists() and self.document(note).sha256 == note.file_sha256

    def verified_notes(self) -> list[Note]:
        """The notes of the files in use, each checked against its hash."""
        notes = [note for note in self.notes() if not note.withdrawn_at]
        for note in notes:
            if not self.is_whole(note):
                raise PensionmarkError(
                    f"the archived copy of {note.file} ({self.path(note.file_sha256)}) is damaged: it no longer "
                    f"matches its hash. Give the original ({note.origin}) to `pensionmark run --input` to mend it, "
                    f"or `pensionmark withdraw {note.file_sha256[:12]}`"
                )
        return notes

    def set_withdrawn(self, name_or_hash: str, withdrawn: bool) -> Note:
        """Take a file out of use, or back in. Its bytes stay."""
        found = [
            note
            for note in self.notes()
            if bool(note.withdrawn_at) != withdrawn
            and (
                name_or_hash in (note.file, note.origin)
                or (len(name_or_hash) >= 6 and note.file_sha256.startswith(name_or_hash.lower()))
            )
        ]
        if not found:
            state = "file in use" if withdrawn else "withdrawn file"
            raise InputError(f"no {state} has the name or hash {name_or_hash}; `pensionmark withdraw` lists them all")
        if len(found) > 1:
            listed = "".join(f"\n  {note.file_sha256[:12]}  received {note.received_at}" for note in found)
            raise InputError(f"{len(found)} archived files are called {name_or_hash}; give one's hash:{listed}")
        note = replace(found[0], withdrawn_at=now() if withdrawn else None)
        self._write_note(note)
        return note

    def _write_note(self, note: Note) -> None:
        write_whole(self.path(note.file_sha256).with_suffix(".json"), json.dumps(asdict(note), indent=1))

    def _read_note(self, path: Path) -> Note:
        try:
            return Note(**json.loads(path.read_text()))
        except (ValueError, TypeError):
            raise PensionmarkError(f"the archive note {path} is damaged; delete it and add its file again") from None
