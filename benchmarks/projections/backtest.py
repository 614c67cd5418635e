"""Past projections against what plans later reported: `python -m benchmarks.projections.backtest`.

Each PPD plan is projected from each year since 2005, on the returns that really came. Its starting point, and the
experience of plans in general, are worked out again from the filings up to that year alone.
"""

import sys
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import polars as pl

from benchmarks._race import open_warehouse, verdict
from models.errors import InputError
from models.projections import Returns, Simulation
from pipelines.cli.output import Format, print_rows
from pipelines.projections.experience import LARGEST_YEARLY_MOVE, USUAL, Experience
from pipelines.projections.starting_points import Record, StartingPoint, measurement, starting_point
from pipelines.projections.study import stored_records
from pipelines.reconcile.contributions import ppd_by_plan
from valuation.policies.fixed_rate import FixedRate
from valuation.policies.scheduled import Scheduled
from valuation.projection.policy import Policy
from valuation.projection.promises import promises
from valuation.projection.results import Case, funded_percentiles

# The PPD begins in 2001, and there must be some experience to measure.
FIRST_START = 2005
HORIZONS = (5, 10)
PATHS = 400
LARGEST_BIAS, LEAST_COVERAGE = 0.02, 0.8
# How far a shipped figure may lie from the one measured, since homes hold different releases of the PPD.
TOLERANCE = 0.15
IN_DOLLARS, AS_SHARES, FIXED = "as paid, in dollars", "as paid, shares of pay", "first year's share of pay"
_USUAL_DURATION = 12


def experience(ppd: pl.DataFrame) -> Experience:
    """From the PPD's funding valuations: each plan's average, and the median of those."""

    def last(name: str) -> pl.Expr:
        return pl.when(pl.col("fiscal_year").diff() == 1).then(pl.col(name).shift()).over("plan_id")

    def steady(ratio: pl.Expr) -> pl.Expr:
        return pl.when((ratio - 1).abs() < LARGEST_YEARLY_MOVE).then(ratio - 1)

    liability, assets, payroll = pl.col("funding_liability_usd"), pl.col("market_assets_usd"), pl.col("payroll_usd")
    paid = pl.col("benefit_payments_usd") + pl.col("refunds_usd").fill_null(0)
    rate, earned, expenses = last("expected_return"), pl.col("investment_return"), pl.col("admin_expense_usd")
    owed = last("funding_liability_usd") * (1 + rate) + (last("normal_cost_rate") * payroll - paid) * (1 + rate / 2)
    held = last("market_assets_usd") * (1 + earned) + (pl.col("contributions_usd") - paid - expenses) * (1 + earned / 2)
    age = pl.col("fiscal_year").max() - pl.col("fiscal_year")
    yearly = ppd.select(
        "plan_id",
        "fiscal_year",
        payroll_growth=steady(payroll / last("payroll_usd")),
        liability_drift=steady(liability / owed),
        expense_ratio=expenses / assets,
        unreported_fees=-steady(assets / held),
        payout=pl.when(age < 5).then(pl.col("benefit_payments_usd") / pl.col("pvb_retired_usd")),
        normal_cost_to_liability=pl.when(age < 5).then(pl.col("normal_cost_rate") * payroll / liability),
    ).fill_nan(None)
    medians = yearly.group_by("plan_id").mean().drop("plan_id", "fiscal_year", "payroll_growth").median()
    growth = yearly.drop_nulls("payroll_growth").group_by("fiscal_year").agg(pl.col("payroll_growth").median())
    return Experience(
        payroll_growth=dict(growth.sort("fiscal_year").iter_rows()),
        liability_volatility=float(yearly["liability_drift"].drop_nulls().to_numpy().std()),
        **medians.row(0, named=True),
    )


def known_by(record: Record, year: int) -> Record:
    tables = record.filings, record.ppd, record.durations
    return Record(record.plan, *({past: row for past, row in rows.items() if past <= year} for rows in tables))


def start_in(record: Record, year: int, usual: Experience) -> StartingPoint | None:
    try:
        start = starting_point(known_by(record, year), usual=usual)
        promises(start.plan, max(HORIZONS))
    except InputError:
        return None
    return start if start.fiscal_year == year and not start.inputs["assets_usd"].is_assumed else None


