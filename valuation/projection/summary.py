"""Percentiles, means and chances across paths, each with its standard error. The results are exact, not binned."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from models.errors import InputError
from models.fields.projections import PERCENTILES
from valuation._jit import kernel
from valuation.curves import Floats
from valuation.projection.policy import rule

Ranks = NDArray[np.int64]
Room = tuple[NDArray[np.uint64], NDArray[np.uint32], NDArray[np.uint32], Floats]
Worst = Literal["low", "high"]

_BUCKETS = 2048
_SAMPLE = 256
_CHUNK = 512
_CROWDED = 128
_LINK = np.uint64(0xFFFFFFFF)
_Z_95 = 1.959964

_fast = kernel(nogil=True, error_model="numpy", fastmath={"contract", "reassoc", "nnan", "nsz"}, _nrt=False)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A figure, and its standard error from the finite number of paths. It says nothing of errors in the inputs."""

    value: Floats
    error: Floats

    @classmethod
    def of_share(cls, share: Floats, paths: int) -> Self:
        return cls(share, np.sqrt(share * (1 - share) / paths))


@dataclass(frozen=True, eq=False)
class Fan:
    """A measure's distribution in each year. `percentiles` has a column for each of `levels`."""

    levels: tuple[float, ...]
    percentiles: Estimate
    mean: Estimate
    worst_fifth: Estimate

    def percentile(self, level: float) -> Floats:
        return self.percentiles.value[:, self.levels.index(level)]


def percentiles(values: Floats, levels: tuple[float, ...] = PERCENTILES, paths: int | None = None) -> Floats:
    """`np.percentile` of the first `paths` of each row of finite `values`, without sorting."""
    values, paths = _rows(values, paths)
    plan = plan_ranks(paths, levels, None)
    return plan.interpolate(_order_statistics(values, paths, plan.ranks))


def fan(values: Floats, worst: Worst, levels: tuple[float, ...] = PERCENTILES, paths: int | None = None) -> Fan:
    """A percentile's error comes from the order statistics that bound its 95% interval.

    The worst fifth is q + mean((x − q)⁺) / 0.2, with q its edge, so its error is that of a mean.
    """
    values, paths = _rows(values, paths)
    plan = plan_ranks(paths, levels, worst)
    found = _order_statistics(values, paths, plan.ranks)
    edge, sign = np.ascontiguousarray(found[:, plan.edge]), 1.0 if worst == "high" else -1.0
    sums = np.empty((4, len(values)))
    _sum_powers(values, paths, edge, sign, sums)
    means = sums[:2] / paths
    errors = np.sqrt(np.maximum(sums[2:] / paths - means**2, 0) / max(paths - 1, 1))
    return Fan(
        levels,
        Estimate(plan.interpolate(found), (found[:, plan.upper] - found[:, plan.lower]) / (2 * _Z_95)),
        Estimate(edge + sign * means[0], errors[0]),
        Estimate(edge + sign * 5 * means[1], 5 * errors[1]),
    )


def chance_of_crossing(values: Floats, threshold: float, worst: Worst, paths: int | None = None) -> Estimate:
    """The share of paths that have been beyond `threshold` by each row's year."""
    values, paths = _rows(values, paths)
    counts, sign = np.empty(len(values)), 1.0 if worst == "high" else -1.0
    _count_crossed(values, sign * threshold, sign, np.zeros(paths, np.uint8), counts)
    return Estimate.of_share(counts / paths, paths)


def _rows(values: Floats, paths: int | None) -> tuple[Floats, int]:
    values = np.ascontiguousarray(values, dtype=float)
    paths = values.shape[-1] if paths is None else paths
    if values.ndim != 2 or not 0 < paths <= values.shape[1]:
        raise InputError(f"values must have one row a year and a column for each path (found shape {values.shape})")
    return values, paths


@dataclass(frozen=True, eq=False)
class RankPlan:
    """The ranks to find, and where among them each use finds its own."""

    ranks: Ranks
    below: Ranks
    above: Ranks
    weight: Floats
    lower: Ranks
    upper: Ranks
    edge: int

    def interpolate(self, found: Floats) -> Floats:
        below = found[..., self.below]
        return below + self.weight * (found[..., self.above] - below)


