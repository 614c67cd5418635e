"""What is known of plans, and the flows and habits that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.model import Habit, RollModel
from valuation.today.timeline import Timeline

# A year's flow that is further than this factor from the plan's usual one is not expected again.
_ONE_OFF = 1.25
# Benefits now being earned are paid much later than those already earned, whose duration is about 12.
_SERVICE_COST_DURATION = 20
# Assumed, as shares of the liability: we have no history of retiree-health plans to fit them on.
_OPEB_BENEFITS = _OPEB_SERVICE_COST = 0.035
_LARGEST_FLOW = 0.5
_FASTEST_GROWTH = 0.15
# Contributions do not last if they exceed the benefits, and this much of the service cost and of the debt together.
_MOST_OF_COST, _MOST_OF_DEBT = 1.5, 0.15


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each plan and day on which something was measured, with NaN for the rest. Flows are of a year."""

    timeline: Timeline
    is_opeb: Flags
    liability: Floats
    rate: Floats
    is_gasb: Flags
    market_assets: Floats
    smoothed_assets: Floats
    own_return: Floats
    mix: Floats
    """A column for each of `ASSET_CLASSES`."""
    benefits: Floats
    contributions: Floats
    has_all_contributions: Flags
    """False where only the regular ones are known, and the rest are estimated."""
    service_cost: Floats
    service_cost_rate: Floats
    """The discount rate at which the service cost was measured."""
    payroll: Floats


class Flow(NamedTuple):
    yearly: Floats
    """Its yearly rate on the row's day."""
    growth: Floats
    since: Floats
    """Its sum since the row before."""
    is_estimated: Flags
    observed_growth: Floats


class Flows(NamedTuple):
    service_cost: Flow
    benefits: Flow
    contributions: Flow


def expect(habit: Habit, timeline: Timeline, observed: Floats) -> Floats:
    own, credence = timeline.record(observed)
    return habit.usual + habit.persistence * credence * (own - habit.usual)


def flows_of(evidence: Evidence, model: RollModel) -> Flows:
    """A flow that the plan has never reported is the usual one for a plan of its size and funding."""
    line, usual, is_opeb = evidence.timeline, model.usual_flows, evidence.is_opeb
    liability, rate, payroll = map(line.latest, (evidence.liability, evidence.rate, evidence.payroll))
    assets = line.latest(np.where(np.isnan(evidence.market_assets), evidence.smoothed_assets, evidence.market_assets))

    def flow(name: str, reported: Floats, otherwise: Floats) -> Flow:
        is_credible = (reported >= 0) & ~(reported > _LARGEST_FLOW * liability)
        reported = np.where(is_credible, reported, np.nan)
        return _flow(line, reported, otherwise, model.habits[name], reported, most=_LARGEST_FLOW * liability)

    # The service cost is followed as it would be at a rate of zero, so that a change of rate moves it.
    cost = evidence.service_cost * np.exp(_SERVICE_COST_DURATION * evidence.service_cost_rate)
    cost = np.where(np.isnan(cost), _share(line, cost, evidence.payroll) * evidence.payroll, cost)
    to_rate = np.exp(-_SERVICE_COST_DURATION * rate)
    # A payroll may be that of a wider workforce than earns this plan's benefits. What is contributed is its witness.
    of_liability, of_payroll = usual["service_cost"] * liability, usual["cost_of_payroll"] * payroll
    has_payroll = (payroll > 0) & (of_payroll < _LARGEST_FLOW * liability)
    of_payroll = np.fmin(of_payroll, np.maximum(line.latest(evidence.contributions), of_liability))
    of_pension = np.where(has_payroll, of_payroll, of_liability)
    cost = np.where(cost * to_rate <= _LARGEST_FLOW * liability, cost, np.nan)
    otherwise = np.where(is_opeb, _OPEB_SERVICE_COST * liability, of_pension) / to_rate
    earned = _flow(
        line, cost, otherwise, model.habits["service_cost"], evidence.payroll, most=_LARGEST_FLOW * liability / to_rate
    )
    earned = earned._replace(yearly=earned.yearly * to_rate, since=earned.since * line.previous(to_rate))

    paid = flow("benefits", evidence.benefits, np.where(is_opeb, _OPEB_BENEFITS, usual["benefits"]) * liability)
    debt = np.maximum(liability - assets, 0)
    funding = earned.yearly + usual["funding_of_debt"] * debt
    pays_as_it_goes = is_opeb | (assets < paid.yearly)
    contributed = flow("contributions", evidence.contributions, np.where(pays_as_it_goes, paid.yearly, funding))
    lasting = np.fmin(contributed.yearly, np.maximum(_MOST_OF_COST * earned.yearly + _MOST_OF_DEBT * debt, paid.yearly))
    yearly = np.where(pays_as_it_goes, contributed.yearly, lasting * (1 + model.unforeseen_contributions))
    growth = np.where(pays_as_it_goes, paid.growth, contributed.growth)
    return Flows(earned, paid, contributed._replace(yearly=yearly, growth=growth))


def _flow(
    line: Timeline, reported: Floats, otherwise: Floats, habit: Habit, grows_like: Floats, *, most: Floats
) -> Flow:
    with np.errstate(divide="ignore", invalid="ignore"):
        observed = np.log(grows_like / line.earlier(grows_like)) / (line.previous(line.age(grows_like)) + line.years)
    observed = np.clip(observed, -_FASTEST_GROWTH, _FASTEST_GROWTH)
    growth, middle = expect(habit, line, observed), line.median_of_three(reported)
    steady = np.clip(reported, middle / _ONE_OFF, middle * _ONE_OFF)
    yearly = line.latest(steady) * np.exp(growth * (line.age(reported) + 0.5))
    # A flow from before the plan was split may be too large for what is left of it.
    is_estimated = ~(yearly <= 2 * most)
    yearly = np.where(is_estimated, otherwise, yearly)
    last_year = np.where(np.isnan(reported), yearly * np.exp(-growth / 2), reported)
    before = np.maximum(line.years - 1, 0) * (line.previous(yearly) + last_year) / 2
    return Flow(yearly, growth, np.minimum(line.years, 1) * last_year + before, is_estimated, observed)


def _share(line: Timeline, part: Floats, whole: Floats) -> Floats:
    return line.latest(part / np.where(whole > 0, whole, np.nan))
