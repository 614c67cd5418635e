"""Benefit payments, as the duration model should see them."""

import polars as pl

from pipelines.core.findings import Findings
from valuation.durations import MAX_PAYOUT, PAYOUT_OFFSET

_PAYMENTS, _LIABILITY = pl.col("benefit_payments_usd"), pl.col("liability_usd")
_WINDOW_YEARS = 7
# In logarithms. Payments alone jump when a plan merges or is young; the payout alone when its rate changes.
_ODD_PAYMENTS, _ODD_PAYOUT = 0.3, 0.12


def with_steady_payments(rows: pl.DataFrame, findings: Findings, *, earlier_only: bool = False) -> pl.DataFrame:
    """`rows`, with the median of the plan's nearby years in place of payments that are missing or far from it.

    A year of lump sums, or a figure that covers part of the plan, says nothing about when the rest will be paid.
    With `earlier_only`, each year is judged as it was when it was the newest.
    """
    window = _WINDOW_YEARS // 2 + 1 if earlier_only else _WINDOW_YEARS

    def nearby(value: pl.Expr, fewest: int) -> pl.Expr:
        median = value.rolling_median(window, center=not earlier_only, min_samples=fewest)
        return median.over("plan_id", order_by="fiscal_year")

    too_large = _PAYMENTS > MAX_PAYOUT * _LIABILITY
    usable = pl.when((_PAYMENTS > 0) & ~too_large).then(_PAYMENTS.cast(pl.Float64))
    log_payout = (usable / _LIABILITY + PAYOUT_OFFSET).log()
    rows = rows.with_columns(_usual=nearby(usable, 1).round().cast(pl.Int64), _payout=nearby(log_payout, 3))
    odd = ((usable / pl.col("_usual")).log().abs() > _ODD_PAYMENTS) & (
        (log_payout - pl.col("_payout")).abs() > _ODD_PAYOUT
    )
    for where, detail in (
        (too_large, pl.lit(f"one year's benefit payments are over {MAX_PAYOUT:.0%} of the liability")),
        (odd, pl.format("is far from the plan's payments in nearby years, about {}", "_usual")),
    ):
        findings.flag(
            rows.filter(where, pl.col("liability_rate_down_usd").is_null()),
            "benefit_payments_usd",
            rule="implausible_payout",
            action="not used for the duration",
            detail=detail,
        )
    steady = pl.when(usable.is_null() | odd).then("_usual").otherwise(_PAYMENTS)
    return rows.with_columns(benefit_payments_usd=steady).drop("_usual", "_payout")
