"""Makes one row of the rows that several files give for one key, without losing a value or mixing two measurements."""

from collections.abc import Sequence

import polars as pl

from models.table import PROVENANCE, Table
from pipelines.core.findings import Findings
from pipelines.core.source import Measurement, Source

RANK = "_rank"
"""The standing of a row's file among the source's files. The highest is trusted most."""

_ID = "_id"
# The PPD keeps seven digits, and its releases round the last of them differently.
_SAME_WITHIN = 1e-6


def merge_rows(rows: pl.DataFrame, table: Table, source: Source, findings: Findings) -> pl.DataFrame:
    """One row for each key. Its `RANK` and provenance are those of the row that gave its first measurement."""
    rows = rows.with_row_index("_index")
    rows = rows.with_columns(pl.col("_index").min().over(table.key).alias(_ID)).sort(RANK, descending=True)
    held = [within for measurement in source.measurements if (within := measurement.within(table.columns))]
    bound = {name for measurement in held for name in measurement.columns}
    place = [RANK, *(name for name in PROVENANCE if name in table.columns)]
    loose = [name for name in table.columns if name not in bound and name not in place]
    merged = rows.group_by(_ID).agg(pl.col(place).first(), pl.col(loose).first(ignore_nulls=True))
    if not held:
        _report_revised_amounts(rows, [name for name in loose if name.endswith("_usd")], findings)
    for measurement in reversed(held):
        chosen = _merge_measurement(rows, measurement, findings)
        is_its_place = pl.col("_has_liability")
        merged = merged.join(
            chosen.select(_ID, *place, *measurement.columns, _has_liability=_is_given(measurement.terms[:1])),
            on=_ID,
            suffix="_own",
        )
        merged = merged.with_columns(
            pl.when(is_its_place).then(f"{name}_own").otherwise(name).alias(name) for name in place
        ).drop("_has_liability", *(f"{name}_own" for name in place))
    return merged.sort(_ID).select(*table.columns, RANK)


def _merge_measurement(rows: pl.DataFrame, measurement: Measurement, findings: Findings) -> pl.DataFrame:
    """The most complete row leads, or of equals the most trusted. The others fill its blanks if they agree with it."""
    terms, assets, dates = measurement.terms, measurement.assets, measurement.dates
    amounts = [name for name in assets if name.endswith("_usd")]
    completeness = [_is_given(names) for names in (*([term] for term in terms), assets[:1], amounts)]
    rows = rows.sort(*completeness, RANK, descending=True).with_columns(_turn=pl.int_range(pl.len()).over(_ID))
    leading, *others = rows.sort("_turn").partition_by("_turn", maintain_order=True)
    for other in others:
        both = leading.join(other.select(_ID, RANK, "file", *measurement.columns), on=_ID, how="left", suffix="_other")
        is_fuller = pl.col(RANK) < pl.col(f"{RANK}_other")
        _report(both, [*terms, *assets[:1]], pl.when(is_fuller).then(pl.lit("is more complete")), findings)
        is_same_liability = _agree([*terms[:1], *dates[:1]])
        leading = both.with_columns(
            pl.coalesce(name, pl.when(fits).then(f"{name}_other"))
            for names, fits in (
                (dates, pl.lit(True)),
                (terms, is_same_liability),
                (assets, is_same_liability & _agree(assets[:1])),
                (measurement.details, is_same_liability & _agree(terms)),
            )
            for name in names
        ).select(leading.columns)
    return leading


def _is_given(names: Sequence[str]) -> pl.Expr:
    """Zero is how many writers leave a blank."""
    return pl.any_horizontal(False, *((pl.col(name) != 0).fill_null(False) for name in names))


def _differs(name: str) -> pl.Expr:
    one, other = (pl.col(column).to_physical() for column in (name, f"{name}_other"))
    return ((one - other).abs() > _SAME_WITHIN * one.abs()).fill_null(False)


def _agree(names: Sequence[str]) -> pl.Expr:
    return ~pl.any_horizontal(False, *map(_differs, names))


def _report_revised_amounts(rows: pl.DataFrame, amounts: list[str], findings: Findings) -> None:
    is_leading = pl.col(_ID).is_first_distinct()
    others = rows.filter(~is_leading).select(_ID, "file", *amounts)
    _report(rows.filter(is_leading).join(others, on=_ID, suffix="_other"), amounts, pl.lit(None), findings)


def _report(both: pl.DataFrame, names: Sequence[str], cause: pl.Expr, findings: Findings) -> None:
    """One finding for each pair of rows that disagree, about the first of `names` in which they do."""
    both = both.filter(~_agree(names)).sort(_ID, "file_other")
    cause = pl.coalesce(cause, pl.lit("is the newer, or the publisher's own"))
    for name in names:
        detail = pl.format("{} gives {}; {} {}", "file_other", f"{name}_other", "file", cause)
        findings.flag(
            both.filter(_differs(name)), name, rule="files_disagree", action="other file not used", detail=detail
        )
        both = both.filter(~_differs(name))
