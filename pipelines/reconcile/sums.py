"""Finds the plans whose liability is that of two or three others together."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pipelines.reconcile.evidence import agreeing_digits
from pipelines.reconcile.matching import Plan
from pipelines.reconcile.names import Words, own_words, words
from valuation.curves import Floats

_Positions = NDArray[np.int64]

# Among a hundred plans, some sum is near any figure by chance. So a sum must hold in three years, or else to the
# last printed digit in both liability and assets, where the names are kin or the digits many.
_DIGITS_OF_A_SUM = 14
_SUM_GAP = 0.002
_SUM_YEARS = 3
_ROUNDING_GAP = 0.00002
_SMALLEST_PART = 0.005
# A whole is tried against so many plans, of which so many for each word that they share; and the two larger of three
# parts are sought among so many. That keeps the work in step with the plans, and chance sums rare.
_POOL, _KIN_FOR_A_WORD, _LARGEST_TRIED = 48, 16, 20
_YEARS_TRIED, _YEARS_BETWEEN_TRIES = 4, 3
_GROWTH, _SIZE_MARGIN = 0.045, 0.3
_WHOLES_AT_ONCE = 256


def find_sums(
    plans: list[Plan], liabilities: Floats, assets: Floats, state: str | None
) -> Iterator[tuple[Plan, list[Plan], int]]:
    """Each whole, its parts, and the years in which they add up. Amounts are by plan and year, NaN where unknown."""
    known = np.flatnonzero(~np.isnan(liabilities).all(axis=1))
    if len(known) < 3:
        return
    plans, liabilities, assets = [plans[index] for index in known], liabilities[known], assets[known]
    places = [own_words(words(plan.facts["plan_name"], state)) for plan in plans]
    pools = _pools(places, liabilities)
    for start in range(0, len(plans), _WHOLES_AT_ONCE):
        settled: set[int] = set()
        for groups in _adding_up(liabilities, pools, np.arange(len(plans))[start : start + _WHOLES_AT_ONCE]):
            for years, (whole, *parts) in _holding(groups, liabilities, assets, places):
                if whole not in settled and not any(plans[part].is_known_apart_from(plans[whole]) for part in parts):
                    settled.add(whole)
                    yield plans[whole], [plans[part] for part in parts], years


def _pools(places: list[Words], liabilities: Floats) -> _Positions:
    """For each plan, those that may be its parts: of its own place first, then those next below it in size."""
    count = len(places)
    if count <= _POOL:
        return np.tile(np.arange(count), (count, 1))
    size = np.nanmean(np.log(np.abs(liabilities)) - _GROWTH * np.arange(liabilities.shape[1]), axis=1)
    by_size = np.argsort(-size, kind="stable")
    starts = np.searchsorted(-size[by_size], -size - _SIZE_MARGIN)
    kin: dict[str, list[int]] = defaultdict(list)
    for rank, plan in enumerate(by_size.tolist()):
        for word in places[plan] or [""]:
            kin[word].append(rank)
    pools = []
    for place, start in zip(places, starts.tolist(), strict=True):
        ranks: list[int] = []
        for _, word in sorted((len(kin[word]), word) for word in place or [""]):
            ranks += kin[word][(first := bisect_left(kin[word], start)) : first + _KIN_FOR_A_WORD]
        ranks += range(first := min(start, count - _POOL), first + _POOL)
        pools.append(list(dict.fromkeys(ranks))[:_POOL])
    return np.asarray(by_size[np.array(pools)])


def _adding_up(liabilities: Floats, pools: _Positions, wholes: _Positions) -> Iterator[_Positions]:
    """Rows of a whole and two parts that add up to it in some year; then the same with three parts."""
    is_known = ~np.isnan(liabilities[wholes])
    newer = is_known[:, ::-1].cumsum(axis=1)[:, ::-1] - 1
    rows, years = np.nonzero(
        is_known & (newer % _YEARS_BETWEEN_TRIES == 0) & (newer < _YEARS_TRIED * _YEARS_BETWEEN_TRIES)
    )
    whole = wholes[rows]
    shares = liabilities[pools[whole], years[:, None]] / liabilities[whole, years][:, None]
    shares[~((shares >= _SMALLEST_PART) & (shares <= 1 - _SMALLEST_PART))] = -1
    order = np.argsort(shares, axis=1, kind="stable")
    shares, parts = np.take_along_axis(shares, order, axis=1), np.take_along_axis(pools[whole], order, axis=1)
    width = shares.shape[1]
    # With each try set apart from the next, one search serves them all.
    ascending = (shares + 4 * np.arange(len(whole))[:, None]).ravel()
    largest = np.arange(width)[-_LARGEST_TRIED:]
    for chosen in (np.arange(width)[:, None], largest[np.column_stack(np.triu_indices(len(largest), 1))]):
        lacking = 1 - shares[:, chosen].sum(axis=2)
        tries, picks = np.nonzero((lacking > 0) & (lacking <= shares[:, chosen[:, 0]] + _SUM_GAP))
        sought = lacking[tries, picks] + 4 * tries
        start = np.searchsorted(ascending, sought - _SUM_GAP)
        stop = np.minimum(np.searchsorted(ascending, sought + _SUM_GAP), tries * width + chosen[picks, 0])
        counts = np.maximum(stop - start, 0)
        smallest = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts - start, counts)
        tries, picks = np.repeat(tries, counts), np.repeat(picks, counts)
        found = np.column_stack([parts.ravel()[smallest], parts[tries[:, None], chosen[picks]]])
        yield np.column_stack([whole[tries], np.sort(found, axis=1)])


def _holding(
    groups: _Positions, liabilities: Floats, assets: Floats, places: list[Words]
) -> list[tuple[int, list[int]]]:
    """Those of `groups` that are no chance, each with the number of years in which it holds, the most first."""
    whole, parts = groups[:, 0], groups[:, 1:]
    gaps, asset_gaps = (np.abs(of[parts].sum(axis=1) / of[whole] - 1) for of in (liabilities, assets))
    years, agreeing = (~np.isnan(gaps)).sum(axis=1), (gaps <= _SUM_GAP).sum(axis=1)
    assets_follow = (asset_gaps > 10 * _SUM_GAP).sum(axis=1) <= years / 4
    holds = (agreeing >= np.maximum(_SUM_YEARS, 0.75 * years)) & assets_follow
    to_the_digit = ((gaps <= _ROUNDING_GAP) & (asset_gaps <= _ROUNDING_GAP)).sum(axis=1) == years
    for index in np.flatnonzero(to_the_digit & ~holds) if parts.shape[1] == 2 else ():
        last = np.flatnonzero(~np.isnan(gaps[index]))[-1]
        digits = sum(
            agreeing_digits(of[whole[index], last], of[parts[index], last].sum()) for of in (liabilities, assets)
        )
        place = places[whole[index]]
        is_kin = all(places[part] & place or not (places[part] or place) for part in parts[index])
        holds[index] = is_kin or digits >= _DIGITS_OF_A_SUM
    found = zip(agreeing[holds].tolist(), groups[holds].tolist(), strict=True)
    return sorted(found, key=lambda each: (-each[0], each[1]))
