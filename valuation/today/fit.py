"""Fits the roll to plans' histories: first what they earn and pay, then how far the roll misses."""

from dataclasses import replace

import numpy as np

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.error_fit import fit_errors
from valuation.today.evidence import Evidence, flows_of
from valuation.today.following import follow, missed_returns
from valuation.today.indices import YEAR, Indices
from valuation.today.model import ASSET_CLASSES, Habit, RollModel
from valuation.today.ranges import Errors, Spread, log_size
from valuation.today.timeline import Timeline

# What is usual is taken from the last three years, and a habit is to hold for the next four.
_RECENT_YEARS, _YEARS_AHEAD = 3, 4
_WILD_MISS, _LARGEST_WINDFALL = 0.1, 3
_HABITS = ("service_cost", "benefits", "contributions", "liability", "assets")


def fit(evidence: Evidence, indices: Indices) -> RollModel:
    """Uses index levels only up to the last day of the evidence."""
    line, last_day = evidence.timeline, int(evidence.timeline.day.max())
    is_recent = line.day > last_day - _RECENT_YEARS * YEAR
    mix = np.nanmean(evidence.mix[is_recent], axis=0)
    usual_mix = dict(zip(ASSET_CLASSES, mix.tolist(), strict=True))
    unknown = Spread(0, 0)
    model = RollModel(
        fitted_through=str(np.datetime64(last_day, "D")),
        usual_mix=usual_mix,
        late_rate_effect=0,
        habits=dict.fromkeys(_HABITS, Habit(0, 0)),
        size_effect=0,
        unforeseen_contributions=0,
        usual_flows=_usual_flows(evidence, is_recent),
        errors=Errors(unknown, unknown, unknown, unknown, unknown, 0, 1),
    )
    model = replace(model, late_rate_effect=_late_rate_effect(evidence, indices, model))
    followed = follow(evidence, indices, model)
    # Growth has slowed for decades, so only its last years say what is usual. Surprises come and go.
    habits = {
        name: _habit(line, flow.observed_growth, float(np.nanmedian(flow.observed_growth[is_recent])))
        for name, flow in followed.flows._asdict().items()
    }
    size = log_size(followed.positions.liability)
    rows = ~np.isnan(size + followed.assets_surprise)
    size_effect = float(np.polyfit(size[rows], followed.assets_surprise[rows], 1)[0])
    surprises = {"liability": followed.liability_surprise, "assets": followed.assets_surprise - size_effect * size}
    habits |= {name: _habit(line, surprise, float(np.nanmedian(surprise))) for name, surprise in surprises.items()}
    model = replace(model, habits=habits, size_effect=size_effect)
    model = replace(model, unforeseen_contributions=_unforeseen_contributions(evidence, model))
    return replace(model, errors=fit_errors(evidence, indices, model))


def _late_rate_effect(evidence: Evidence, indices: Indices, without: RollModel) -> float:
    """The slope of what is missed without the effect on what an effect of 1 adds, between none and the whole."""
    missed, day = missed_returns(evidence, indices, without), evidence.timeline.day
    added = missed - missed_returns(evidence, indices, replace(without, late_rate_effect=1))
    rows = (np.abs(missed) < _WILD_MISS) & (indices.unpriced(day) - indices.unpriced(day - 3 * 365) < 0.05)
    return float(np.clip(np.polyfit(added[rows], missed[rows], 1)[0], 0, 1))


def _unforeseen_contributions(evidence: Evidence, model: RollModel) -> float:
    line, flow = evidence.timeline, flows_of(evidence, model).contributions
    expected = line.previous(np.where(flow.is_estimated, np.nan, flow.yearly * np.exp(flow.growth / 2)))
    rows = (expected > 0) & (evidence.contributions > 0) & (np.abs(line.years - 1) < 0.05)
    return float(
        np.minimum(evidence.contributions, _LARGEST_WINDFALL * expected)[rows].sum() / expected[rows].sum() - 1
    )


def _habit(line: Timeline, observed: Floats, usual: float) -> Habit:
    """The mean of a plan's next years, on its record so far."""
    own, credence = line.record(observed)
    ahead = np.array(
        [
            np.where(np.roll(line.plan, -n) == line.plan, np.roll(observed, -n), np.nan)
            for n in range(1, _YEARS_AHEAD + 1)
        ]
    )
    rows = ~np.isnan(ahead).any(axis=0) & (credence > 0)
    slope = np.polyfit((credence * (own - usual))[rows], ahead[:, rows].mean(axis=0), 1)[0]
    return Habit(usual, float(np.clip(slope, 0, 1)))


def _usual_flows(evidence: Evidence, is_recent: Flags) -> dict[str, float]:
    def median(part: Floats, whole: Floats) -> float:
        return float(np.nanmedian((part / np.where(whole > 0, whole, np.nan))[is_recent]))

    debt = evidence.liability - evidence.market_assets
    is_in_debt = debt > 0.1 * evidence.liability
    return {
        "cost_of_payroll": median(evidence.service_cost, evidence.payroll),
        "service_cost": median(evidence.service_cost, evidence.liability),
        "benefits": median(evidence.benefits, evidence.liability),
        "funding_of_debt": median(evidence.contributions - evidence.service_cost, np.where(is_in_debt, debt, np.nan)),
    }
