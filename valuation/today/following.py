"""Follows each plan through its evidence, so that every row holds the newest that is known of each part."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.evidence import Evidence, Flows, expect, flows_of
from valuation.today.indices import FACTORS, YEAR, Days, Indices, with_rebalancing
from valuation.today.model import ASSET_CLASSES, CLASS_LOADINGS, LONGEST_SILENCE_YEARS, TILTS, RollModel
from valuation.today.ranges import log_size
from valuation.today.roll import Positions, accumulate
from valuation.today.timeline import Rows, Timeline

# Most plans spread each year's gain or loss over five years. These shares of the last four are still held back.
_HELD_BACK = (0.8, 0.6, 0.4, 0.2)
_DAYS, _ABOUT_A_YEAR = 365, 0.95
# A year's surprise beyond this is an event, such as a reform or a merger, and no habit.
_LARGEST_SURPRISE = 0.03
_FEWEST_PEERS = 5
# How far a plan's return in a year lies from its peers' by chance, and the most that is taken as a sign of a tilt.
_CHANCE, _LARGEST_MISS = 0.015, 0.05
# A return this far from the peers' is taken to be another year's, or mistyped.
_WRONG_RETURN = 0.15
# In logarithms: how far smoothed assets can lie from the market's, and an amount from its roll, in the usual way.
_LARGEST_GAP, _LARGEST_JUMP = 0.2, 0.1
# After a larger change of rate, the usual duration cannot tell what the surprise was.
_LARGEST_RATE_CHANGE, USUAL_DURATION = 0.0051, 12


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
    expected *= np.exp(-USUAL_DURATION * rate_change)
    liability_jump = _log_ratio(evidence.liability, expected)
    same_measure = evidence.is_gasb == line.earlier(np.where(has_liability, evidence.is_gasb, np.nan))
    comparable = same_measure & (np.abs(rate_change) <= _LARGEST_RATE_CHANGE)
    liability_surprise = _surprise(line, evidence.liability, np.where(comparable, expected, np.nan))
    drift = np.where(evidence.is_opeb, 0, expect(model.habits["liability"], line, liability_surprise))
    drifted = liability * np.expm1(drift * line.age(evidence.liability))

    loadings, miss = _loadings(evidence, model), missed_returns(evidence, indices, model)
    shared_miss = _median_of_the_day(line.day, miss)
    is_wrong = np.abs(miss - shared_miss) > _WRONG_RETURN
    evidence = replace(evidence, own_return=np.where(is_wrong, np.nan, evidence.own_return))
    loadings += _tilts(line, np.where(is_wrong, np.nan, miss - shared_miss), indices)
    before, held = _held(line, line.day), _held(line, loadings)
    has_return = (evidence.own_return > -1) & (line.years > _ABOUT_A_YEAR)
    index_until = np.where(has_return, np.maximum(line.day - _DAYS, before), line.day)
    # Assets grow a little less than the returns that plans report, which leave out some of their costs.
    own_growth = (1 + evidence.own_return) * np.exp(model.habits["assets"].usual)
    growth = indices.growth(held, before, index_until) * np.where(has_return, own_growth, 1)
    net_flow = flows.contributions.since - flows.benefits.since
    last_assets = line.previous(np.maximum(evidence.smoothed_assets, evidence.market_assets))
    at_most = accumulate(last_assets, np.maximum(interest, growth), net_flow)
    unseen = _unseen_payments(evidence, at_most)
    net_flow += unseen

    like_peers = indices.growth(held, before, line.day) * np.exp(shared_miss)
    expected = accumulate(line.previous(evidence.market_assets), like_peers, net_flow)
    is_one_year = np.abs(line.years - 1) < 1 - _ABOUT_A_YEAR
    is_priced = indices.unpriced(line.day) - indices.unpriced(before) < 1 - _ABOUT_A_YEAR
    assets_surprise = _surprise(line, evidence.market_assets, np.where(is_one_year & is_priced, expected, np.nan))
    for_size = model.size_effect * np.nan_to_num(log_size(liability))
    loadings[:, -1] += for_size + expect(model.habits["assets"], line, assets_surprise - for_size)

    unsmoothed, at_market = _unsmoothed(evidence, rate, loadings, indices), evidence.market_assets
    gap = _log_ratio(unsmoothed, line.carry(at_market, growth, net_flow))
    # A gap alone means little, as some plans count a lottery or leave out a reserve. If the liability has jumped the
    # same way, the last market value is that of a wider or narrower fund.
    is_other_fund = (np.abs(gap) > _LARGEST_GAP) & (liability_jump * np.sign(gap) > _LARGEST_JUMP)
    is_outdated = line.sum_since(~np.isnan(at_market), is_other_fund.astype(float)) > 0
    is_outdated |= ~(line.age(at_market) <= LONGEST_SILENCE_YEARS)
    is_smoothed = is_outdated & ~np.isnan(unsmoothed)
    start = np.where(is_smoothed, unsmoothed, at_market)
    has_assets = ~np.isnan(start)
    assets_row = line.last_row(has_assets)
    positions = Positions(
        line.day,
        liability + drifted,
        line.carry(start, growth, net_flow),
        rate,
        drift,
        *(flows.service_cost.yearly, flows.benefits.yearly, flows.contributions.yearly),
        *(flows.service_cost.growth, flows.benefits.growth, flows.contributions.growth),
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
        contributed=line.sum_since(has_liability, flows.contributions.since + unseen),
        liability_surprise=liability_surprise,
        assets_surprise=assets_surprise,
    )


def _loadings(evidence: Evidence, model: RollModel) -> Floats:
    """Those of each plan's latest asset mix, or else of the usual one."""
    latest = evidence.mix[evidence.timeline.last_row(~np.isnan(evidence.mix[:, 0]))]
    latest = np.where(np.isnan(latest), [model.usual_mix[name] for name in ASSET_CLASSES], latest)
    loadings = latest @ np.array(list(CLASS_LOADINGS.values()))
    loadings[:, FACTORS.index("bonds_before")] *= model.late_rate_effect
    return with_rebalancing(loadings)


