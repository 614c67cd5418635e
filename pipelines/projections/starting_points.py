"""From a plan's latest usable filing to the inputs of a projection. Each input says where it came from."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from models.errors import InputError
from models.projections import Plan
from pipelines.projections.experience import USUAL, Experience, trend
from pipelines.reconcile.contributions import ppd_by_plan, required_rates, with_lasting_contributions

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
_SHORT = 0.9
# Outside these limits a figure is taken for a slip.
_SOUND_NORMAL_COST_TO_LIABILITY = (0.0005, 0.15)
_SOUND_PAYOUT = (0.05, 0.15)
_SOUND_PAYROLL_GROWTH = (0.01, 0.06)
_SOUND_EXPENSE_RATIO = (0.00005, 0.01)
_PAYROLL_YEARS, _BENEFIT_YEARS = 10, 5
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
    """After all fees."""
    lump_sum_usd: int = 0
    """What was paid in that year and is not expected again."""
    unmet_rate: float | None = None
    """The share of pay that the actuary required from all payers, if much less was paid."""
    newer: str | None = None
    """Why a newer filing is not the start."""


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
    plan_years = plan_years.join(required_rates(ppd), on=["plan_id", "fiscal_year"], how="left")
    measured = restatements.select("plan_id", "fiscal_year", "duration", "convexity", "duration_source").unique()
    filings, facts, durations = by_year(plan_years), by_year(ppd), by_year(measured)
    for plan in plans.sort("plan_id").iter_rows(named=True):
        yield Record(plan, filings[plan["plan_id"]], facts[plan["plan_id"]], durations[plan["plan_id"]])


def starting_point(record: Record, given: Mapping[str, Any] | None = None, usual: Experience = USUAL) -> StartingPoint:
    """`given` replaces inputs or supplies missing ones. An `InputError` says why the plan cannot be projected."""
    given = Plan.check_each(given or {}, "plan")
    year = _latest_usable_year(record, given)
    filing = record.filings[year]
    if "discount_rate" in given and filing["discount_rate"] is not None and "liability_usd" not in given:
        raise InputError("plan.discount_rate would relabel the liability without revaluing it; use --discount-rate")
    if "payroll_growth" not in given and record.ppd.get(year, {}).get("is_closed"):
        raise InputError("it is closed to new members, so its payroll will not grow; give plan.payroll_growth")

    def with_given(inputs: dict[str, Input]) -> dict[str, Input]:
        numbers = {name: value for name, value in given.items() if type(value) in (int, float)}
        return inputs | {name: Input(value, "given") for name, value in numbers.items()}

    inputs = with_given(measurement(record, year) | _assumptions(record, year, usual))
    inputs = with_given(inputs | _cash_flows(record, year, inputs) | _risks(record, year, usual))
    inputs = with_given(inputs | _normal_cost(record, year, inputs, usual) | _shape(record, year, inputs, usual))
    plan = Plan.parse({name: found.value for name, found in inputs.items()} | dict(given), f"its figures of {year}")
    reported = {y: row["investment_return"] for y, row in record.ppd.items() if row["investment_return"] is not None}
    returns = {y: earned - usual.unreported_fees for y, earned in reported.items()}
    paid = None if "contribution_rate" in given else filing["contributions_usd"]
    lump_sum = paid - filing["lasting_contributions_usd"] if paid else 0
    newest = max((y for y, row in record.filings.items() if row["liability_usd"]), default=year)
    newer = f"that of {newest} gives no {_words(_lacks(record.filings[newest], given))}" if newest > year else None
    unmet = _unmet_rate(filing) if paid is not None else None
    identity = record.plan["plan_id"], record.plan["plan_name"], year
    return StartingPoint(*identity, plan, inputs, returns, lump_sum, unmet, newer)


def _unmet_rate(filing: Row) -> float | None:
    required, payroll = filing["required_rate"], filing["payroll_usd"]
    is_short = required and payroll and filing["contributions_usd"] < _SHORT * required * payroll
    return float(required) if is_short else None


def _lacks(filing: Row, given: Mapping[str, Any]) -> list[str]:
    absent = (name for name, column in _NEEDED.items() if not filing[column] and name not in given)
    return [name for name in absent if filing[_NEEDED[name]] is None or _NEEDED[name] not in _MAY_BE_ZERO]


def _words(names: list[str]) -> str:
    return " or ".join(_NEEDED[name].removesuffix("_usd").replace("_", " ") for name in names)


def _latest_usable_year(record: Record, given: Mapping[str, Any]) -> int:
    if not record.filings:
        raise InputError("it has no filing")
    best = max(record.filings, key=lambda year: (-len(_lacks(record.filings[year], given)), year))
    if lacking := _lacks(record.filings[best], given):
        raise InputError(f"its fullest filing, of {best}, gives no {', '.join(lacking)}")
    return best


def _same_members(record: Record, year: int) -> Row:
    """The PPD's row, unless its assets show that it covers other members than the filing."""
    facts, assets = record.ppd.get(year, {}), record.filings[year]["assets_usd"]
    theirs = facts.get("market_assets_usd")
    return {} if theirs and assets and abs(theirs / assets - 1) > 0.1 else facts


def measurement(record: Record, year: int) -> dict[str, Input]:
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


def _series(record: Record, column: str) -> dict[int, float | None]:
    return {year: row[column] for year, row in record.filings.items()}


