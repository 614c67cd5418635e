"""Projections against what actuaries know of their own plans: `python -m benchmarks.projections.actuaries`.

No plan may start far below what it has been paying, a bond's proceeds must be left out, and Chicago's four funds must
end near where their actuaries' own projections do.
"""

import sys

import polars as pl

from benchmarks._race import REAL_DATA, open_warehouse, verdict
from benchmarks.projections.backtest import known_by
from models.errors import InputError
from models.projections import Returns, Simulation
from pipelines.cli.output import Format, print_rows
from pipelines.projections.starting_points import Record, starting_point
from pipelines.projections.study import stored_records
from valuation.policies.scheduled import Scheduled
from valuation.projection.results import Case, simulate

LEAST_SHARE_OF_PAID = 0.8
YEARS, LARGEST_MISS = 20, 0.05
CHICAGO = {"fabf": "Chicago Fire", "labf": "Chicago Laborers", "meabf": "Chicago Municipal", "pabf": "Chicago Police"}
# What all four have assumed since their valuations of 2023.
CHICAGO_RATE = 0.0675
HOUSTON_POLICE, BOND_USD = "ppd-208", 750e6


def starts_near_what_was_paid(records: list[Record]) -> bool:
    ratios = []
    for record in records:
        try:
            start = starting_point(record)
        except InputError:
            continue
        recent = [record.filings.get((start.fiscal_year or 0) - ago, {}) for ago in range(3)]
        known = (row for row in recent if row.get("contributions_usd") is not None and row["payroll_usd"])
        if least := min(row["contributions_usd"] / row["payroll_usd"] for row in known):
            ratios.append((start.plan.contribution_rate / least, start.name))
    lowest, name = min(ratios)
    is_met = lowest >= LEAST_SHARE_OF_PAID
    print(f"Of {len(ratios)} plans, the lowest start is {lowest:.0%} of the least paid in three years: {name}")
    print(f"(target {LEAST_SHARE_OF_PAID:.0%}, {verdict(is_met)})")
    return is_met


def leaves_out_the_bond(record: Record) -> bool:
    left_out = starting_point(known_by(record, 2018)).lump_sum_usd
    is_met = abs(left_out / BOND_USD - 1) < 0.1
    print(
        f"{record.plan['plan_name']}, 2018: ${left_out:,} left out, for a bond of ${BOND_USD:,.0f} ({verdict(is_met)})"
    )
    return is_met


def against_actuary(record: Record, code: str) -> tuple[float, float, float]:
    """The actuary's funded ratio; ours; and ours if the city paid at mid-year.

    The first year's figures and the contributions are the actuary's; how payroll, normal cost and benefits go on is
    our own. The city pays late, and the interest that this costs is read off the actuary's first year.
    """
    theirs = pl.read_csv(REAL_DATA / "reference" / "projections" / f"chicago-projection-2025-{code}.csv")
    first, coming, last = (theirs.row(year, named=True) for year in (0, 1, YEARS))
    rate = CHICAGO_RATE
    cost = coming["normalCostTotal"] or coming["normalCostER"] + coming["employeeContribution"]
    given = {
        "assets_usd": 1000 * first["mva"],
        "liability_usd": 1000 * first["aal"],
        "payroll_usd": 1000 * coming["payroll"],
        "benefit_payments_usd": 1000 * coming["benefitPayments"],
        "normal_cost_rate": cost / coming["payroll"],
        "discount_rate": rate,
    }
    plan = starting_point(record, given).plan.without_surprises()
    others = coming["employeeContribution"] - coming["benefitPayments"] - coming["adminExpenses"]
    at_mid_year = (coming["mva"] - first["mva"] * (1 + rate)) / (1 + rate / 2) - others

    def ours(worth: float) -> float:
        paid = 1000 * (worth * theirs["employerContribution"] + theirs["employeeContribution"])[1 : YEARS + 1]
        certain = Simulation(years=YEARS, paths=100, returns=Returns(volatility=0))
        return float(simulate(Case(plan, Scheduled(amounts_usd=tuple(paid)), certain))["funded_ratio"][-1, 0])

    return last["mva"] / last["aal"], ours(at_mid_year / coming["employerContribution"]), ours(1.0)


def main() -> None:
    with open_warehouse() as warehouse:
        records = stored_records(warehouse)
    named = {record.plan[key]: record for record in records if record.ppd for key in ("plan_name", "plan_id")}
    met = starts_near_what_was_paid(records) & leaves_out_the_bond(named[HOUSTON_POLICE])
    rows = []
    for code, name in CHICAGO.items():
        theirs, ours, if_prompt = against_actuary(named[name], code)
        met &= (is_met := abs(ours - theirs) <= LARGEST_MISS)
        misses = (f"{100 * (ratio - theirs):+.1f}" for ratio in (ours, if_prompt))
        rows.append([name, f"{theirs:.1%}", f"{ours:.1%}", *misses, verdict(is_met)])
    print()
    headings = [f"funded after {YEARS} years", "actuary's", "ours", "points", "if paid at mid-year", ""]
    print_rows(headings, rows, Format.table)
    if not met:
        sys.exit(1)


if __name__ == "__main__":
    main()
