"""Keeps many small readings in few frames. A frame costs about a kilobyte for each column, even if it has one row."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice

import polars as pl

from models.table import Table
from pipelines.core.source import Reading

_AT_ONCE = 100


class _Slices(Mapping[Table, pl.DataFrame]):
    """One reading's rows of frames that it shares with others."""

    def __init__(self, shared: Mapping[Table, pl.DataFrame], spans: Mapping[Table, tuple[int, int]]) -> None:
        self._shared, self._spans = shared, spans

    def __getitem__(self, table: Table) -> pl.DataFrame:
        return self._shared[table].slice(*self._spans[table])

    def __iter__(self) -> Iterator[Table]:
        return iter(self._shared)

    def __len__(self) -> int:
        return len(self._shared)


def packed(readings: Iterable[Reading]) -> Iterator[Reading]:
    """The same readings of one source, in the same order. A few are left as they are."""
    readings = iter(readings)
    while len(batch := list(islice(readings, _AT_ONCE))) == _AT_ONCE:
        shared = {table: pl.concat((one.frames[table] for one in batch), rechunk=True) for table in batch[0].frames}
        starts = dict.fromkeys(shared, 0)
        for reading in batch:
            spans = {table: (start, reading.frames[table].height) for table, start in starts.items()}
            starts = {table: sum(span) for table, span in spans.items()}
            yield replace(reading, frames=_Slices(shared, spans))
    yield from batch
