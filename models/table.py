"""A table of dictionary fields, and the pandera schema that follows from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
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

    @cached_property
    def dtypes(self) -> dict[str, pl.DataType]:
        return {field.name: _DTYPES[field.type] for field in self.fields}

    @cached_property
    def _polars_schema(self) -> pl.Schema:
        return pl.Schema(self.dtypes)

    def frame(self, rows: Iterable[Mapping[str, Any]] = ()) -> pl.DataFrame:
        """A frame of this table from dictionaries; a column that a row leaves out is null."""
        return pl.DataFrame(list(rows), schema=self.dtypes, orient="row")

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """This table's columns of `frame`, in order and typed; those that it lacks are null."""
        if frame.schema == self._polars_schema:
            return frame
        absent = [pl.lit(None).alias(name) for name in self.columns if name not in frame.columns]
        if not frame.columns:
            return self.frame()
        return frame.with_columns(absent).select(self.columns).cast(self._polars_schema)

    def schema(self) -> "pa.DataFrameSchema":
        import pandera.polars as pa  # slow to import, and most commands validate nothing

        columns = {
            field.name: pa.Column(
                _DTYPES[field.type],
                [pa.Check(partial(_where, rule), name=name) for name, rule in _rules(field).items()],
                nullable=field.name not in self.required,
            )
            for field in self.fields
        }
        return pa.DataFrameSchema(columns, name=self.name, unique=list(self.key) or None, strict=True, ordered=True)

    def _schema_in_one_pass(self) -> "pa.DataFrameSchema":
        """The same rules as one check. pandera would run a query for each rule of each column."""
        import pandera.polars as pa

        rules = [rule.fill_null(True) for field in self.fields for rule in _rules(field).values()]
        rules += [pl.col(name).is_not_null() for name in self.required]
        if self.key:  # the rows are in key order, so a repeated key follows its twin
            differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in self.key)
            rules.append(differs.slice(1))
        holds = pl.all_horizontal(pl.lit(True), *(rule.all() for rule in rules))
        check = pa.Check(lambda data: bool(data.lazyframe.select(holds).collect().item()), name="every rule")
        return pa.DataFrameSchema(checks=[check], name=self.name)

    def validate(self, frame: pl.DataFrame) -> pl.DataFrame:
        """`frame` conformed, in key order and checked. A failure here is our fault, not the input's."""
        frame = self.conform(frame)
        if self.key:
            frame = frame.sort(self.key, nulls_last=True)
        if frame.height:
            from pandera.errors import SchemaError

            try:
                self._schema_in_one_pass().validate(frame)
            except SchemaError:
                self.schema().validate(frame)  # names the column, the rule and the values
                raise
        return frame


def _rules(field: Field) -> dict[str, pl.Expr]:
    value = pl.col(field.name)
    rules = {"finite": value.is_finite()} if field.type == "number" else {}
    if field.minimum is not None:
        rules[f"at least {field.minimum}"] = value >= field.minimum
    if field.maximum is not None:
        rules[f"at most {field.maximum}"] = value <= field.maximum
    if field.choices:
        rules[f"one of {', '.join(field.choices)}"] = value.is_in(list(field.choices))
    return rules


def _where(rule: pl.Expr, data: "pa.PolarsData") -> pl.LazyFrame:
    return data.lazyframe.select(rule)
