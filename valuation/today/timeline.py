"""Many plans' histories in one set of arrays. Nothing here looks ahead, or from one plan to another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.indices import YEAR, Days
from valuation.today.roll import accumulate

Rows = NDArray[np.int64]

# In a plan's record, each observation counts for this much of the one after it.
_MEMORY = 0.8


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows in order of plan and day. An unknown value is NaN."""

    plan: Rows
    day: Days

    @cached_property
    def is_first(self) -> Flags:
        return np.asarray(np.diff(self.plan, prepend=-1) != 0)

    @cached_property
    def years(self) -> Floats:
        """The time since the plan's row before."""
        return np.where(self.is_first, 0, np.diff(self.day, prepend=0) / YEAR)

    def last_row(self, where: Flags) -> Rows:
        """For each row, the plan's latest so far for which `where` holds, or else its first."""
        return np.maximum.accumulate(np.where(where | self.is_first, np.arange(len(where)), 0))

    def latest(self, values: Floats) -> Floats:
        return values[self.last_row(~np.isnan(values))]

    def age(self, values: Floats) -> Floats:
        """The years since the latest known value."""
        return (self.day - self.latest(np.where(np.isnan(values), np.nan, self.day))) / YEAR

    def previous(self, values: NDArray[Any]) -> Floats:
        return np.where(self.is_first, np.nan, np.roll(values, 1))

    def earlier(self, values: Floats) -> Floats:
        """The latest known value before each row."""
        return self.previous(self.latest(values))

    def median_of_three(self, values: Floats) -> Floats:
        """Where a value is known, the median of it and the two known before it; itself if there are fewer."""
        second = np.where(np.isnan(values), np.nan, self.earlier(values))
        third = self.earlier(second)
        return np.where(np.isnan(third), values, np.median([values, second, third], axis=0))

    def record(self, values: Floats) -> tuple[Floats, Floats]:
        """A mean of the values so far that favours recent ones, and a credence that grows from 0 with their number."""
        known = ~np.isnan(values)
        total, weight = self.faded_sum(np.column_stack([np.nan_to_num(values), known]), known).T
        return total / np.maximum(weight, 1e-9), weight / (weight + 1)

    def faded_sum(self, values: Floats, fades: Flags) -> Floats:
        """The running sum of each column, in which all before a row that `fades` counts for less."""
        total, kept = values.copy(), np.where(fades, _MEMORY, 1.0)[:, None]
        for rows in self._in_turn(self.is_first):
            total[rows] += kept[rows] * total[rows - 1]
        return total

    def carry(self, observed: Floats, growth: Floats, flow: Floats, *, floor: float = 0.0) -> Floats:
        """A balance that is `observed` where that is known, and elsewhere `accumulate`s from the row before."""
        balance = observed.copy()
        for rows in self._in_turn(~np.isnan(observed)):
            balance[rows] = np.maximum(accumulate(balance[rows - 1], growth[rows], flow[rows]), floor)
        return balance

    def sum_since(self, restarts: Flags, values: Floats) -> Floats:
        """The sum of `values` after the latest row that `restarts`."""
        start = np.where(restarts | self.is_first, 0.0, np.nan)
        return self.carry(start, np.ones(len(values)), values, floor=-np.inf)

    def _in_turn(self, starts: Flags) -> list[Rows]:
        """The rows that come one after a start, then those that come two after, and so on."""
        depth = np.arange(len(starts)) - self.last_row(starts)
        order = np.argsort(depth.astype(np.int16), kind="stable")
        return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]
