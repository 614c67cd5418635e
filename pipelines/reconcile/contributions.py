"""The contributions that a plan can expect again: without bonds' proceeds and other lump sums."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

# How far above the usual a year must leap. Without the actuary's figure, a required rise looks like a lump sum too.
_LEAP = 1.25
_LEAP_UNWITNESSED = 1.4
_YEARS_COMPARED = 3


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

    Who pays makes no difference, and no year is judged by a later one. `ppd` is from `ppd_by_plan`.
    """
    key = ["plan_id", "fiscal_year"]
    rows = plan_years.join(plans, on="plan_id", how="semi").join(required_rates(ppd), on=key, how="left").sort(key)
    judged = rows.filter(pl.col("payroll_usd") > 0, pl.col("contributions_usd").is_not_null())
    found = judged.select(key).with_columns(_lasting=_lasting(judged))
    return rows.join(found, on=key, how="left", maintain_order="left").select(
        *plan_years.columns, lasting_contributions_usd=pl.coalesce("_lasting", "contributions_usd")
    )


def _lasting(rows: pl.DataFrame) -> NDArray[np.int64]:
    """What was paid, unless it leaps above all that explains it. Then the largest of those explanations.

    A year is judged by what lasted of the years before, so all plans take their first year together, then their second.
    """
    year, share, required = pl.col("fiscal_year"), pl.col("contributions_usd") / pl.col("payroll_usd"), "required_rate"
    number = pl.int_range(pl.len())
    position = number - pl.when(pl.col("plan_id").is_first_distinct()).then(number).forward_fill()
    recent = (
        pl.when(position >= ago, year - year.shift(ago) < _YEARS_COMPARED).then(share.shift(ago))
        for ago in range(_YEARS_COMPARED)
    )
    columns = rows.select(
        "contributions_usd",
        "payroll_usd",
        position=position,
        witnessed=pl.max_horizontal(pl.min_horizontal(recent), required, 0.0),
        leap=pl.when(pl.col(required).is_null()).then(_LEAP_UNWITNESSED).otherwise(_LEAP),
    )
    paid, payroll, positions, witnessed, leap = (column.to_numpy() for column in columns)
    lasting = paid.copy()
    for known in range(1, positions.max(initial=0) + 1):
        now = np.flatnonzero(positions == known)
        before = now - np.arange(1, min(known, _YEARS_COMPARED) + 1)[:, None]
        shares = lasting[before] / payroll[before]
        usual = np.maximum(shares[0], np.median(shares, axis=0))
        # Last year's dollars count too: where payroll shrinks, the same payment is a larger share of it.
        explained = np.maximum(np.maximum(witnessed[now], usual) * payroll[now], lasting[now - 1])
        lasting[now] = np.where(paid[now] > leap[now] * explained, np.rint(explained), paid[now])
    return lasting
