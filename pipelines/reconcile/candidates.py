"""The pairs of series that are worth weighing, in a number that grows only in step with the series."""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pipelines.reconcile.evidence import EXACT, LOOSEST_NAME, may_be_sized_alike, name_similarity
from pipelines.reconcile.names import marks, words
from pipelines.reconcile.series import ID_COLUMNS, STOCKS, Amounts, Series
from valuation.curves import Floats

_Positions = NDArray[np.int64]

# Where many series share a word or an amount, each is paired only with this many that are next to it in size.
_NEIGHBOURS = 24
_TO_THE_DIGIT = 2e-5
_GROWTH = 0.045
_KINDS = len(Amounts._fields)
# Equal amounts that it takes to make one plan of two that a file lists side by side.
_HITS_WITHIN_A_FILE = 3


def candidates(groups: list[tuple[str | None, list[Series]]]) -> Iterator[tuple[str | None, Series, Series]]:
    """Pairs within a state's group that share an id, several amounts or a like name, the better-ranked series first."""
    states = [state for state, group in groups for _ in group]
    everyone = [series for _, group in groups for series in group]
    count = len(everyone)
    if count < 2:
        return
    group_of = np.repeat(np.arange(len(groups)), [len(group) for _, group in groups])
    owner, year, kind, level = _amounts(everyone)
    is_stock = kind < STOCKS
    size = np.bincount(owner, is_stock * (level - _GROWTH * year), count) / np.bincount(owner, is_stock, count).clip(1)
    equal, hits, is_tight = _by_amounts(owner, year, group_of[owner] * _KINDS + kind, level, count)
    hits_of = dict(zip(*(values[(hits > 1) | is_tight].tolist() for values in (equal, hits)), strict=True))
    id_keys: list[list[Hashable]] = [[(c, s.facts[c]) for c in ID_COLUMNS if s.facts[c] is not None] for s in everyone]
    by_id = set(_sharing(id_keys, group_of, size).tolist())
    by_name = _sharing([keys for state, group in groups for keys in _name_keys(group, state)], group_of, size)
    pairs = np.union1d(by_name, np.array([*hits_of, *by_id], dtype=np.int64))
    for column in ID_COLUMNS:
        ids = np.array([series.facts[column] or 0 for series in everyone])
        one, other = ids[pairs // count], ids[pairs % count]
        pairs = pairs[(one == other) | (one == 0) | (other == 0)]
    for pair, has_equal in zip(pairs.tolist(), np.isin(pairs, equal).tolist(), strict=True):
        state, first, second = states[pair // count], everyone[pair // count], everyone[pair % count]
        if pair not in by_id:
            if hits_of.get(pair, 0) < _HITS_WITHIN_A_FILE and first.is_listed_beside(second):
                continue
            if pair not in hits_of:
                name = name_similarity(first, second, state)
                if name < LOOSEST_NAME or not (has_equal or may_be_sized_alike(first, second, name)):
                    continue
        yield (state, first, second) if first.rank < second.rank else (state, second, first)


def _amounts(group: list[Series]) -> tuple[_Positions, _Positions, _Positions, Floats]:
    """For every amount above zero: its series, year and kind, and its logarithm."""
    owners = np.repeat(np.arange(len(group)), [len(series.years) for series in group])
    years = np.array([year for series in group for year in series.years], dtype=np.int64)
    yearly = chain.from_iterable(series.years.values() for series in group)
    amounts = np.fromiter(chain.from_iterable(yearly), np.int64).reshape(-1, _KINDS)
    rows, kinds = np.nonzero(amounts > 0)
    return owners[rows], years[rows] - 2000, kinds, np.log(amounts[rows, kinds])


def _by_amounts(
    owner: _Positions, year: _Positions, kind: _Positions, level: Floats, count: int
) -> tuple[_Positions, _Positions, NDArray[np.bool_]]:
    """The pairs with an equal amount in one year or the next, how many at one shift, and if one is to the digit."""
    # Each amount stands in its own year and the next, so that it meets those of three years.
    slot = np.concatenate([year, year + 1]) * (kind.max(initial=0) + 1) + np.tile(kind, 2)
    owner, year, level = np.tile(owner, 2), np.tile(year, 2), np.tile(level, 2)
    first, second = _near(slot, level, EXACT)
    is_new = (owner[first] != owner[second]) & (np.minimum(first, second) < len(owner) // 2)
    first, second = first[is_new], second[is_new]
    shift = (year[first] - year[second]) * np.sign(owner[first] - owner[second])
    pairs = _pair(owner[first], owner[second], count)
    shifted, hits = np.unique(pairs * 3 + shift + 1, return_counts=True)
    equal, starts = np.unique(shifted // 3, return_index=True)
    tight = pairs[(shift == 0) & (np.abs(level[first] - level[second]) <= _TO_THE_DIGIT)]
    return equal, np.maximum.reduceat(hits, starts), np.isin(equal, tight)


def _name_keys(group: list[Series], state: str | None) -> list[list[Hashable]]:
    names = [[words(name, state) for name in series.names] for series in group]
    frequency = Counter(word for spellings in names for name in spellings for word in name)
    keys: list[list[Hashable]] = []
    for spellings in names:
        # Two names that share half their words share one among the rarer half of each. Two that agree closely share
        # their marks too, and so meet whatever their sizes.
        rarest = [sorted(name, key=lambda word: (frequency[word], word))[: len(name) // 2 + 1] for name in spellings]
        keys.append([*{word for each in rarest for word in each}, *set(map(marks, spellings))])
    return keys


def _sharing(keys: list[list[Hashable]], group_of: _Positions, size: Floats) -> _Positions:
    numbers: dict[Hashable, int] = {}
    key = np.array([numbers.setdefault(key, len(numbers)) for own in keys for key in own], dtype=np.int64)
    owner = np.repeat(np.arange(len(keys)), list(map(len, keys)))
    first, second = _near(group_of[owner] * len(numbers) + key, size[owner], np.inf)
    return _pair(owner[first], owner[second], len(keys))


def _near(key: _Positions, value: Floats, within: float) -> tuple[_Positions, _Positions]:
    """The pairs of positions that have one key, and values that are neighbours and at most `within` apart."""
    # The values are logarithms of dollars, so one sum orders by both, in much less time than a sort on each.
    order = np.argsort(128.0 * key + value, kind="stable")
    key, value = key[order], value[order]
    starts = np.arange(len(order))
    firsts, seconds = [starts[:0]], [starts[:0]]
    for lag in range(1, _NEIGHBOURS + 1):
        starts = starts[starts + lag < len(order)]
        starts = starts[(key[starts] == key[starts + lag]) & (value[starts + lag] - value[starts] <= within)]
        if not starts.size:
            break
        firsts.append(starts)
        seconds.append(starts + lag)
    return order[np.concatenate(firsts)], order[np.concatenate(seconds)]


def _pair(one: _Positions, other: _Positions, count: int) -> _Positions:
    return np.asarray(np.minimum(one, other) * count + np.maximum(one, other))
