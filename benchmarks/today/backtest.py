"""Rolls every PPD plan from each year since 2012, against what it then filed: `python -m benchmarks.today.backtest`.

It needs a warehouse with the PPD, Treasury's yields and index prices. For each starting year the model is fitted anew
on the years before, and the plans' later filings are hidden. Only the indices and the curve go on.
The plain version has the same growth of flows for all plans, and knows only each plan's asset mix: no habits, no tilts,
and no late effect of interest rates. It keeps the lags of stocks, and is also run without them.
"""

import datetime as dt
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from benchmarks._race import open_warehouse, verdict
from pipelines.cli.output import Format, print_rows
from pipelines.restate.today.evidence import evidence_of
from pipelines.restate.today.fit import ppd_evidence
from pipelines.restate.today.frames import frame_of, ledger_from
from pipelines.restate.today.positions import plan_positions
from pipelines.restate.today.query import indices_in, rates_from
from pipelines.restate.today.values import value_plans
from valuation.today.fit import fit
from valuation.today.model import Habit
from valuation.today.ranges import Widths
from warehouse.reader import Warehouse

FIRST_YEAR = 2012
TARGETS = {"liability": (0.011, 0.019, 0.026, 0.035), "assets": (0.015, 0.025, 0.035, 0.045)}
HELD = (0.85, 0.95)
_RANGES = {"market_liability": "liability", "assets": "assets", "market_unfunded": "debt"}
_PLAIN_HABITS = {
    name: Habit(usual, 0)
    for name, usual in {
        "service_cost": 0.03,
        "benefits": 0.05,
        "contributions": 0.04,
        "liability": 0,
        "assets": 0,
    }.items()
}

_OUTCOMES = """
SELECT plan_id, fiscal_year AS end_year, measurement_date AS as_of, reported_rate AS later_rate, duration AS d,
    convexity AS c, reported_liability_usd AS filed_liability, market_liability_usd AS filed_market_liability,
    CASE WHEN assets_measure = 'market' AND assets_usd > 0 THEN assets_usd END AS filed_assets,
    market_liability_usd - filed_assets AS filed_market_unfunded, liability_measure AS later_measure
FROM restatements JOIN (SELECT plan_id, fiscal_year, liability_measure FROM plan_years) USING (plan_id, fiscal_year)
WHERE basis = 'treasury' AND method = 'cashflow'
"""


def trials(warehouse: Warehouse) -> pl.DataFrame:
    """A row for each plan, starting year and later filing, with the estimate for that filing's day."""
    return pl.concat(_trials(warehouse), how="vertical_relaxed")


def _trials(warehouse: Warehouse) -> Iterator[pl.DataFrame]:
    rows, indices, rates = ppd_evidence(warehouse), indices_in(warehouse), rates_from(warehouse)
    plans, outcomes = warehouse.frame("FROM plans"), warehouse.frame(_OUTCOMES)
    for year in range(FIRST_YEAR, max(outcomes["end_year"])):
        started = pl.col("day").filter(pl.col("fiscal_year") == year, pl.col("reported_rate").is_not_null()).max()
        known = rows.filter(pl.col("day") <= started.over("plan_id"))
        model = fit(evidence_of(rows.filter(pl.col("day") <= dt.date(year, 1, 1))), indices)
        measures = known.unique("plan_id", keep="last").select("plan_id", "liability_measure")
        later = outcomes.filter(pl.col("end_year").is_between(year + 1, year + 4)).join(measures, on="plan_id")
        plain = replace(model, habits=_PLAIN_HABITS, late_rate_effect=0, size_effect=0, unforeseen_contributions=0)
        # Returns that a market value has superseded serve only to learn tilts.
        untilted = known.with_columns(own_return=pl.when(pl.col("market_assets_usd").is_null()).then("own_return"))
        versions = {"ours": plan_positions(known, indices, model), "plain": plan_positions(untilted, indices, plain)}
        for version, positions in (versions | {"no lags": _without_lags(versions["plain"])}).items():
            newest = positions.unique("plan_id", keep="last", maintain_order=True)
            ledger = ledger_from(newest, plans, indices, model=model)
            for (day,), filed in later.sort("as_of").group_by("as_of", maintain_order=True):
                chosen = np.isin(ledger.positions["plan_id"], filed["plan_id"].to_list())
                valued = value_plans(ledger, rates, day, chosen)
                estimates = frame_of({**valued.plans, **valued.widths._asdict()}).join(filed, on=["plan_id", "as_of"])
                yield estimates.with_columns(years=pl.col("end_year") - year, version=pl.lit(version))


