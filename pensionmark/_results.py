"""Rows become frames, and what a command would say beside them becomes warnings."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


class Caveat(UserWarning):
    """Something to know before quoting the frame that comes with it."""


def warn(caveats: Iterable[str]) -> None:
    if text := "\n".join(caveats):
        warnings.warn(text, Caveat, stacklevel=3)


def frame_of(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> "pl.DataFrame":
    """A column with no values still gets the type that the field dictionary gives it."""
    import polars as pl

    from models.fields import dictionary
    from models.table import Table

    frame = pl.DataFrame(list(rows), schema=list(columns), orient="row", infer_schema_length=None)
    blank = tuple(name for name, kind in frame.schema.items() if kind == pl.Null and name in dictionary())
    return frame.with_columns(pl.col(name).cast(kind) for name, kind in Table("", "", blank).dtypes.items())


def frame_of_records(records: Sequence[Mapping[str, Any]]) -> "pl.DataFrame":
    return frame_of(list(records[0]), (list(record.values()) for record in records))


def without_decimals(frame: "pl.DataFrame") -> "pl.DataFrame":
    """DuckDB sums whole dollars as 128-bit numbers, which arrive as decimals and will not mix with floats."""
    import polars as pl

    return frame.with_columns(
        pl.col(name).cast(pl.Float64 if kind.scale or (frame[name].abs() >= 2**63).any() else pl.Int64)
        for name, kind in frame.schema.items()
        if isinstance(kind, pl.Decimal)
    )
