"""Weighs whether two series are one plan: by ids, then by whole series of amounts, with names as support."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import log
from statistics import median

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.states import STATES
from pipelines.reconcile.names import similarity, words
from pipelines.reconcile.series import ID_COLUMNS, STOCKS, Amounts, Series

EXACT = 0.0005
"""Two copies of one figure, allowing for rounding to thousands or millions."""
_CLOSE = 0.02
LOOSEST_NAME, _SAME_NAME = 0.5, 0.75
# One plan's amounts at two dates of one year, or on two measures, and how fast they can drift apart.
_SAME_SIZE = 0.3
_DRIFT_A_YEAR = 0.07
_YOUNG_PLAN = 2.5
# Among a million pairs of plans, two amounts agree by chance to this many digits together less than once in 1,000.
_DECISIVE_DIGITS = 9
_NOTABLE_DIGITS = 6
_FLOW_DIGITS, _TWO_MEASURES = 4, 0.05
_SINGLE_PRECISION, _KEPT_DIGITS = 2**-23, 7
_UNITS = 10 ** np.arange(10)


@dataclass(frozen=True)
class Evidence:
    one: Series
    other: Series
    is_match: bool
    wording: str
    strength: int
    """Ids 4, amounts alone 3, amounts with a name 2, name and size 1."""
    name_similarity: float
    amount_gap: float | None
    year_shift: int | None = None
    """Years to add to `other`'s, where the amounts show it."""


@dataclass(frozen=True)
class _Agreement:
    years: int
    exact_years: int
    twice_exact_years: int
    twice_close_years: int
    gap: float | None

    @property
    def is_mostly_exact(self) -> bool:
        return self.exact_years > 0 and 2 * self.exact_years >= self.years


def name_similarity(one: Series, other: Series, state: str | None) -> float:
    return max(similarity(words(a, state), words(b, state)) for a in one.names for b in other.names)