@lru_cache(maxsize=32)
def plan_ranks(paths: int, levels: tuple[float, ...], worst: Worst | None) -> RankPlan:
    if not levels or not all(0 <= level <= 100 for level in levels):
        raise InputError(f"percentiles must lie between 0 and 100 (found {list(levels)})")
    share = np.array(levels) / 100
    place = share * (paths - 1)
    reach = _Z_95 * np.sqrt(paths * share * (1 - share)) if worst else 0.0
    edge = {"low": paths // 5, "high": paths - 1 - paths // 5, None: place[0]}[worst]
    uses = np.floor(place), np.ceil(place), np.floor(place - reach), np.ceil(place + reach), np.array([edge])
    ranks, where = np.unique(np.concatenate(uses).clip(0, paths - 1).astype(np.int64), return_inverse=True)
    below, above, lower, upper = where[:-1].reshape(4, -1)
    return RankPlan(ranks, below, above, place % 1, lower, upper, int(where[-1]))


def rank_room(paths: int) -> Room:
    """What `find_ranks` works in. It also tells it how many paths there are."""
    return np.empty(_BUCKETS, np.uint64), np.empty(_CHUNK, np.uint32), np.empty(paths, np.uint32), np.empty(paths)


def _order_statistics(values: Floats, paths: int, ranks: Ranks) -> Floats:
    found = np.empty((len(values), len(ranks)))
    find_ranks(values, ranks, rank_room(paths), found)
    return found


@_fast
def find_ranks(values: Floats, ranks: Ranks, room: Room, found: Floats) -> None:
    """One pass chains each row's values into buckets. Only the few buckets that hold a wanted rank are then ordered."""
    table, keys, links, members = room
    for row in range(len(values)):
        x = values[row, : len(links)]
        _chain(x, table, keys, links)
        bucket, before, count, gathered = -1, 0, 0, False
        tie, tie_start, tie_end = 0.0, 0, 0
        for wanted in range(len(ranks)):
            rank = ranks[wanted]
            while before + count <= rank:
                before, bucket, gathered = before + count, bucket + 1, False
                count = int(np.int64(table[np.uint64(bucket)] >> np.uint64(32)))
            member = table[bucket] & _LINK
            # A floor or a cap puts thousands of equal values in one bucket, and counting beats walking its chain.
            if count > _CROWDED and not gathered and not tie_start <= rank < tie_end:
                tie, tie_start, tie_end = x[member], 0, 0
                for i in range(len(x)):
                    tie_start += x[i] < tie
                    tie_end += x[i] <= tie
            if tie_start <= rank < tie_end:
                found[row, wanted] = tie
                continue
            if not gathered:
                gathered = True
                for i in range(count):
                    members[i], member = x[member], np.uint64(links[member])
            found[row, wanted] = _select(members, count, rank - before)


@rule  # if it may reorder sums and products, the compiler moves the division into the loop
def _chain(x: Floats, table: NDArray[np.uint64], keys: NDArray[np.uint32], links: NDArray[np.uint32]) -> None:
    """A bucket's word holds its count above its last member; `links` leads from each member to the one before."""
    low = high = x[0]
    for i in range(min(len(x), _SAMPLE)):
        low, high = min(low, x[i]), max(high, x[i])
    scale = (_BUCKETS - 3) / max(high - low, 1e-100)
    for bucket in range(_BUCKETS):
        table[bucket] = 0
    for start in range(0, len(x), _CHUNK):
        part, part_links = x[start : start + _CHUNK], links[start:]
        for i in range(len(part)):
            keys[i] = np.int32(min(max((part[i] - low) * scale, -1.0), _BUCKETS - 2.0) + 1.0)
        for i in range(len(part)):
            key = keys[i]
            word = table[key]
            part_links[i] = word & _LINK
            table[key] = (word | _LINK) + np.uint64(start + i + 1)


@_fast
def _select(x: Floats, count: int, rank: int) -> float:
    """Hoare's selection among the first `count` values, which it reorders."""
    left, right = 0, count - 1
    while left < right:
        pivot, i, j = x[rank], left, right
        while i <= j:
            while x[i] < pivot:
                i += 1
            while x[j] > pivot:
                j -= 1
            if i <= j:
                x[i], x[j] = x[j], x[i]
                i, j = i + 1, j - 1
        left, right = i if j < rank else left, j if rank < i else right
    return float(x[rank])


@_fast
def _sum_powers(values: Floats, paths: int, edges: Floats, sign: float, sums: Floats) -> None:
    """Sums of the distance from the edge, of its worse side alone, and of their squares."""
    for row in range(len(values)):
        edge, gaps, excesses, gap_squares, excess_squares = edges[row], 0.0, 0.0, 0.0, 0.0
        for i in range(paths):
            gap = sign * (values[row, i] - edge)
            excess = max(gap, 0.0)
            gaps, excesses = gaps + gap, excesses + excess
            gap_squares, excess_squares = gap_squares + gap * gap, excess_squares + excess * excess
        sums[0, row], sums[1, row], sums[2, row], sums[3, row] = gaps, excesses, gap_squares, excess_squares


@_fast
def _count_crossed(values: Floats, threshold: float, sign: float, crossed: NDArray[np.uint8], counts: Floats) -> None:
    for row in range(len(values)):
        count = 0
        for i in range(len(crossed)):
            crossed[i] |= sign * values[row, i] > threshold
            count += int(crossed[i])
        counts[row] = count
