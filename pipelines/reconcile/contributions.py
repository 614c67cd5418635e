"""The contributions that a plan can expect again: without bonds' proceeds, transfers and other lump sums."""

import statistics
from collections.abc import Iterable, Iterator

import polars as pl

_TRANSFER = 1.15
_JUMP = 1.4
_ABOVE_REQUIRED = 1.25
_MOST_LUMPS_IN_A_ROW = 2
_YEARS_COMPARED = 3

_PAID, _PAYROLL = pl.col("contributions_usd"), pl.col("payroll_usd")


def with_lasting_contributions(plans: pl.DataFrame, plan_years: pl.DataFrame, ppd: pl.DataFrame) -> pl.DataFrame:
    """`plan_years` with `lasting_contributions_usd`, which differ from those paid only in a year with a lump sum."""
    employer = pl.col("employer_contributions_usd")
    facts = ppd.select(
        "ppd_id",
        "fiscal_year",
        _payroll=_PAYROLL,
        _regular=pl.col("employee_contributions_usd") + employer,
        _was_required=employer <= _ABOVE_REQUIRED * pl.col("required_contribution_usd"),
    )
    rows = (
        plan_years.join(plans.select("plan_id", "ppd_id"), on="plan_id")
        .join(facts, on=["ppd_id", "fiscal_year"], how="left")
        .sort("plan_id", "fiscal_year")
    )
    same_members = (pl.col("_payroll") / _PAYROLL).is_between(0.8, 1.25)
    has_transfer = (_TRANSFER * pl.col("_regular") < _PAID).fill_null(True)
    paid = pl.coalesce(pl.when(same_members & has_transfer).then("_regular"), _PAID)
    rows = rows.with_columns(_paid=paid, _rate=pl.when(_PAYROLL > 0).then(paid / _PAYROLL))
    by_plan = rows.select("plan_id", "_rate", "_was_required").partition_by("plan_id", include_key=False)
    earlier = pl.Series(
        [rate for years in by_plan for rate in _rates_before_lumps(years.iter_rows())], dtype=pl.Float64
    )
    lasting = pl.coalesce((earlier * _PAYROLL).round().cast(pl.Int64), "_paid")
    return rows.select(*plan_years.columns, lasting_contributions_usd=lasting)


def _rates_before_lumps(years: Iterable[tuple[float | None, bool | None]]) -> Iterator[float | None]:
    """For a year whose share of pay leaps beyond what the actuary asked for, the last usual share. Else None."""
    usual: list[float] = []
    lumps = 0
    for rate, was_required in years:
        if rate is None:
            yield None
            continue
        leaps = len(usual) > 1 and rate > _JUMP * max(usual[-1], statistics.median(usual[-_YEARS_COMPARED:]))
        lumps = lumps + 1 if leaps and not was_required and lumps < _MOST_LUMPS_IN_A_ROW else 0
        if not lumps:
            usual.append(rate)
        yield usual[-1] if lumps else None
