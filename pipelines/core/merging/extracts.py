"""Sets aside files that only repeat part of another."""

import polars as pl

from models.table import PROVENANCE
from pipelines.core.source import Reading

_PLACE = {*PROVENANCE, "section"}


def without_extracts(readings: list[Reading]) -> list[Reading]:
    """An extract has nothing to add. Kept, it would bring back values that a third file has revised since.

    Of two files with the same content the first stays, unless the second has the higher standing.
    """
    if len(readings) < 2:
        return readings
    contents = [_content(reading) for reading in readings]
    sizes = [sum(sum(frame.count().row(0)) for frame in content.values()) for content in contents]
    kept: list[int] = []
    for index in sorted(range(len(readings)), key=lambda index: (-readings[index].standing, -sizes[index])):
        wholes = (other for other in kept if _may_hold(readings[other], readings[index]))
        if not contents[index] or not any(_holds(contents[other], contents[index]) for other in wholes):
            kept.append(index)
    return [readings[index] for index in sorted(kept)]


def _content(reading: Reading) -> dict[str, pl.DataFrame]:
    """Each table's columns that hold anything. A reader works out flags from the other rows, so they are left out."""
    if reading.as_written is not None:
        frames = {"": reading.as_written}
    else:
        frames = {table.name: frame.select(pl.exclude(pl.Boolean)) for table, frame in reading.frames.items()}
    return {
        name: frame.select(column.name for column in frame if column.name not in _PLACE and column.count())
        for name, frame in frames.items()
        if frame.height
    }


def _may_hold(whole: Reading, part: Reading) -> bool:
    return not (whole.released and part.released and whole.released < part.released)


def _holds(whole: dict[str, pl.DataFrame], part: dict[str, pl.DataFrame]) -> bool:
    return all(name in whole and _has_rows(whole[name], rows) for name, rows in part.items())


def _has_rows(whole: pl.DataFrame, part: pl.DataFrame) -> bool:
    if not part.schema.items() <= whole.schema.items():
        return False
    # Most pairs of files are told apart by one row, which costs far less than a join.
    is_first_row = pl.all_horizontal(pl.col(name).eq_missing(pl.lit(part[name][:1]).first()) for name in part.columns)
    if not whole.select(is_first_row.any()).item():
        return False
    return part.join(whole, on=part.columns, how="anti", nulls_equal=True).is_empty()
