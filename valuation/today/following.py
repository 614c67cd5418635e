"""Follows each plan through its evidence, so that every row holds the newest that is known of each part."""

from typing import NamedTuple

import numpy as np

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.evidence import Evidence, Flows, expect, flows_of
from valuation.today.indices import YEAR, Indices
from valuation.today.model import ASSET_CLASSES, LONGEST_SILENCE_YEARS, RollModel
from valuation.today.roll import Positions, accumulate
from valuation.today.timeline import Rows, Timeline

# Most plans spread each year's gain or loss over five years. These shares of the last four are still held back.
_HELD_BACK = (0.8, 0.6, 0.4, 0.2)
_DAYS, _ABOUT_A_YEAR = 365, 0.95
# A year's surprise beyond this is an event, such as a reform or a merger, and no habit.
_LARGEST_SURPRISE = 0.03
_LARGEST_RATE_CHANGE = 0.0101


class Followed(NamedTuple):
    """For each row of the evidence. `liability_row`, `assets_row` and `returns_row` point to the rows in force."""

    positions: Positions
    flows: Flows
    liability_row: Rows
    assets_row: Rows
    returns_row: Rows
    is_smoothed: Flags
    own_return_years: Floats
    unpriced_years: Floats
    earned: Floats
    paid: Floats
    contributed: Floats
    """These three are sums since the liability was filed."""
    liability_surprise: Floats
    assets_surprise: Floats
    """By how much a year a newly filed amount exceeds the roll from the one before."""


def follow(evidence: Evidence, indices: Indices, model: RollModel) -> Followed:
    line, flows = evidence.timeline, flows_of(evidence, model)
    has_liability, rate = ~np.isnan(evidence.liability), line.latest(evidence.rate)
    earned = flows.service_cost.since * np.sqrt(1 + line.previous(rate))
    interest = (1 + line.previous(rate)) ** line.years
    liability = line.carry(evidence.liability, interest, earned - flows.benefits.since)
    rate_change = evidence.rate - line.previous(rate)
    expected = accumulate(line.previous(liability), interest, earned - flows.benefits.since)
    expected *= np.exp(-line.earlier(evidence.duration) * rate_change)
    comparable = np.abs(rate_change) <= _LARGEST_RATE_CHANGE
    liability_surprise = _surprise(line, evidence.liability, np.where(comparable, expected, np.nan))
    drift = np.where(evidence.is_opeb, 0, expect(model.habits["liability"], line, liability_surprise))
    drifted = liability * np.expm1(drift * line.age(evidence.liability))

    loadings = loadings_of(line, evidence.mix, model)
    before = np.where(line.is_first, line.day, np.roll(line.day, 1))
    held = np.where(line.is_first[:, None], loadings, np.roll(loadings, 1, axis=0))
    has_return = (evidence.own_return > -1) & (line.years > _ABOUT_A_YEAR)
    index_until = np.where(has_return, np.maximum(line.day - _DAYS, before), line.day)
    growth = indices.growth(held, before, index_until) * np.where(has_return, 1 + evidence.own_return, 1)
    net_flow = flows.contributions.since - flows.benefits.since

    on_indices = indices.growth(held, before, line.day)
    expected = accumulate(line.previous(line.carry(evidence.market_assets, on_indices, net_flow)), on_indices, net_flow)
    is_priced = indices.unpriced(line.day) - indices.unpriced(before) < 1 - _ABOUT_A_YEAR
    assets_surprise = _surprise(line, evidence.market_assets, np.where(is_priced, expected, np.nan))
    loadings[:, -1] += expect(model.habits["assets"], line, assets_surprise)

    is_smoothed = ~(line.age(evidence.market_assets) <= LONGEST_SILENCE_YEARS) & ~np.isnan(evidence.smoothed_assets)
    start = np.where(is_smoothed, _unsmoothed(evidence, rate, loadings, indices), evidence.market_assets)
    has_assets = ~np.isnan(start)
    assets_row = line.last_row(has_assets)
    positions = Positions(
        line.day,
        liability + drifted,
        line.carry(start, growth, net_flow),
        rate,
        drift,
        *(flow.yearly for flow in flows),
        *(flow.growth for flow in flows),
        loadings,
    )
    return Followed(
        positions,
        flows,
        liability_row=line.last_row(has_liability),
        assets_row=assets_row,
        returns_row=line.last_row(has_assets | has_return),
        is_smoothed=is_smoothed[assets_row],
        own_return_years=line.sum_since(has_assets, (line.day - index_until) / YEAR),
        unpriced_years=line.sum_since(has_assets, indices.unpriced(index_until) - indices.unpriced(before)),
        earned=line.sum_since(has_liability, flows.service_cost.since) + drifted,
        paid=line.sum_since(has_liability, flows.benefits.since),
        contributed=line.sum_since(has_liability, flows.contributions.since),
        liability_surprise=liability_surprise,
        assets_surprise=assets_surprise,
    )


def mix_of(line: Timeline, mix: Floats, usual_mix: dict[str, float]) -> Floats:
    """Each plan's latest asset mix, or else the usual one."""
    latest = mix[line.last_row(~np.isnan(mix[:, 0]))]
    return np.where(np.isnan(latest), [usual_mix[name] for name in ASSET_CLASSES], latest)


def loadings_of(line: Timeline, mix: Floats, model: RollModel) -> Floats:
    return np.asarray(mix_of(line, mix, model.usual_mix) @ np.array([model.loadings[name] for name in ASSET_CLASSES]))


def _surprise(line: Timeline, filed: Floats, expected: Floats) -> Floats:
    years = line.previous(line.age(filed)) + line.years
    usable = (filed > 0) & (expected > 0) & (years > _ABOUT_A_YEAR)
    ratio = np.divide(filed, expected, out=np.full(len(filed), np.nan), where=usable)
    return np.asarray(np.clip(np.log(ratio) / years, -_LARGEST_SURPRISE, _LARGEST_SURPRISE))


def _unsmoothed(evidence: Evidence, rate: Floats, loadings: Floats, indices: Indices) -> Floats:
    """Smoothed assets, with the recent gains and losses against the assumed return that they still hold back."""
    line, held_back = evidence.timeline, np.zeros(len(rate))
    own_return, its_day = evidence.own_return, line.day.astype(float)
    for years, share in enumerate(_HELD_BACK):
        end = line.day - years * _DAYS
        is_priced = indices.unpriced(end) - indices.unpriced(end - _DAYS) < 1 - _ABOUT_A_YEAR
        on_indices = np.where(is_priced, indices.growth(loadings, end - _DAYS, end) - 1, np.nan)
        is_own = ~np.isnan(own_return) & (np.abs(its_day - end) < (1 - _ABOUT_A_YEAR) * _DAYS)
        held_back += share * np.nan_to_num(np.log1p(np.where(is_own, own_return, on_indices)) - np.log1p(rate))
        own_return, its_day = line.previous(own_return), line.previous(its_day)
    return np.asarray(evidence.smoothed_assets * np.exp(held_back))