def _assumptions(record: Record, year: int, usual: Experience) -> dict[str, Input]:
    inflation = Input(Plan.model_fields["inflation_rate"].default, "default", True)
    for past, row in _latest(record.filings, year, "inflation_rate"):
        inflation = Input(row["inflation_rate"], f"{row['source']}, {past}", past != year)
        break
    return {"payroll_growth": _payroll_growth(record, year, inflation.value, usual), "inflation_rate": inflation}


def _payroll_growth(record: Record, year: int, inflation: float, usual: Experience) -> Input:
    """Payrolls have kept up with the inflation that plans assumed, but not with the growth that they assumed.

    About half of a plan's lead or lag over the others has lasted.
    """
    found = Input(inflation, "its assumed inflation", True)
    if (lead := trend(_series(record, "payroll_usd"), year, _PAYROLL_YEARS, usual.payroll_growth)) is not None:
        origin = f"{found.origin}, plus half of its past lead over the median plan ({lead:+.1%} a year)"
        found = Input(inflation + lead / 2, origin, True)
    for past, row in _latest(record.ppd, year, "payroll_growth"):
        if _SOUND_PAYROLL_GROWTH[0] <= row["payroll_growth"] <= _SOUND_PAYROLL_GROWTH[1]:
            return min(found, Input(row["payroll_growth"], f"ppd, {past}: its own assumption", past != year))
    return found


def _risks(record: Record, year: int, usual: Experience) -> dict[str, Input]:
    inputs = {
        "expense_ratio": Input(usual.expense_ratio, "the median plan's", True),
        "liability_volatility": Input(usual.liability_volatility, "the record of all plans", True),
        "liability_drift": Input(usual.liability_drift, "the median plan's record", True),
    }
    for past, row in _latest(record.ppd, year, "admin_expense_usd", "market_assets_usd"):
        own = row["admin_expense_usd"] / row["market_assets_usd"]
        if _SOUND_EXPENSE_RATIO[0] <= own <= _SOUND_EXPENSE_RATIO[1]:
            return inputs | {"expense_ratio": Input(own, f"ppd, {past}", past != year)}
    return inputs


def _cash_flows(record: Record, year: int, known: Mapping[str, Input]) -> dict[str, Input]:
    filing, growth = record.filings[year], 1 + known["payroll_growth"].value
    source = f"{filing['source']}, {year}"
    inputs = {}
    if filing["payroll_usd"]:
        inputs["payroll_usd"] = Input(filing["payroll_usd"] * growth, f"{source}, grown one year")
    if filing["benefit_payments_usd"]:
        own = trend(_series(record, "benefit_payments_usd"), year, _BENEFIT_YEARS)
        rise = growth - 1 if own is None else own
        origin = f"{source}, grown one year by {rise:.1%}" + ("" if own is None else ", its recent pace")
        inputs["benefit_payments_usd"] = Input(filing["benefit_payments_usd"] * (1 + rise), origin)
    payroll = filing["payroll_usd"] or known["payroll_usd"].value / growth
    if filing["contributions_usd"] is not None:
        paid, lasting = filing["contributions_usd"] / payroll, filing["lasting_contributions_usd"] / payroll
        origin = source if lasting == paid else f"{source}, less what looks like a lump sum in the {paid:.1%} paid"
        if unmet := _unmet_rate(filing):
            origin += f"; its actuary asked for {unmet:.1%}"
        inputs["contribution_rate"] = Input(lasting, origin, lasting != paid)
    total = (inputs | dict(known))["contribution_rate"].value
    inputs["member_rate"] = Input(0.0, "default", True)
    for past, row in _latest(record.ppd, year, "employee_contributions_usd", "payroll_usd"):
        rate = min(row["employee_contributions_usd"] / row["payroll_usd"], total)
        return inputs | {"member_rate": Input(rate, f"ppd, {past}", past != year)}
    return inputs


def _normal_cost(record: Record, year: int, known: Mapping[str, Input], usual: Experience) -> dict[str, Input]:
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
        origin = f"{usual.normal_cost_to_liability:.1%} of the liability, as is usual"
        return {"normal_cost_rate": Input(usual.normal_cost_to_liability * leverage, origin, True)}
    cost, its_rate, past, origin, estimated = min(
        sound, key=lambda c: round(abs(c[1] - rate), 3) + 0.005 * (year - c[2])
    )
    if moved := abs(its_rate - rate) > 0.0005:
        cost, origin = (
            cost * math.exp(_NORMAL_COST_DURATION * (its_rate - rate)),
            f"{origin}, moved from {its_rate:.2%}",
        )
    return {"normal_cost_rate": Input(cost, origin, estimated or moved or past != year)}


def _shape(record: Record, year: int, known: Mapping[str, Input], usual: Experience) -> dict[str, Input]:
    """Whose the liability is, and when it falls due."""
    payout, origin = usual.payout, f"benefits over the usual payout of {usual.payout:.1%}"
    for past, row in _latest(record.ppd, year, "pvb_retired_usd", "benefit_payments_usd"):
        if _SOUND_PAYOUT[0] <= (own := row["benefit_payments_usd"] / row["pvb_retired_usd"]) <= _SOUND_PAYOUT[1]:
            payout, origin = own, f"benefits over the plan's own payout of {own:.1%} in {past}"
            break
    # A payout sets a year's benefits against the liability at its end, which is where the projection starts.
    coming = known["benefit_payments_usd"]
    paid = coming.value if coming.origin == "given" else record.filings[year]["benefit_payments_usd"]
    retired = min(paid / payout, known["liability_usd"].value)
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
