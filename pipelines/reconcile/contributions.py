"""The contributions that a plan can expect again: without bonds' proceeds and other lump sums."""

import statistics
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import polars as pl

# How far above the usual a year must leap. Without the actuary's figure, a required rise looks like a lump sum too.
_LEAP = 1.25
_LEAP_UNWITNESSED = 1.4
_YEARS_COMPARED = 3


class _Year(NamedTuple):
    plan_id: str
    fiscal_year: int
    paid: int
    payroll: int
    required_share: float | None


def ppd_by_plan(ppd: pl.DataFrame, plan_sources: pl.DataFrame) -> pl.DataFrame:
    """The PPD's rows under each plan's own id and fiscal years. `ppd_id` is no key: some of its plans have none."""
    keys = plan_sources.filter(source="ppd").select("source_key", "plan_id", "year_shift")
    return (
        ppd.join(keys, on="source_key")
        .with_columns(pl.col("fiscal_year") + pl.col("year_shift"))
        .sort("plan_id", "fiscal_year", "source_key")
        .unique(["plan_id", "fiscal_year"], keep="first", maintain_order=True)
        .drop("year_shift")
    )


def required_rates(ppd: pl.DataFrame) -> pl.DataFrame:
    """What the actuary required of employers, and what members paid, as a share of pay."""
    required = pl.col("required_contribution_usd") + pl.col("employee_contributions_usd").fill_null(0)
    paying = ppd.filter(pl.col("payroll_usd") > 0)
    return paying.select("plan_id", "fiscal_year", required_rate=required / pl.col("payroll_usd"))


def with_lasting_contributions(plans: pl.DataFrame, plan_years: pl.DataFrame, ppd: pl.DataFrame) -> pl.DataFrame:
    """`plan_years` with `lasting_contributions_usd`, which differ from those paid only in a year with a lump sum.

    Who pays makes no difference, and no year is judged by a later one. Rows of `ppd` are a plan's by their `plan_id`
    if they have that column, and else by their `ppd_id`.
    """
    key = ["plan_id", "fiscal_year"]
    if "plan_id" not in ppd.columns:
        ppd = ppd.join(plans.select("plan_id", "ppd_id"), on="ppd_id", maintain_order="left")
    rows = (
        plan_years.join(plans, on="plan_id", how="semi")
        .join(required_rates(ppd).unique(key, keep="first"), on=key, how="left")
        .sort(key)
    )
    judged = rows.filter(pl.col("payroll_usd") > 0, pl.col("contributions_usd").is_not_null())
    years = map(_Year._make, judged.select(*key, "contributions_usd", "payroll_usd", "required_rate").iter_rows())
    lasting = [amount for _, own in groupby(years, lambda year: year.plan_id) for amount in _lasting(own)]
    found = judged.select(key).with_columns(_lasting=pl.Series(lasting, dtype=pl.Int64))
    return rows.join(found, on=key, how="left", maintain_order="left").select(
        *plan_years.columns, lasting_contributions_usd=pl.coalesce("_lasting", "contributions_usd")
    )


def _lasting(years: Iterable[_Year]) -> Iterator[int]:
    """What was paid, unless it leaps above all that explains it. Then the largest of those explanations."""
    paid_shares: dict[int, float] = {}
    shares: list[float] = []
    amount = 0
    for year in years:
        paid_shares[year.fiscal_year] = year.paid / year.payroll
        recurring = min(paid_shares.get(year.fiscal_year - ago, float("inf")) for ago in range(_YEARS_COMPARED))
        usual = max(shares[-1], statistics.median(shares[-_YEARS_COMPARED:])) if shares else 0.0
        # Last year's dollars count too: where payroll shrinks, the same payment is a larger share of it.
        explained = max(max(recurring, usual, year.required_share or 0.0) * year.payroll, amount)
        leap = _LEAP_UNWITNESSED if year.required_share is None else _LEAP
        amount = round(explained) if year.paid > leap * explained else year.paid
        shares.append(amount / year.payroll)
        yield amount
