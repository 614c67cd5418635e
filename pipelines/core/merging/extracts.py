"""Sets aside files that only repeat part of another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import polars as pl

from models.table import PROVENANCE
from pipelines.core.findings import Findings
from pipelines.core.source import Reading

_PLACE = {*PROVENANCE, "section"}
_Ranges = dict[str, tuple[pl.DataType, Any, Any]]
_recorded: ContextVar[list[pl.DataFrame] | None] = ContextVar("recorded", default=None)


@contextmanager
def recording() -> Iterator[list[pl.DataFrame]]:
    """Collects the tables that are read meanwhile, so that no source has to pass on its `Reading.as_written`."""
    tables: list[pl.DataFrame] = []
    token = _recorded.set(tables)
    try:
        yield tables
    finally:
        _recorded.reset(token)


def record(table: pl.DataFrame) -> None:
    if (tables := _recorded.get()) is not None:
        tables.append(table)


def without_extracts(readings: list[Reading], findings: Findings) -> list[Reading]:
    """An extract has nothing to add. Kept, it would bring back values that a third file has revised since.

    Of two files with the same content the first stays, unless the second has the higher standing.
    """
    if len(readings) < 2:
        return readings
    kept: dict[int, _Ranges] = {}
    for index in sorted(range(len(readings)), key=lambda index: (-readings[index].standing, -_size(readings[index]))):
        rows = _content(readings[index])
        ranges = {column.name: (column.dtype, column.min(), column.max()) for column in rows}
        # Most pairs of files are told apart by their ranges, which cost far less than a join.
        wider = (other for other, own in kept.items() if _spans(own, ranges))
        whole = next((other for other in wider if _holds(_content(readings[other]), rows)), None)
        if whole is None:
            kept[index] = ranges
        else:
            _report(readings[index], readings[whole], findings)
    return [readings[index] for index in sorted(kept)]


def _report(part: Reading, whole: Reading, findings: Findings) -> None:
    own, other = (
        next((frame.select("file", "file_sha256").row(0, named=True) for frame in frames if frame.height), None)
        for frames in (part.frames.values(), whole.frames.values())
    )
    if own and other:
        detail = f"All that {own['file']} says is also in {other['file']}. To use it instead, withdraw that file."
        findings.add(rule="repeated_file", action="file not used", detail=detail, **own)


def _frames(reading: Reading) -> list[pl.DataFrame]:
    if reading.as_written is not None:
        return [reading.as_written]
    return [rows.with_columns(_table=pl.lit(table.name)) for table, rows in reading.frames.items() if rows.height]


def _size(reading: Reading) -> int:
    return sum(column.count() for rows in _frames(reading) for column in rows if column.name not in _PLACE)


def _content(reading: Reading) -> pl.DataFrame:
    """A file's rows, in the columns that hold anything."""
    rows = pl.concat(_frames(reading) or [pl.DataFrame()], how="diagonal_relaxed")
    return pl.DataFrame([column for column in rows if column.name not in _PLACE and column.count()])


def _spans(whole: _Ranges, part: _Ranges) -> bool:
    for name, (dtype, low, high) in part.items():
        own = whole.get(name)
        if own is None or own[0] != dtype or low < own[1] or high > own[2]:
            return False
    return bool(part)


def _holds(whole: pl.DataFrame, part: pl.DataFrame) -> bool:
    return part.join(whole, on=part.columns, how="anti", nulls_equal=True).is_empty()