def _without_lags(positions: pl.DataFrame) -> pl.DataFrame:
    lagged = pl.col("stocks_3m_before_loading") + pl.col("stocks_12m_before_loading")
    return positions.with_columns(
        pl.col("us_stocks_loading") + 0.65 * lagged,
        pl.col("foreign_stocks_loading") + 0.35 * lagged,
        stocks_3m_before_loading=0.0,
        stocks_12m_before_loading=0.0,
    )


def with_errors(rows: pl.DataFrame) -> pl.DataFrame:
    """The later filing's own duration and convexity say what its liability would have been at the earlier rate."""
    step = pl.col("reported_rate") - pl.col("later_rate")
    at_earlier_rate = (
        pl.col("filed_liability") * (-pl.col("d") * step + (pl.col("c") - pl.col("d") ** 2) * step**2 / 2).exp()
    )
    return rows.with_columns(
        *(
            pl.col(f"filed_{name}").is_between(f"{name}_low_usd", f"{name}_high_usd").alias(f"{short}_held")
            for name, short in _RANGES.items()
        ),
        liability=pl.col("rolled_liability_usd") / at_earlier_rate - 1,
        assets=pl.col("assets_usd") / pl.col("filed_assets") - 1,
    )


def sums(rows: pl.DataFrame) -> pl.DataFrame:
    """For each starting year and horizon, the error of the plans' sum and whether its range held the debt."""
    totals = (
        rows.drop_nulls("filed_assets")
        .group_by("fiscal_year", "years")
        .agg(pl.col(r"^(filed_|.*_usd$).*$", *Widths._fields).sum())
    )
    width = Widths(*(totals[name].to_numpy() for name in Widths._fields)).unfunded
    return totals.select(
        "fiscal_year",
        "years",
        liability=pl.col("market_liability_usd") / pl.col("filed_market_liability") - 1,
        assets=pl.col("assets_usd") / pl.col("filed_assets") - 1,
        held=(pl.col("market_unfunded_usd") - pl.col("filed_market_unfunded")).abs() <= pl.Series(width),
    )


def by_horizon(rows: pl.DataFrame, figure: pl.Expr) -> list[float]:
    return [rows.filter(years=years).select(figure).item() for years in (1, 2, 3, 4)]


def main() -> None:
    with open_warehouse() as warehouse:
        rows = with_errors(trials(warehouse))
    ours, plain, no_lags = (rows.filter(version=version) for version in ("ours", "plain", "no lags"))
    table, results = [], []

    def report(label: str, part: pl.DataFrame, figure: pl.Expr, style: str = ".2%", limits: list | None = None) -> None:
        values = by_horizon(part, figure)
        is_met = all(low <= value <= high for value, (low, high) in zip(values, limits or (), strict=bool(limits)))
        table.append([label, *(format(value, style) for value in values), verdict(is_met) if limits else ""])
        results.append(is_met)

    report("Trials", ours, pl.len(), ",")
    liability, assets = (pl.col(name).abs().median() for name in TARGETS)
    # A funding liability and a GASB one differ by their methods, which no roll can or should foresee.
    alike, june = pl.col("liability_measure") == pl.col("later_measure"), pl.col("as_of") == dt.date(2022, 6, 30)
    report(
        "Liability: median error", ours.filter(alike), liability, limits=[(0, most) for most in TARGETS["liability"]]
    )
    report("  plain version", plain.filter(alike), liability)
    report("  with changes between funding and GASB", ours, liability)
    report("Assets: median error", ours, assets, limits=[(0, most) for most in TARGETS["assets"]])
    report("  plain version", plain, assets)
    for label, figure, style in (
        ("median error", assets, ".1%"),
        ("error of the sum", pl.col("assets_usd").sum() / pl.col("filed_assets").sum() - 1, "+.1%"),
    ):
        first, *others = (part.filter(june).drop_nulls("assets") for part in (ours, plain, no_lags))
        better = [(-abs(error), abs(error)) for error in by_horizon(others[0], figure)]
        report(f"Assets in June 2022: {label}", first, figure, style, better)
        report("  plain version", others[0], figure, style)
        report("  plain, without lags", others[1], figure, style)
    for name in _RANGES.values():
        report(f"Held by the range: {name}", ours, pl.col(f"{name}_held").mean(), ".1%", [HELD] * 4)
    for name in TARGETS:
        report(f"Sum of all plans: typical error, {name}", sums(ours), (pl.col(name) ** 2).mean().sqrt(), ".1%")
    report("Sum of all plans: debt held by the range", sums(ours), pl.format("{} of {}", pl.sum("held"), pl.len()), "")
    print_rows(["Years rolled", "1", "2", "3", "4", "target"], table, Format.table)
    if not all(results):
        sys.exit(1)


if __name__ == "__main__":
    main()
