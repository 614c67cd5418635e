"""A table of dictionary fields, and the pandera schema that follows from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import polars as pl

from models.field import Field, FieldType
from models.fields import dictionary

if TYPE_CHECKING:
    import pandera.polars as pa

_DTYPES: dict[FieldType, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int64(),
    "number": pl.Float64(),
    "date": pl.Date(),
    "flag": pl.Boolean(),
}

PROVENANCE = ("file", "file_sha256", "row", "page")


@dataclass(frozen=True)
class Table:
    """`key` is unique and orders the rows; `required` columns hold no nulls."""

    name: str
    description: str
    columns: tuple[str, ...]
    key: tuple[str, ...] = ()
    required: tuple[str, ...] = ()

    @property
    def fields(self) -> list[Field]:
        return [dictionary()[name] for name in self.columns]

    @property
    def dtypes(self) -> dict[str, pl.DataType]:
        return {field.name: _DTYPES[field.type] for field in self.fields}

    def frame(self, rows: Iterable[Mapping[str, Any]] = ()) -> pl.DataFrame:
        """A frame of this table from dictionaries; a column that a row leaves out is null."""
        return pl.DataFrame(list(rows), schema=self.dtypes, orient="row")

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """This table's columns of `frame`, in order and typed; those that it lacks are null."""
        absent = [pl.lit(None).alias(name) for name in self.columns if name not in frame.columns]
        if not frame.columns:
            return self.frame()
        return frame.with_columns(absent).select(pl.col(name).cast(dtype) for name, dtype in self.dtypes.items())

    def schema(self) -> "pa.DataFrameSchema":
        import pandera.polars as pa  # slow to import, and most commands validate nothing

        def checks(field: Field) -> list[pa.Check]:
            found = []
            if field.type == "number":
                found.append(pa.Check(lambda data: data.lazyframe.select(pl.col(data.key).is_finite()), name="finite"))
            if field.minimum is not None:
                found.append(pa.Check.ge(field.minimum))
            if field.maximum is not None:
                found.append(pa.Check.le(field.maximum))
            if field.choices:
                found.append(pa.Check.isin(list(field.choices)))
            return found

        columns = {
            field.name: pa.Column(_DTYPES[field.type], checks(field), nullable=field.name not in self.required)
            for field in self.fields
        }
        return pa.DataFrameSchema(columns, name=self.name, unique=list(self.key) or None, strict=True, ordered=True)

    def validate(self, frame: pl.DataFrame) -> pl.DataFrame:
        """`frame` conformed, in key order and checked. A failure here is our fault, not the input's."""
        frame = self.conform(frame)
        if self.key:
            frame = frame.sort(self.key, nulls_last=True)
        if frame.height:
            self.schema().validate(frame)
        return frame
