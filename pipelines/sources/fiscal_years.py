"""Measurement dates and fiscal years."""

import datetime as dt

import polars as pl

from pipelines.core.findings import Findings

_DATE, _YEAR = pl.col("measurement_date"), pl.col("fiscal_year")


def year_of(date: pl.Expr) -> pl.Expr:
    """1 January belongs to the year before."""
    return date.dt.offset_by("-1d").dt.year().cast(pl.Int64)


def newest_year_end(years: pl.Series) -> dt.date | None:
    """How recent a release is that states no date. A mistyped year in the future must not make it the newest."""
    newest = max((year for year in years.drop_nulls().unique() if 1900 <= year <= dt.date.today().year), default=None)
    return newest and dt.date(newest, 12, 31)


def infer_dates(rows: pl.DataFrame, plan: str, findings: Findings) -> pl.DataFrame:
    """Give undated rows the day on which their `plan`'s nearest dated year ends, or else 30 June, and mark them."""
    rows = rows.with_columns(pl.col("date_estimated").fill_null(False))
    if not rows["measurement_date"].null_count():
        return rows
    # A row with assets alone may be dated at any quarter's end.
    known = pl.when(pl.col("liability_usd").is_not_null()).then(_DATE)
    nearest = pl.coalesce(
        known.first(ignore_nulls=True).over(plan, _YEAR),
        known.forward_fill().backward_fill().over(plan, order_by=_YEAR),
    )
    rows = rows.with_columns(_nearest=nearest)
    moved = pl.col("_nearest").dt.offset_by(pl.format("{}y", _YEAR - year_of(pl.col("_nearest"))))
    rows = rows.with_columns(_inferred=pl.coalesce(moved, pl.date(_YEAR, 6, 30)))
    basis = (
        pl.when(pl.col("_nearest").is_null())
        .then(pl.lit("the most common year end; give the date if it is another"))
        .otherwise(pl.lit("the plan's year end in its other filings"))
    )
    findings.flag(
        rows.filter(_DATE.is_null() & pl.col("liability_usd").is_not_null()),
        "measurement_date",
        rule="missing_date",
        action="date inferred",
        detail=pl.format("missing; taken as {}, {}", "_inferred", basis),
    )
    return rows.with_columns(
        measurement_date=pl.coalesce(_DATE, "_inferred"), date_estimated=pl.col("date_estimated") | _DATE.is_null()
    ).drop("_nearest", "_inferred")