def may_be_sized_alike(one: Series, other: Series, name: float) -> bool:
    """A quick test, which every pair passes that `weigh` would link by a name this alike and no equal amount."""
    if name >= _SAME_NAME:
        return True
    gap, allowed = _size_gap(one, other) or (1, 0)
    if gap <= allowed / 2:
        return True
    common = sorted(one.years.keys() & other.years)
    middle = common[len(common) // 2 :][:1]
    return any(gap <= 2 * _CLOSE for year in middle for gap in _gaps(one.years[year], other.years[year]))


def weigh(one: Series, other: Series, state: str | None) -> Evidence | None:
    """A match, a doubt, or None if nothing links the two."""
    name = name_similarity(one, other, state)
    by_shift = {0: _agreement(one, other, 0)}
    if by_shift[0].exact_years < min(len(one.years), len(other.years)):
        by_shift |= {shift: _agreement(one, other, shift) for shift in (-1, 1)}
    best = max(by_shift, key=lambda shift: by_shift[shift].exact_years)
    found = by_shift[best]
    shift = best if found.exact_years >= 2 else None
    size_gap = _size_gap(one, other)

    def verdict(is_match: bool, strength: int, wording: str, gap: float | None = found.gap) -> Evidence:
        return Evidence(one, other, is_match, wording, strength, name, gap, shift if strength > 1 else None)

    for column in ID_COLUMNS:
        if one.facts[column] is not None and one.facts[column] == other.facts[column]:
            return verdict(True, 4, f"same {column}")
    exact = f"amounts equal in {found.exact_years} of {found.years} years"
    if found.is_mostly_exact and (found.exact_years >= 3 or found.twice_exact_years >= 2):
        return verdict(True, 3, exact)
    if found.is_mostly_exact and (name >= LOOSEST_NAME or (found.twice_exact_years and name > 0)):
        return verdict(True, 2, f"{exact}, and names alike")
    digits = _best_digits(one, other) if by_shift[0].exact_years else [0, 0]
    if by_shift[0].is_mostly_exact and min(digits) >= 3 and sum(digits) >= _DECISIVE_DIGITS:
        return verdict(True, 2, f"{exact}, to the last digit")
    unshifted = by_shift[0]
    is_enough = name >= _SAME_NAME or unshifted.twice_close_years or unshifted.years >= 3
    in_step = unshifted.twice_close_years >= max(3, 0.75 * unshifted.years)
    if (
        name >= (LOOSEST_NAME if in_step else 0.6)
        and is_enough
        and unshifted.gap is not None
        and unshifted.gap <= _CLOSE
    ):
        return verdict(
            True, 2, f"amounts within {_CLOSE:.0%} over {unshifted.years} years, and names alike", unshifted.gap
        )
    # A funding liability and a GASB one are never equal, but the members' pay and benefits are the same beside both.
    if unshifted.gap is not None and unshifted.gap <= _TWO_MEASURES and (same := _years_of_one_flow(one, other)) >= 3:
        return verdict(True, 2, f"payroll or benefits equal in {same} years, and sizes fit", unshifted.gap)
    if name >= _SAME_NAME:
        if size_gap is None:
            return verdict(False, 1, "the names agree, but there are no amounts to compare", None)
        gap, allowed = size_gap
        if one.source == other.source and name == 1 and one.years.keys().isdisjoint(other.years):
            # A board gives no two plans one name, so its own editions differ only by how fast a young plan can grow.
            allowed *= _YOUNG_PLAN
        if gap > allowed:
            return verdict(False, 1, "the names agree, but the sizes do not", gap)
        if _is_placed(one, state) and _is_placed(other, state):
            return verdict(True, 1, "names agree, and sizes fit", gap)
        return verdict(False, 1, "names and sizes agree, but one has no state", gap)
    if found.exact_years >= 2 or found.twice_exact_years or max(digits) >= _NOTABLE_DIGITS:
        return verdict(False, 2, f"{exact}, but the names differ")
    if name >= LOOSEST_NAME and size_gap and size_gap[0] <= size_gap[1] / 2:
        return verdict(False, 1, "names and sizes are alike, but neither agrees", size_gap[0])
    return None


def agreeing_digits(one: ArrayLike, other: ArrayLike) -> NDArray[np.int64]:
    """The significant digits of the rounder amount, if the other rounds to it; else 0. Both are whole dollars.

    Some publishers keep only seven digits, whatever they print, so amounts that agree so far have at least those.
    """
    one, other = np.asarray(one, dtype=np.int64), np.asarray(other, dtype=np.int64)
    is_round = (one[..., None] % _UNITS == 0) | (other[..., None] % _UNITS == 0)
    unit = _UNITS[is_round.sum(axis=-1) - 1]
    gap, least = np.abs(one - other), np.maximum(np.minimum(one, other), 1)
    digits = np.log10(np.maximum(np.maximum(one, other) / unit, 1)).astype(np.int64) + 1
    found = np.where(gap <= unit, digits, np.where(gap <= _SINGLE_PRECISION * least, _KEPT_DIGITS, 0))
    return np.where((one > 0) & (other > 0), found, 0)


def _best_digits(one: Series, other: Series) -> list[int]:
    """In the year when they agree best: of the liability, and of the assets."""
    years = sorted(one.years.keys() & other.years)
    digits = agreeing_digits(*([series.years[year][:STOCKS] for year in years] for series in (one, other)))
    return max(([each[0], max(each[1:])] for each in digits.tolist()), key=sum)


def _gaps(one: Amounts, other: Amounts) -> list[float]:
    pairs = zip(one[:STOCKS], other, strict=False)
    return sorted([abs(log(a / b)) for a, b in pairs if a > 0 and b > 0])


def _years_of_one_flow(one: Series, other: Series) -> int:
    """The years in which the two have the same payroll or benefit payments, to more than a round figure's digits."""
    years = sorted(one.years.keys() & other.years)
    flows = ([series.years[year][STOCKS:] for year in years] for series in (one, other))
    return int((agreeing_digits(*flows) >= _FLOW_DIGITS).any(axis=1).sum())


def _agreement(one: Series, other: Series, shift: int) -> _Agreement:
    common = (year for year in other.years if year + shift in one.years)
    yearly = [gaps for year in common if (gaps := _gaps(one.years[year + shift], other.years[year]))]
    return _Agreement(
        years=len(yearly),
        exact_years=sum(gaps[0] <= EXACT for gaps in yearly),
        twice_exact_years=sum(len(gaps) > 1 and gaps[1] <= EXACT for gaps in yearly),
        twice_close_years=sum(len(gaps) > 1 and gaps[1] <= _CLOSE for gaps in yearly),
        gap=median(gaps[0] for gaps in yearly) if yearly else None,
    )


def _size_gap(one: Series, other: Series) -> tuple[float, float] | None:
    """The gap between the two in their nearest years that can be compared, and the most that one plan could show."""

    def sizes(amounts: Amounts) -> Amounts:
        return Amounts(amounts.liability, amounts.market_assets or amounts.smoothed_assets, 0)

    def nearest_first() -> Iterator[tuple[int, int]]:
        yield from ((year, year) for year in sorted(one.years.keys() & other.years, reverse=True))
        yield from sorted(product(one.years, other.years), key=lambda pair: (abs(pair[0] - pair[1]), -pair[0]))

    for a, b in nearest_first():
        if gaps := _gaps(sizes(one.years[a]), sizes(other.years[b])):
            return gaps[0], _SAME_SIZE + _DRIFT_A_YEAR * abs(a - b)
    return None


def _is_placed(series: Series, state: str | None) -> bool:
    """Every state has a Teachers' Retirement System, so a name counts only with its state."""
    return series.state == state or any(STATES[state].casefold() in name.casefold() for name in series.names if state)
