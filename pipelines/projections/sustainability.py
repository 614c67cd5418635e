"""Costrell and McGee's sustainability test, for every plan and year."""

import polars as pl

from models.tables.projections import SUSTAINABILITY
from valuation.steady_state import break_even_return, steady_rate

# As in the paper, every plan is given the same growth of payroll, since few report their own.
PAYROLL_GROWTH = 0.03
LOW_RETURN = 0.05

_NEEDED = ("payroll_usd", "assets_usd", "benefit_payments_usd", "contributions_usd", "expected_return")


def sustainability(plan_years: pl.DataFrame) -> pl.DataFrame:
    """The `sustainability` table. A plan that gives no assumed return is tested at its discount rate."""
    rows = plan_years.with_columns(
        expected_return=pl.coalesce("expected_return", "discount_rate"),
        payroll_usd=pl.when(pl.col("payroll_usd") > 0).then("payroll_usd"),
    )
    lacking = pl.concat_str(
        [pl.when(pl.col(name).is_null()).then(pl.lit(name)) for name in _NEEDED], separator=", ", ignore_nulls=True
    )
    rows = rows.with_columns(
        reason=pl.when(lacking != "").then(pl.lit("the filing gives no ") + lacking),
        assets_to_payroll=pl.col("assets_usd") / pl.col("payroll_usd"),
        benefit_rate=pl.col("benefit_payments_usd") / pl.col("payroll_usd"),
        contribution_rate=pl.col("contributions_usd") / pl.col("payroll_usd"),
    )
    tested = rows.filter(pl.col("reason").is_null())
    assets, benefits, paid, expected = (
        tested[name].to_numpy()
        for name in ("assets_to_payroll", "benefit_rate", "contribution_rate", "expected_return")
    )
    steady, at_low = (steady_rate(benefits, assets, r, PAYROLL_GROWTH) for r in (expected, LOW_RETURN))
    funded = assets > 0
    break_even = pl.Series(break_even_return(benefits, paid, assets + ~funded, PAYROLL_GROWTH))
    tested = tested.with_columns(
        steady_rate=steady,
        is_sustainable=paid >= steady,
        steady_rate_at_5pct=at_low,
        is_sustainable_at_5pct=paid >= at_low,
        break_even_return=pl.when(pl.Series(funded)).then(break_even),
    )
    return pl.concat(SUSTAINABILITY.conform(part) for part in (tested, rows.filter(pl.col("reason").is_not_null())))
