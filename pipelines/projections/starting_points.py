"""From a plan's latest usable filing to the inputs of a projection. Each input says where it came from."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from models.errors import InputError
from models.projections import Plan
from pipelines.reconcile.contributions import ppd_by_plan, with_lasting_contributions

Row = Mapping[str, Any]

_NEEDED = {
    "liability_usd": "liability_usd",
    "discount_rate": "discount_rate",
    "assets_usd": "assets_usd",
    "payroll_usd": "payroll_usd",
    "benefit_payments_usd": "benefit_payments_usd",
    "contribution_rate": "contributions_usd",
}
_MAY_BE_ZERO = ("assets_usd", "contributions_usd")
_YEARS_CARRIED = 5
# Medians of the Public Plans Database in 2021, and the limits outside which a figure is taken for a slip.
_USUAL_NORMAL_COST_TO_LIABILITY = 0.018
_SOUND_NORMAL_COST_TO_LIABILITY = (0.0005, 0.15)
_SOUND_PAYOUT = (0.05, 0.15)
_SOUND_PAYROLL_GROWTH = (0.01, 0.06)
_NORMAL_COST_DURATION = 22
_HALF_USUAL_DURATION = 6


class Input(NamedTuple):
    value: float
    origin: str
    is_assumed: bool = False


@dataclass(frozen=True)
class StartingPoint:
    plan_id: str
    name: str
    fiscal_year: int | None
    plan: Plan
    inputs: Mapping[str, Input]
    past_returns: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """All that the warehouse holds on one plan, by fiscal year."""

    plan: Row
    filings: Mapping[int, Row]
    ppd: Mapping[int, Row]
    durations: Mapping[int, Row]


def records(
    plans: pl.DataFrame,
    plan_years: pl.DataFrame,
    plan_sources: pl.DataFrame,
    ppd: pl.DataFrame,
    restatements: pl.DataFrame,
) -> Iterator[Record]:
    def by_year(frame: pl.DataFrame) -> dict[str, dict[int, Row]]:
        found: dict[str, dict[int, Row]] = defaultdict(dict)
        for row in frame.iter_rows(named=True):
            found[row["plan_id"]][row["fiscal_year"]] = row
        return found

    ppd = ppd_by_plan(ppd, plan_sources)
    plan_years = with_lasting_contributions(plans, plan_years, ppd)
    measured = restatements.select("plan_id", "fiscal_year", "duration", "convexity", "duration_source").unique()
    filings, facts, durations = by_year(plan_years), by_year(ppd), by_year(measured)
    for plan in plans.sort("plan_id").iter_rows(named=True):
        yield Record(plan, filings[plan["plan_id"]], facts[plan["plan_id"]], durations[plan["plan_id"]])


def starting_point(record: Record, given: Mapping[str, Any] | None = None) -> StartingPoint:
    """`given` replaces inputs or supplies missing ones. An `InputError` says why the plan cannot be projected."""
    given = given or {}
    year = _latest_usable_year(record, given)
    filing = record.filings[year]
    if "discount_rate" in given and filing["discount_rate"] is not None and "liability_usd" not in given:
        raise InputError("plan.discount_rate would relabel the liability without revaluing it; use --discount-rate")
    if "payroll_growth" not in given and record.ppd.get(year, {}).get("is_closed"):
        raise InputError("it is closed to new members, so its payroll will not grow; give plan.payroll_growth")

    def with_given(inputs: dict[str, Input]) -> dict[str, Input]:
        numbers = {name: value for name, value in given.items() if type(value) in (int, float)}
        return inputs | {name: Input(value, "given") for name, value in numbers.items()}

    # A value of the wrong kind is refused here, before anything is derived from it.
    Plan.check_each(given, "plan")
    inputs = with_given(_measurement(record, year) | _assumptions(record, year))
    inputs = with_given(inputs | _cash_flows(record, year, inputs))
    inputs = with_given(inputs | _normal_cost(record, year, inputs) | _shape(record, year, inputs))
    plan = Plan.parse({name: found.value for name, found in inputs.items()} | dict(given), f"its figures of {year}")
    returns = {y: row["investment_return"] for y, row in record.ppd.items() if row["investment_return"] is not None}
    return StartingPoint(record.plan["plan_id"], record.plan["plan_name"], year, plan, inputs, returns)


def _latest_usable_year(record: Record, given: Mapping[str, Any]) -> int:
    def lacks(year: int) -> list[str]:
        row = record.filings[year]
        absent = (name for name, column in _NEEDED.items() if not row[column] and name not in given)
        return [name for name in absent if row[_NEEDED[name]] is None or _NEEDED[name] not in _MAY_BE_ZERO]

    if not record.filings:
        raise InputError("it has no filing")
    best = max(record.filings, key=lambda year: (-len(lacks(year)), year))
    if lacks(best):
        raise InputError(f"its fullest filing, of {best}, gives no {', '.join(lacks(best))}")
    return best


def _same_members(record: Record, year: int) -> Row:
    """The PPD's row, unless its assets show that it covers other members than the filing."""
    facts, assets = record.ppd.get(year, {}), record.filings[year]["assets_usd"]
    theirs = facts.get("market_assets_usd")
    return {} if theirs and assets and abs(theirs / assets - 1) > 0.1 else facts


