"""Measures how far the roll misses later filings, which is what its ranges are made of."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.curves import Floats
from valuation.today.evidence import Evidence
from valuation.today.following import USUAL_DURATION, follow
from valuation.today.indices import YEAR, Indices
from valuation.today.model import RollModel
from valuation.today.ranges import USUAL_SIZE, Errors, Spread, log_size
from valuation.today.roll import roll
from valuation.today.timeline import Rows

HORIZONS = (1, 2, 3, 4)
_HELD = 0.9
_NORMAL_WIDTH = 1.645
_FEWEST_IN_A_SUM = 30


class _Trials(NamedTuple):
    """Pairs of a plan's filings, by their rows."""

    start: Rows
    end: Rows
    years: Floats
    size: Floats
    cohort: Rows
    """The same for trials that start in one year and are equally long."""


def fit_errors(evidence: Evidence, indices: Indices, model: RollModel) -> Errors:
    """Each doubt beyond the usual is measured by hiding that evidence, and rolling again."""
    trials, nothing = _trials(evidence, indices), np.full(len(evidence.rate), np.nan)

    def spreads(known: Evidence, on: Indices) -> list[Spread]:
        rolled = roll(follow(known, on, model).positions[trials.start], on, evidence.timeline.day[trials.end])
        to_later_rate = np.exp(-USUAL_DURATION * (evidence.rate[trials.end] - evidence.rate[trials.start]))
        pairs = (evidence.liability, rolled.liability * to_later_rate), (evidence.market_assets, rolled.assets)
        return [_spread(trials, filed[trials.end] / np.maximum(estimate, 1) - 1) for filed, estimate in pairs]

    liability, assets = spreads(evidence, indices)
    without_flows = spreads(replace(evidence, benefits=nothing, contributions=nothing, service_cost=nothing), indices)
    bills = indices.bills
    on_bills = Indices(indices.first_day, bills, bills, bills, bills, np.arange(len(bills)) / YEAR)

    def assets_width(market_assets: Floats, own_return: Floats = evidence.own_return) -> float:
        known = replace(evidence, market_assets=market_assets, own_return=own_return)
        estimate = follow(known, indices, model).positions.assets
        rows = np.intersect1d(trials.end, np.flatnonzero(np.isnan(market_assets) & (estimate > 0)))
        return float(np.quantile(np.abs(evidence.market_assets / np.maximum(estimate, 1) - 1)[rows], _HELD))

    every_other = np.where(np.arange(len(nothing)) % 2, evidence.market_assets, np.nan)
    return Errors(
        liability,
        assets,
        liability_flows=_beyond(without_flows[0], liability),
        assets_flows=_beyond(without_flows[1], assets),
        unpriced=_beyond(spreads(evidence, on_bills)[1], assets),
        smoothed_start=assets_width(nothing),
        own_return_weight=min(1, (assets_width(every_other) / assets_width(every_other, own_return=nothing)) ** 2),
    )


def _trials(evidence: Evidence, indices: Indices) -> _Trials:
    line = evidence.timeline
    rows = np.flatnonzero((evidence.liability > 0) & (evidence.market_assets > 0))
    start, end = np.concatenate([[rows[:-n], rows[n:]] for n in HORIZONS], axis=1)
    years = np.rint((line.day[end] - line.day[start]) / YEAR)
    is_priced = indices.unpriced(line.day[end]) - indices.unpriced(line.day[start]) < 0.05
    kept = (line.plan[start] == line.plan[end]) & np.isin(years, HORIZONS) & is_priced
    start, end, years = start[kept], end[kept], years[kept]
    cohort = ((line.day[start] - 1) // YEAR * 10 + years).astype(np.int64)
    return _Trials(start, end, years, evidence.liability[start], cohort)


def _spread(trials: _Trials, errors: Floats) -> Spread:
    """Holds nine errors in ten, at each horizon and size."""
    size = log_size(trials.size)
    thirds = np.array_split(np.argsort(size, kind="stable"), 3)
    yearly = np.abs(errors) / np.sqrt(trials.years)
    by_size = np.array([(size[rows].mean(), np.log(np.quantile(yearly[rows], _HELD))) for rows in thirds])
    power = min(0.0, float(np.polyfit(by_size[:, 0], by_size[:, 1], 1)[0]))
    scaled = np.abs(errors) / np.exp(power * size)
    squared = np.array([np.quantile(scaled[trials.years == years], _HELD) ** 2 / years for years in HORIZONS])
    trend = max(0.0, float(np.polyfit(HORIZONS, squared, 1)[0]))
    spread = Spread(float(np.sqrt(max(0.0, squared.mean() - trend * np.mean(HORIZONS)))), float(np.sqrt(trend)), power)
    widths = np.sqrt(spread.terms(trials.years, trials.size)[0])
    return replace(spread, shared=_shared(trials, np.clip(errors, -0.5, 0.5) * trials.size, widths * trials.size))


def _shared(trials: _Trials, errors: Floats, widths: Floats) -> float:
    """The share c for which (1 − c) Σ width² + c (Σ width)² is, on average, the squared width that sums needed."""
    cohorts = np.unique(trials.cohort, return_inverse=True)[1]
    missed, together, apart = (
        np.bincount(cohorts, values)[np.bincount(cohorts) >= _FEWEST_IN_A_SUM] for values in (errors, widths, widths**2)
    )
    needed, independent = np.mean((_NORMAL_WIDTH * missed / together) ** 2), np.mean(apart / together**2)
    return float(np.clip((needed - independent) / (1 - independent), 0, 1))


def _beyond(wide: Spread, usual: Spread) -> Spread:
    """What must be added to `usual` to make it as `wide`, after one year and after four."""
    ends, size = np.array([1.0, HORIZONS[-1]]), np.full(2, USUAL_SIZE)
    first, last = np.maximum(wide.terms(ends, size)[0] - usual.terms(ends, size)[0], 0) / ends
    trend = min(first, max(0.0, (last - first) / (ends[1] - 1)))
    return Spread(float(np.sqrt(first - trend)), float(np.sqrt(trend)), wide.size_power)
