"""Holds what a source read to the field dictionary, so that a bad value costs its own cell or row and no more."""

import polars as pl

from models.table import PROVENANCE, Table
from pipelines.core.findings import Findings


def blank_out_of_range(rows: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    """`rows` with every value outside its field's limits set to null."""
    faults = {}
    for field in table.fields:
        if field.name not in rows.columns:
            continue
        column = pl.col(field.name)
        if field.choices:
            listed = f": {', '.join(field.choices)}" if len(field.choices) < 10 else ""
            faults[field.name] = (~column.is_in(list(field.choices)), pl.lit(f"is not a known value{listed}"))
        elif field.type in ("integer", "number"):
            low = float("-inf") if field.minimum is None else field.minimum
            high = float("inf") if field.maximum is None else field.maximum
            value = column.cast(pl.Float64)
            cause = pl.when((value < 0) & (low == 0)).then(pl.lit("cannot be negative"))
            faults[field.name] = (
                ~(value.is_finite() & value.is_between(low, high)),
                cause.otherwise(pl.lit(f"is outside {field.limits}")),
            )
    if not faults:
        return rows
    # One pass finds the few columns that need a second look.
    faulty = rows.select(where.any().alias(name) for name, (where, _) in faults.items()).row(0, named=True)
    for name, (where, detail) in faults.items():
        if faulty[name]:
            rows = findings.blank(rows, name, where, rule="out_of_range", detail=detail)
    return rows


def keep_sound_rows(rows: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    """`rows` as `table` accepts them: within limits, with their required values, and one to a key."""
    rows = blank_out_of_range(table.conform(rows), table, findings)
    # A key made from other columns goes last, so that the finding names a column that the file has.
    for name in sorted(table.required, key=lambda name: name == "source_key"):
        if rows[name].null_count():
            lacking = pl.col(name).is_null()
            findings.flag(rows.filter(lacking), name, rule="missing_value", action="row ignored", detail="is required")
            rows = rows.filter(~lacking)
    return _drop_repeats(rows, table, findings) if table.key else rows


def _drop_repeats(rows: pl.DataFrame, table: Table, findings: Findings) -> pl.DataFrame:
    if not rows.select(table.key).is_duplicated().any():
        return rows
    content = pl.struct(name for name in table.columns if name not in PROVENANCE)
    place = [name for name in ("row", "page") if name in table.columns]
    first = pl.coalesce(place).first().over(table.key) if place else pl.lit(None)
    marked = rows.with_columns(
        _repeats_key=~pl.struct(table.key).is_first_distinct(),
        _repeats_all=~content.is_first_distinct(),
        _first=first.cast(pl.String).fill_null("above"),
    )
    for rule, where, wording in (
        ("duplicate_row", pl.col("_repeats_all"), "repeats row {}"),
        (
            "conflicting_rows",
            pl.col("_repeats_key") & ~pl.col("_repeats_all"),
            "conflicts with row {}",
        ),
    ):
        findings.flag(
            marked.filter(where), table.key[-1], rule=rule, action="row ignored", detail=pl.format(wording, "_first")
        )
    return marked.filter(~pl.col("_repeats_key")).select(table.columns)