def _measurement(record: Record, year: int) -> dict[str, Input]:
    """A liability with its own rate. A plan funds at its assumed return, so a blended rate gives way where it can."""
    filing, facts = record.filings[year], _same_members(record, year)
    source = f"{filing['source']}, {year}"
    inputs = {
        n: Input(filing[n], source) for n in ("liability_usd", "discount_rate", "assets_usd") if filing[n] is not None
    }
    if filing["assets_measure"] == "smoothed" and "assets_usd" in inputs:
        inputs["assets_usd"] = Input(filing["assets_usd"], f"{source}; smoothed, for want of a market value", True)
    expected, funding = facts.get("expected_return") or filing["expected_return"], facts.get("funding_liability_usd")
    if not (expected and filing["discount_rate"] and filing["liability_usd"]):
        return inputs
    gap = expected - filing["discount_rate"]
    if not (funding and facts["expected_return"]):
        return inputs | ({"expected_return": Input(expected, source)} if gap > 0.005 else {})
    # A gap between the rates with none between the liabilities only means that the PPD's assumed return is out of date.
    if gap > 0.001 and filing["liability_usd"] > funding * (1 + _HALF_USUAL_DURATION * gap):
        origin = f"ppd, {year}: the funding valuation, whose rate is above the filing's {filing['discount_rate']:.2%}"
        inputs |= {"liability_usd": Input(funding, origin), "discount_rate": Input(expected, origin)}
    return inputs


def _latest(rows: Mapping[int, Row], year: int, *columns: str) -> Iterator[tuple[int, Row]]:
    for past in range(year, year - _YEARS_CARRIED - 1, -1):
        if all(rows.get(past, {}).get(column) for column in columns):
            yield past, rows[past]


def _assumptions(record: Record, year: int) -> dict[str, Input]:
    inputs = {
        name: Input(Plan.model_fields[name].default, "default", True) for name in ("payroll_growth", "inflation_rate")
    }
    for past, row in _latest(record.ppd, year, "payroll_growth"):
        if _SOUND_PAYROLL_GROWTH[0] <= row["payroll_growth"] <= _SOUND_PAYROLL_GROWTH[1]:
            inputs["payroll_growth"] = Input(row["payroll_growth"], f"ppd, {past}", past != year)
            break
    for past, row in _latest(record.filings, year, "inflation_rate"):
        return inputs | {"inflation_rate": Input(row["inflation_rate"], f"{row['source']}, {past}", past != year)}
    return inputs


def _cash_flows(record: Record, year: int, known: Mapping[str, Input]) -> dict[str, Input]:
    filing, growth = record.filings[year], 1 + known["payroll_growth"].value
    source = f"{filing['source']}, {year}"
    inputs = {
        name: Input(filing[name] * growth, f"{source}, grown one year")
        for name in ("payroll_usd", "benefit_payments_usd")
        if filing[name]
    }
    payroll = filing["payroll_usd"] or known["payroll_usd"].value / growth
    if filing["contributions_usd"] is not None:
        paid, lasting = filing["contributions_usd"] / payroll, filing["lasting_contributions_usd"] / payroll
        origin = source if lasting == paid else f"{source}, less what looks like a lump sum in the {paid:.1%} paid"
        inputs["contribution_rate"] = Input(lasting, origin, lasting != paid)
    total = (inputs | dict(known))["contribution_rate"].value
    inputs["member_rate"] = Input(0.0, "default", True)
    for past, row in _latest(record.ppd, year, "employee_contributions_usd", "payroll_usd"):
        rate = min(row["employee_contributions_usd"] / row["payroll_usd"], total)
        return inputs | {"member_rate": Input(rate, f"ppd, {past}", past != year)}
    return inputs


