"""Merges all archived releases of a source: a newer one revises an older one, but never takes a value away."""

import datetime as dt
from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from models.errors import InputError
from models.table import Table
from models.tables.provenance import ARCHIVED_FILES, DATA_ISSUES
from pipelines.core.archive import Archive, Note
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.merging.curves import choose_curves
from pipelines.core.merging.extracts import without_extracts
from pipelines.core.merging.measurements import RANK, merge_rows
from pipelines.core.merging.packing import packed
from pipelines.core.readings import Readings
from pipelines.core.sample import SAMPLE_FILES, SAMPLE_ORIGIN
from pipelines.core.source import Reading, Source
from pipelines.core.step import Step, StepInput

UNREAD = "archived_file_unread"
_PLACE = ["file_sha256", "row", "page"]


def source_step(source: Source) -> Step:
    def compute(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
        return merge_releases(source, _oldest_first(source, inputs), inputs.findings)

    return Step(source.name, (ARCHIVED_FILES,), source.tables, compute, user_files=("mappings",), source=source.name)


def _oldest_first(source: Source, inputs: StepInput) -> list[Reading]:
    archive = Archive(inputs.home)
    notes = [Note(**row) for row in inputs[ARCHIVED_FILES].filter(source=source.name).iter_rows(named=True)]
    documents = {
        Document(SAMPLE_FILES[source.name], note.file) if note.origin == SAMPLE_ORIGIN else archive.document(note): note
        for note in notes
    }
    ages = []

    def readable() -> Iterator[Reading]:
        for document, reading in Readings(inputs.home).of(source, list(documents)):
            note = documents[document]
            if isinstance(reading, InputError):
                _report_unread(note, reading, inputs.findings)
            else:
                ages.append((reading.released or dt.date.min, note.received_at, note.file, note.file_sha256))
                yield reading

    readings = list(packed(readable()))
    return [readings[index] for index in sorted(range(len(ages)), key=ages.__getitem__)]


def _report_unread(note: Note, error: InputError, findings: Findings) -> None:
    """A stricter release, or a lost mapping. The run goes on without the file, and fails at its end."""
    findings.add(
        rule=UNREAD,
        action="file ignored",
        detail=f"an archived file can no longer be read: {error}. Restore any mapping that it needs, or "
        f"`pensionmark withdraw {note.file_sha256[:12]}`",
        source=note.source,
        file=note.file,
        file_sha256=note.file_sha256,
    )


def merge_releases(source: Source, readings: list[Reading], findings: Findings) -> dict[Table, pl.DataFrame]:
    """`readings` run from oldest to newest. Findings about superseded rows go with them."""
    merged, conflicts = {}, Findings()
    # Each download of a year's curves repeats the last one, which is not worth a finding.
    readings = without_extracts(readings, Findings() if source.curve_key else conflicts)
    readings = sorted(readings, key=lambda reading: reading.standing)
    readings = source.link(readings) if source.link else readings
    found = pl.concat([DATA_ISSUES.frame(), *(reading.findings.frame() for reading in readings)])
    for table in source.tables:
        rows = _ranked([reading.frames[table] for reading in readings] or [table.frame()])
        if len(readings) > 1 and table.key:
            key = source.curve_key or table.key
            is_contested = pl.col(RANK).min().over(key) != pl.col(RANK).max().over(key)
            if (contested := rows.filter(is_contested)).height:
                if source.curve_key:
                    standings = [reading.standing for reading in readings]
                    chosen = choose_curves(contested, table, source.curve_key, standings, conflicts)
                else:
                    chosen = merge_rows(contested, table, source, conflicts)
                rows = pl.concat([rows.filter(~is_contested), chosen])
                found = _without_superseded(found, contested, chosen, key)
        merged[table] = rows.drop(RANK)
    findings.extend(Findings(found, conflicts.frame().with_columns(source=pl.lit(source.name))))
    return merged


def _ranked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    ranks = np.repeat(np.arange(len(frames)), [frame.height for frame in frames])
    return pl.concat(frames, rechunk=True).with_columns(pl.Series(RANK, ranks, pl.Int32))


def _without_superseded(
    found: pl.DataFrame, rows: pl.DataFrame, chosen: pl.DataFrame, key: tuple[str, ...]
) -> pl.DataFrame:
    """A newer row that lost keeps its findings: they say why it was not used."""
    if not set(_PLACE) <= set(rows.columns):
        return found
    rows = rows.join(chosen.select(*key, _chosen=RANK).unique(), on=key, nulls_equal=True)
    is_placed = pl.col("row").is_not_null() | pl.col("page").is_not_null()
    superseded = rows.filter(pl.col(RANK) < pl.col("_chosen"), is_placed).select(_PLACE)
    superseded = superseded.join(chosen, on=_PLACE, how="anti", nulls_equal=True)
    return found.join(superseded, on=_PLACE, how="anti", nulls_equal=True, maintain_order="left")
