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
from valuation.projection.ranks import Ranks, find_ranks, rank_room

Worst = Literal["low", "high"]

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


def fan(values: Floats, worst: Worst, levels: tuple[float, ...] = PERCENTILES, paths: int | None = None) -> Fan:
    """The distribution of the first `paths` of each row of finite `values`. Percentiles are those of `np.percentile`.

    A percentile's error comes from the order statistics that bound its 95% interval.
    The worst fifth is q + mean((x − q)⁺) / 0.2, with q its edge, so its error is that of a mean.
    """
    values, paths = _rows(values, paths)
    plan = plan_ranks(paths, levels, worst)
    found = np.empty((len(values), len(plan.ranks)))
    find_ranks(values, plan.ranks, rank_room(paths), found)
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