def _normal_cost(record: Record, year: int, known: Mapping[str, Input]) -> dict[str, Input]:
    """The reported cost whose own rate and year are nearest, moved to the liability's rate."""
    rate, leverage = known["discount_rate"].value, known["liability_usd"].value / known["payroll_usd"].value
    found = [
        (row["normal_cost_rate"], row["expected_return"], past, f"ppd, {past}", bool(row["normal_cost_estimated"]))
        for past, row in _latest(record.ppd, year, "normal_cost_rate", "expected_return")
    ]
    for past, row in _latest(record.filings, year, "service_cost_usd", "payroll_usd", "discount_rate"):
        # A year's service cost is measured at the rate of its start.
        its_rate = record.filings.get(past - 1, {}).get("discount_rate") or row["discount_rate"]
        found.append((row["service_cost_usd"] / row["payroll_usd"], its_rate, past, f"service cost, {past}", False))
    least, most = (limit * leverage for limit in _SOUND_NORMAL_COST_TO_LIABILITY)
    if not (sound := [cost for cost in found if least <= cost[0] <= most]):
        origin = f"{_USUAL_NORMAL_COST_TO_LIABILITY:.1%} of the liability, as is usual"
        return {"normal_cost_rate": Input(_USUAL_NORMAL_COST_TO_LIABILITY * leverage, origin, True)}
    cost, its_rate, past, origin, estimated = min(
        sound, key=lambda c: round(abs(c[1] - rate), 3) + 0.005 * (year - c[2])
    )
    if moved := abs(its_rate - rate) > 0.0005:
        cost, origin = (
            cost * math.exp(_NORMAL_COST_DURATION * (its_rate - rate)),
            f"{origin}, moved from {its_rate:.2%}",
        )
    return {"normal_cost_rate": Input(cost, origin, estimated or moved or past != year)}


def _shape(record: Record, year: int, known: Mapping[str, Input]) -> dict[str, Input]:
    """Whose the liability is, and when it falls due."""
    from valuation.projection.promises import USUAL_PAYOUT  # loads numba

    payout, origin = USUAL_PAYOUT, f"benefits over the usual payout of {USUAL_PAYOUT:.1%}"
    for past, row in _latest(record.ppd, year, "pvb_retired_usd", "benefit_payments_usd"):
        if _SOUND_PAYOUT[0] <= (own := row["benefit_payments_usd"] / row["pvb_retired_usd"]) <= _SOUND_PAYOUT[1]:
            payout, origin = own, f"benefits over the plan's own payout of {own:.1%} in {past}"
            break
    retired = min(known["benefit_payments_usd"].value / payout, known["liability_usd"].value)
    inputs = {
        "retired_liability_usd": Input(retired, origin, True),
        "future_pay_years": Input(Plan.model_fields["future_pay_years"].default, "default", True),
        "cola_pass_through": Input(0.0, "default", True),
    }
    row, its_rate = record.durations.get(year, {}), record.filings[year]["discount_rate"]
    if row and row["convexity"] and its_rate and known["discount_rate"].origin != "given":
        # dD/dr = D² − C
        shift = (known["discount_rate"].value - its_rate) * (row["duration"] ** 2 - row["convexity"])
        duration = row["duration"] + shift
        assumed, origin = row["duration_source"] != "reported" or shift != 0, f"{row['duration_source']}, {year}"
        duration = known["duration"].value if "duration" in known else duration
        inputs["duration"] = Input(duration, origin, assumed)
        inputs["convexity"] = Input(row["convexity"] * (duration / row["duration"]) ** 2, origin, assumed)
    return inputs
