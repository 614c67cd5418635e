"""Settles each row's fiscal year, which is that of its measurement date."""

import polars as pl

from pipelines.core.findings import Findings
from pipelines.sources.fiscal_years import year_of

_DATE, _STATED = pl.col("measurement_date"), pl.col("fiscal_year")


def settle_years(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Employers label a measurement with the year after it, so the date outranks the stated year.

    But where two stated years of one plan share a date, one date was copied down by mistake: the one that breaks the
    plan's usual distance between label and date.
    """
    rows = rows.with_columns(_lead=_STATED - year_of(_DATE))
    rows = findings.blank(
        rows,
        "measurement_date",
        pl.col("_lead").abs() > 2,
        rule="date_far_from_year",
        detail=pl.format("is far from the row's fiscal year, {}", _STATED),
    ).with_columns(_lead=pl.when(_DATE.is_not_null()).then("_lead"))
    usual = pl.col("_lead").drop_nulls().mode().min().over("source_key")
    rows = rows.with_columns(_usual=usual.fill_null(0), _shared=_STATED.n_unique().over("source_key", _DATE) > 1)
    copied = (_DATE.is_not_null() & pl.col("_shared") & (pl.col("_lead") != pl.col("_usual"))).fill_null(False)
    moved = _DATE.dt.offset_by(pl.format("{}y", pl.col("_lead") - pl.col("_usual")))
    findings.flag(
        rows.filter(copied),
        "measurement_date",
        rule="repeated_date",
        action="date moved",
        detail=pl.format("is also the date of another year of this plan; {} fits its other rows", moved),
    )
    rows = rows.with_columns(measurement_date=pl.when(copied).then(moved).otherwise(_DATE), date_estimated=copied)
    settled = pl.coalesce(year_of(_DATE), _STATED - pl.col("_usual"))
    findings.flag(
        rows.filter(settled != _STATED),
        "fiscal_year",
        rule="year_differs_from_date",
        action="year of the measurement used",
        detail=pl.format("the measurement belongs to {}", settled),
    )
    return rows.with_columns(fiscal_year=settled)
