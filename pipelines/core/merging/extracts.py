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
    contents = [_Content(reading) for reading in readings]
    kept: list[int] = []
    for index in sorted(range(len(readings)), key=lambda index: (-readings[index].standing, -contents[index].size)):
        whole = next((other for other in kept if contents[other].holds(contents[index])), None)
        if whole is None:
            kept.append(index)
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


class _Content:
    """A file's rows, in the columns that hold anything."""

    def __init__(self, reading: Reading) -> None:
        rows = reading.as_written
        if rows is None:
            frames = (frame.with_columns(_table=pl.lit(table.name)) for table, frame in reading.frames.items())
            rows = pl.concat(frames, how="diagonal_relaxed")
        self._rows = rows.select(column.name for column in rows if column.name not in _PLACE and column.count())
        self.size = sum(column.count() for column in self._rows)
        self._ranges: dict[str, tuple[pl.DataType, Any, Any]] = {
            column.name: (column.dtype, column.min(), column.max()) for column in self._rows
        }

    def holds(self, part: "_Content") -> bool:
        # Most pairs of files are told apart by their ranges, which cost far less than a join.
        for name, (dtype, low, high) in part._ranges.items():
            own = self._ranges.get(name)
            if own is None or own[0] != dtype or low < own[1] or high > own[2]:
                return False
        on = part._rows.columns
        return bool(on) and part._rows.join(self._rows, on=on, how="anti", nulls_equal=True).is_empty()
