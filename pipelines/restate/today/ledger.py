"""The stored positions as arrays, and which of them count on a day. It loads neither Polars nor numba."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.stream_shape import payments_of
from valuation.today.indices import FACTORS, YEAR, Days, Indices
from valuation.today.model import RollModel
from valuation.today.ranges import Doubts, doubts
from valuation.today.roll import Positions

Columns = Mapping[str, NDArray[Any]]
"""A table. A null is NaN among numbers, NaT among dates and None among texts."""
Rows = NDArray[np.int64]

MODEL_FILE = Path(__file__).with_name("roll_model.json")
LOADINGS = tuple(f"{factor}_loading" for factor in FACTORS)
# A stream takes 960 bytes.
STREAMS_AT_A_TIME = 10_000

_STATE = (
    *("rolled_liability_usd", "assets_usd", "reported_rate", "liability_drift"),
    *("service_cost_usd", "benefit_payments_usd", "contributions_usd"),
    *("service_cost_growth", "benefit_growth", "contribution_growth"),
)
_DEEPEST_NESTING = 3


@cache
def stored_model() -> RollModel:
    return RollModel.from_dict(json.loads(MODEL_FILE.read_text()))


def days_of(dates: NDArray[Any]) -> Days:
    return dates.astype("datetime64[D]").astype(np.int64)


def indices_of(levels: Columns) -> Indices:
    """From `market_indices`. Without any, assets earn nothing."""
    names = ("bills_level", "us_stocks_level", "foreign_stocks_level", "bonds_level", "unpriced_years")
    if not len(levels["index_date"]):
        return Indices(0, *np.zeros((len(names), 1)))
    return Indices(int(days_of(levels["index_date"])[0]), *(levels[name] for name in names))


class Standing(NamedTuple):
    """For each plan on one day. Its `row` of the positions means nothing unless it `has_filed`."""

    row: Rows
    has_filed: Flags
    is_live: Flags
    is_counted: Flags
    is_missing: Flags


@dataclass(frozen=True, eq=False)
class Ledger:
    """`positions` are rows of `plan_positions`, in order, with their plans' `plan_name`, `state` and `benefit`."""

    positions: Columns
    relations: Columns
    indices: Indices
    model: RollModel

    @cached_property
    def first_rows(self) -> Rows:
        ids = self.positions["plan_id"]
        return np.flatnonzero(np.append(True, ids[1:] != ids[:-1])[: len(ids)])

    @cached_property
    def owners(self) -> Rows:
        """For each position, the number of its plan."""
        return np.searchsorted(self.first_rows, np.arange(len(self.positions["plan_id"])), side="right") - 1

    @cached_property
    def days(self) -> dict[str, Days]:
        names = ("position_date", "lapses_on", "liability_date", "assets_date", "returns_date")
        return {name: days_of(self.positions[name]) for name in names}

    def standing(self, day: int) -> Standing:
        filed = np.bincount(self.owners, self.days["position_date"] <= day, len(self.first_rows)).astype(np.int64)
        row, has_filed = self.first_rows + np.maximum(filed - 1, 0), filed > 0
        is_live = has_filed & (day < self.days["lapses_on"][row])
        in_totals, measured = self.positions["in_totals"][row].astype(bool), self.days["liability_date"][row]
        part, whole, adds_up, is_related = self._relations

        def flagged(plans: Rows) -> Flags:
            return np.bincount(plans, minlength=len(row)) > 0

        # A whole gives way to parts that add up to it if all can be valued, and are newer or were counted when filed.
        serves = is_live[part] & ((measured[part] > measured[whole]) | ~in_totals[whole] | ~is_live[whole])
        gives_way = flagged(whole[adds_up]) & ~flagged(whole[adds_up & ~serves])
        is_inside = flagged(part[is_live[whole] & ~(gives_way[whole] & adds_up)])
        for _ in range(_DEEPEST_NESTING):
            is_inside |= flagged(part[is_inside[whole]])
        is_counted = is_live & ~is_inside & ~gives_way & (in_totals | is_related)
        is_missing = has_filed & ~is_live & ~is_inside & ~flagged(whole[adds_up & is_counted[part]])
        is_missing &= (in_totals | is_related) & ~flagged(part[is_missing[whole]])
        return Standing(row, has_filed, is_live, is_counted, is_missing)

    def has_relative(self, among: Flags) -> Flags:
        """Whether a plan's whole, or one of its parts, is `among` these."""
        part, whole, *_ = self._relations
        return np.bincount(np.append(part[among[whole]], whole[among[part]]), minlength=len(among)) > 0

    @cached_property
    def _relations(self) -> tuple[Rows, Rows, Flags, Flags]:
        numbers = {plan_id: number for number, plan_id in enumerate(self.positions["plan_id"][self.first_rows])}
        part, whole = (
            np.array([numbers.get(plan_id, -1) for plan_id in self.relations[name]], dtype=np.int64)
            for name in ("plan_id", "whole_plan_id")
        )
        adds_up = self.relations["relation"] == "sum"
        adds_up &= ~np.isin(whole, whole[adds_up & (part < 0)])
        known, everyone = (part >= 0) & (whole >= 0), np.arange(len(numbers))
        return part[known], whole[known], adds_up[known], np.isin(everyone, part) | np.isin(everyone, whole)

    def column(self, name: str, rows: Rows) -> Floats:
        return np.asarray(self.positions[name][rows], dtype=float)

    def state(self, rows: Rows) -> Positions:
        loadings = np.column_stack([self.column(name, rows) for name in LOADINGS])
        return Positions(self.days["position_date"][rows], *(self.column(name, rows) for name in _STATE), loadings)  # type: ignore[call-arg]

    def payments(self, rows: Rows) -> Floats:
        """For each dollar of liability. A plan's payments keep their shape as it is rolled."""
        return payments_of(np.column_stack([self.column(f"stream_{name}", rows) for name in "abc"]))

    def doubts(self, rows: Rows) -> Doubts:
        day = self.days["position_date"][rows]
        return doubts(
            self.model.errors,
            liability=self.column("reported_liability_usd", rows),
            liability_years=(day - self.days["liability_date"][rows]) / YEAR,
            assets_years=(day - self.days["assets_date"][rows]) / YEAR,
            own_return_years=self.column("own_return_years", rows),
            unpriced_years=self.column("unpriced_years", rows),
            duration_width=self.column("duration_width", rows),
            is_smoothed=self.positions["assets_measure"][rows] == "smoothed",
            flows_estimated=self.positions["flows_estimated"][rows].astype(bool),
        )
