"""Reads each file once, and keeps the result until the code or the user's mappings change."""

import datetime as dt
import io
import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl

from models.errors import InputError, PensionmarkError
from models.table import Table
from pipelines.core import fingerprint
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.core.limits import keep_sound_rows
from pipelines.core.merging.extracts import recording
from pipelines.core.source import Reading, Source


class Readings:
    def __init__(self, home: Home) -> None:
        self._home = home
        version = fingerprint.of_texts([fingerprint.of_code(), fingerprint.of_path(home.mappings)])
        self._folder = home.cache / "readings" / version
        for outdated in self._folder.parent.glob("*"):
            if outdated != self._folder:
                shutil.rmtree(outdated, ignore_errors=True)

    def of(self, source: Source, documents: Sequence[Document]) -> Iterator[tuple[Document, Reading | InputError]]:
        """Each document with what it holds, or with why it cannot be read; in no particular order."""
        unread = []
        for document in documents:
            if stored := self._load(source, document):
                yield document, stored
            else:
                unread.append(document)
        if unread and source.read_batch:
            results = source.read_batch(unread, self._home)
        else:
            results = (_read_one(source, document) for document in unread)
        for document, result in results:
            if isinstance(result, Reading):
                result = _checked(source, document, result)
                self._save(source, document, result)
            yield document, result

    def _load(self, source: Source, document: Document) -> Reading | None:
        folder = self._folder / source.name / document.sha256
        try:
            summary = json.loads((folder / "summary.json").read_text())
            frames = {table: pl.read_parquet(folder / f"{table.name}.parquet") for table in source.tables}
            findings = Findings(pl.read_parquet(folder / "findings.parquet"))
            as_written = pl.read_parquet(folder / "as_written.parquet") if summary["as_written"] else None
        except (OSError, ValueError, pl.exceptions.PolarsError):
            return None
        if summary["file"] != document.name:
            return None
        released = summary["released"] and dt.date.fromisoformat(summary["released"])
        return Reading(frames, findings, released, summary["standing"], as_written)

    def _save(self, source: Source, document: Document, reading: Reading) -> None:
        folder = self._folder / source.name / document.sha256
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        frames = {table.name: frame for table, frame in reading.frames.items()}
        for name, frame in (frames | {"findings": reading.findings.frame(), "as_written": reading.as_written}).items():
            if frame is not None:
                content = io.BytesIO()
                frame.write_parquet(content, compression="lz4", statistics=False)
                _write(folder / f"{name}.parquet", content.getvalue())
        summary = {
            "file": document.name,
            "released": reading.released and reading.released.isoformat(),
            "standing": reading.standing,
            "as_written": reading.as_written is not None,
        }
        _write(folder / "summary.json", json.dumps(summary).encode())


def _write(path: Path, content: bytes) -> None:
    """Without waiting for the disk: a file that a crash cuts short fails to load, and its input is read again."""
    try:
        path.write_bytes(content)
    except OSError as error:
        error.filename = str(path)  # a failed write names no file by itself
        raise


def _read_one(source: Source, document: Document) -> tuple[Document, Reading | InputError]:
    try:
        with blaming(document), recording() as tables:
            reading = source.read(document)
    except InputError as error:
        return document, error
    # A curve's rows are as they were written, and must compare with those of a feed.
    if tables and reading.as_written is None and not source.curve_key:
        reading = replace(reading, as_written=pl.concat(tables, how="diagonal_relaxed"))
    return document, reading


@contextmanager
def blaming(document: Document) -> Iterator[None]:
    """A file that trips up a reader in a way that nobody foresaw is refused like any other, and the rest still load."""
    try:
        yield
    except (PensionmarkError, OSError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:300]}"
        raise InputError(f"{document.name}: cannot be read, and may show a fault in pensionmark ({cause})") from error


def _checked(source: Source, document: Document, reading: Reading) -> Reading:
    """The reading held to its tables' rules, with every row and finding naming its file."""
    origin = {"file": pl.lit(document.name), "file_sha256": pl.lit(document.sha256)}
    findings = Findings(reading.findings.frame())
    frames: dict[Table, pl.DataFrame] = {}
    for table in source.tables:
        rows = reading.frames.get(table)
        rows = table.frame() if rows is None or rows.is_empty() else rows
        frames[table] = keep_sound_rows(rows.with_columns(**origin), table, findings)
    found = findings.frame().with_columns(source=pl.lit(source.name), **origin)
    return replace(reading, frames=frames, findings=Findings(found))