def trials(record: Record, year: int, usual: Experience) -> Iterator[dict[str, object]]:
    """A row for each way of taking contributions, at each horizon whose years are all on record."""
    returns, dollars, shares = [], [], []
    for later in range(year + 1, year + max(HORIZONS) + 1):
        filing, earned = record.filings.get(later, {}), record.ppd.get(later, {}).get("investment_return")
        paid, payroll = filing.get("contributions_usd"), filing.get("payroll_usd")
        if earned is None or paid is None or not payroll or paid > 10 * payroll or not -1 < earned < 1:
            break
        returns.append(earned - usual.unreported_fees)
        dollars.append(paid)
        shares.append(paid / payroll)
    if len(returns) < min(HORIZONS) or not (start := start_in(record, year, usual)):
        return
    simulation = Simulation(years=len(returns), paths=PATHS, returns=Returns(given=tuple(returns)))
    policies: dict[str, Policy] = {
        IN_DOLLARS: Scheduled(amounts_usd=tuple(dollars)),
        AS_SHARES: Scheduled(rates=tuple(shares)),
        FIXED: FixedRate(),
    }
    fans = funded_percentiles([Case(start.plan, rule, simulation) for rule in policies.values()], (5, 50, 95), 1)
    for horizon in (years for years in HORIZONS if years <= len(returns)):
        end = measurement(record, year + horizon)
        if not {"assets_usd", "liability_usd", "discount_rate"} <= end.keys() or end["assets_usd"].is_assumed:
            continue
        reported = end["assets_usd"].value / end["liability_usd"].value
        cut = start.plan.discount_rate - end["discount_rate"].value
        payroll = start.plan.payroll_usd * (1 + start.plan.payroll_growth) ** (horizon - 1)
        for name, fan in zip(policies, fans, strict=True):
            low, median, high = fan[horizon - 1]
            yield {
                "plan": start.name,
                "start": year,
                "years": horizon,
                "contributions": name,
                "error": median - reported,
                "error_at_same_rate": median - reported * np.exp(_USUAL_DURATION * cut),
                "payroll_error": payroll / record.filings[year + horizon]["payroll_usd"] - 1,
                "is_held": bool(low <= reported <= high),
            }


def backtest(records: list[Record], ppd: pl.DataFrame) -> pl.DataFrame:
    rows: list[dict[str, object]] = []
    for year in range(FIRST_START, max(ppd["fiscal_year"]) - min(HORIZONS) + 1):
        usual = experience(ppd.filter(pl.col("fiscal_year") <= year))
        rows += [row for record in records if record.ppd for row in trials(record, year, usual)]
    return pl.DataFrame(rows)


def report(found: pl.DataFrame) -> bool:
    """Errors are projected less reported funded ratios, in points.

    The target is for the shares of pay that were paid: policies set shares, and so our errors in payroll count too.
    """
    rows, met = [], True
    for (name, years), own in sorted(found.partition_by("contributions", "years", as_dict=True).items()):
        errors, held = own["error"].to_numpy(), own["is_held"].to_numpy().mean()
        is_met = max(abs(errors.mean()), abs(np.median(errors))) < LARGEST_BIAS and held >= LEAST_COVERAGE
        met &= is_met or name != AS_SHARES
        same_rate = np.median(own["error_at_same_rate"].to_numpy())
        points = (f"{100 * x:+.1f}" for x in (errors.mean(), np.median(errors), same_rate))
        typical = f"{100 * np.median(abs(errors)):.1f}"
        rows.append([name, years, len(own), *points, typical, f"{held:.0%}", verdict(is_met) * (name == AS_SHARES)])
    headings = ["contributions", "years", "cases", "mean", "median", "at same rate", "typical miss", "in band", ""]
    print_rows(headings, rows, Format.table)
    for (years,), own in found.filter(contributions=AS_SHARES).partition_by("years", as_dict=True).items():
        by_start = own.group_by("start").agg(pl.col("error").median()).sort("start").iter_rows()
        print(f"\nMedian error after {years} years, by start:", ", ".join(f"{y} {100 * e:+.1f}" for y, e in by_start))
        print(f"Median error in payroll: {np.median(own['payroll_error'].to_numpy()):+.1%}")
    return met


def main() -> None:
    with open_warehouse() as warehouse:
        records = stored_records(warehouse)
        ppd = ppd_by_plan(warehouse.frame("FROM ppd_plan_years"), warehouse.frame("FROM plan_sources"))
    met = report(backtest(records, ppd))
    shipped, measured, rows = asdict(USUAL), asdict(experience(ppd)), []
    years = shipped["payroll_growth"].keys() & measured["payroll_growth"].keys()
    for figures in (shipped, measured):
        figures["payroll_growth"] = np.mean([figures["payroll_growth"][year] for year in years])
    for name, figure in shipped.items():
        met &= (is_near := abs(figure / measured[name] - 1) < TOLERANCE)
        rows.append([name, f"{figure:.2%}", f"{measured[name]:.2%}", verdict(is_near)])
    print()
    print_rows(["experience", "shipped", "measured on all years", ""], rows, Format.table)
    if not met:
        sys.exit(1)


if __name__ == "__main__":
    main()