def missed_returns(evidence: Evidence, indices: Indices, model: RollModel) -> Floats:
    """In logarithms, by how much each reported return exceeds what the mix held would have earned on the indices."""
    day, held = evidence.timeline.day, _held(evidence.timeline, _loadings(evidence, model))
    return np.asarray(np.log1p(evidence.own_return) - np.log(indices.growth(held, day - _DAYS, day)))


def _held(line: Timeline, values: NDArray[Any]) -> NDArray[Any]:
    """Those of the row before, which were in force until each row's day. A plan's first row has its own."""
    return values[np.arange(len(values)) - ~line.is_first]


def _median_of_the_day(day: Days, misses: Floats) -> Floats:
    """How far the indices missed the median plan's return in the year to each row's day: the fault of no one plan."""
    known = np.flatnonzero(~np.isnan(misses))
    days, counts = np.unique(day[known], return_counts=True)
    groups = np.split(misses[known[np.argsort(day[known], kind="stable")]], np.cumsum(counts))
    medians = np.array([np.median(group) if len(group) >= _FEWEST_PEERS else np.nan for group in groups])
    return np.where(np.isin(day, days), medians[np.searchsorted(days, day)], np.nan)


def _tilts(line: Timeline, misses: Floats, indices: Indices) -> Floats:
    """What each plan's own returns so far add to its loadings: a ridge regression of its misses on `TILTS`."""
    is_known, ways = ~np.isnan(misses), np.array(list(TILTS.values()))
    years = Timeline(line.plan[is_known], line.day[is_known])
    x = (indices.factors(years.day) - indices.factors(years.day - _DAYS)) @ ways.T
    xy = np.column_stack([x, np.clip(misses[is_known], -_LARGEST_MISS, _LARGEST_MISS)])
    products = (x[:, :, None] * xy[:, None, :]).reshape(len(x), len(ways) * (len(ways) + 1))
    sums = years.faded_sum(products, np.full(len(x), True)).reshape(len(x), len(ways), len(ways) + 1)
    sizes = np.linalg.solve(sums[..., :-1] + _CHANCE**2 * np.eye(len(ways)), sums[..., -1:])[..., 0]
    tilts = np.zeros((len(misses), ways.shape[1]))
    # The steady part is left to the plan's habit, which is measured on its assets.
    tilts[is_known, :-1] = sizes @ ways[:, :-1]
    return tilts[line.last_row(is_known)]


def _surprise(line: Timeline, filed: Floats, expected: Floats) -> Floats:
    years = line.previous(line.age(filed)) + line.years
    yearly = _log_ratio(filed, expected) / np.where(years > _ABOUT_A_YEAR, years, np.nan)
    return np.asarray(np.clip(yearly, -_LARGEST_SURPRISE, _LARGEST_SURPRISE))


def _log_ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.log(np.divide(top, bottom, out=np.full(len(top), np.nan), where=(top > 0) & (bottom > 0))))


def _unseen_payments(evidence: Evidence, at_most: Floats) -> Floats:
    """Smoothed assets far above what returns can explain, with no contributions on file, mean a one-off payment."""
    is_leap = _log_ratio(evidence.smoothed_assets, at_most) > _LARGEST_JUMP
    is_unseen = is_leap & np.isnan(evidence.market_assets) & ~evidence.has_all_contributions
    return np.where(is_unseen, evidence.smoothed_assets - at_most, 0)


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
