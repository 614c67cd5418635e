"""Merges all archived releases of a source: a newer one supersedes an older one row by row."""

import datetime as dt
from collections.abc import Mapping

import polars as pl

from models.errors import InputError, PensionmarkError
from models.table import Table
from models.tables.provenance import ARCHIVED_FILES, DATA_ISSUES
from pipelines.core.archive import Archive, Note
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.readings import Readings
from pipelines.core.sample import SAMPLE_FILES, SAMPLE_ORIGIN
from pipelines.core.source import Reading, Source
from pipelines.core.step import Step, StepInput

_PLACE = ["file_sha256", "row", "page"]


def source_step(source: Source) -> Step:
    def compute(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
        return merge_releases(source, _oldest_first(source, inputs), inputs.findings)

    return Step(source.name, source.name, (ARCHIVED_FILES,), source.tables, compute, user_files=("mappings",))


def _oldest_first(source: Source, inputs: StepInput) -> list[Reading]:
    archive = Archive(inputs.home)
    notes = [Note(**row) for row in inputs[ARCHIVED_FILES].filter(source=source.name).iter_rows(named=True)]
    documents = {
        Document(SAMPLE_FILES[source.name], note.file) if note.origin == SAMPLE_ORIGIN else archive.document(note): note
        for note in notes
    }
    ordered = []
    for document, reading in Readings(inputs.home).of(source, list(documents)):
        note = documents[document]
        if isinstance(reading, InputError):
            raise PensionmarkError(
                f"an archived file can no longer be read: {reading}. Restore the mapping that it needs, or "
                f"`pensionmark withdraw {note.file_sha256[:12]}`"
            )
        ordered.append(((reading.released or dt.date.min, note.received_at, note.file, note.file_sha256), reading))
    return [reading for _, reading in sorted(ordered, key=lambda pair: pair[0])]


def merge_releases(source: Source, readings: list[Reading], findings: Findings) -> dict[Table, pl.DataFrame]:
    """`readings` run from oldest to newest. Findings about superseded rows go with them."""
    merged = {}
    found = pl.concat([DATA_ISSUES.frame(), *(reading.findings.frame() for reading in readings)])
    for table in source.tables:
        rows = pl.concat([table.frame(), *(reading.frames[table] for reading in readings)])
        merged[table] = rows
        if len(readings) < 2 or not table.key:
            continue
        if substance := [name for name in source.substance if name in table.columns]:
            rows = rows.sort(pl.any_horizontal(pl.col(substance).is_not_null()), maintain_order=True)
        inherited = [name for name in source.inherited if name in table.columns]
        rows = rows.with_columns(pl.col(inherited).forward_fill().over(table.key))
        merged[table] = rows.unique(table.key, keep="last", maintain_order=True)
        if found.height and set(_PLACE) <= set(table.columns):
            superseded = rows.select(_PLACE).join(merged[table], on=_PLACE, how="anti", nulls_equal=True)
            placed = superseded.filter(pl.col("row").is_not_null() | pl.col("page").is_not_null())
            found = found.join(placed, on=_PLACE, how="anti", nulls_equal=True, maintain_order="left")
    findings.extend(Findings(found))
    return merged
