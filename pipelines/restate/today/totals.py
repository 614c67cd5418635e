"""Adds plans up by state and benefit, and puts ranges on plans and sums alike."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipelines.restate.today.ledger import Ledger, Rows
from valuation.curves import Floats
from valuation.sensitivities import Flags
from valuation.today.indices import YEAR, Indices
from valuation.today.ranges import Widths

_BENEFITS = ("pension", "opeb")
_NEGLIGIBLE_YEARS = 0.03
_SOURCES = np.array(["index", "index_and_bills", "treasury_bills"], dtype=object)


@dataclass(frozen=True, eq=False)
class Groups:
    """The nation's pensions and retiree health come first, then each state's. `of_plan` is each plan's group.

    A plan with no state is put straight into the nation's.
    """

    of_plan: Rows
    labels: dict[str, NDArray[Any]]

    @classmethod
    def of(cls, ledger: Ledger) -> Self:
        states, benefits = (ledger.positions[name][ledger.first_rows] for name in ("state", "benefit"))
        areas = [None, *sorted(set(states) - {None})]
        place = {state: number * len(_BENEFITS) for number, state in enumerate(areas)}
        of_plan = [place[state] + _BENEFITS.index(benefit) for state, benefit in zip(states, benefits, strict=True)]
        labels = {
            "state": np.repeat(np.array(areas, dtype=object), len(_BENEFITS)),
            "benefit": np.tile(np.array(_BENEFITS, dtype=object), len(areas)),
        }
        return cls(np.array(of_plan, dtype=np.int64), labels)

    def add(self, plans: Rows, values: ArrayLike) -> Floats:
        """Whole dollars add up exactly: floats hold them up to 9,000 trillion."""
        return self.with_nation(np.bincount(self.of_plan[plans], values, len(self.labels["state"])).astype(float))

    @staticmethod
    def with_nation(sums: Floats) -> Floats:
        nation = sums.reshape(-1, len(_BENEFITS), *sums.shape[1:]).sum(axis=0)
        return np.concatenate([nation, sums[len(_BENEFITS) :]])

    def weigh(self, ledger: Ledger, row: Rows, is_counted: Flags, is_missing: Flags, day: int) -> Floats:
        """The sums that `coverage` needs, a column each. Plans are weighed by their last reported liability."""
        size, count = ledger.column("reported_liability_usd", row), len(self.labels["state"])
        ages = (size * is_counted * (day - ledger.days[name][row]) for name in ("liability_date", "assets_date"))
        terms = (is_counted, is_missing, size * is_counted, size * is_missing, *ages)
        return self.with_nation(np.column_stack([np.bincount(self.of_plan, term, count) for term in terms]))


def coverage(weights: Floats, indices: Indices, day: int | Rows) -> dict[str, NDArray[Any]]:
    plans_covered, plans_missing, covered, missing = weights.T[:4]
    liability_age, assets_age = weights.T[4:] / np.maximum(covered, 1)
    return {
        "plans_covered": plans_covered.astype(np.int64),
        "plans_missing": plans_missing.astype(np.int64),
        "liability_coverage": covered / np.maximum(covered + missing, 1),
        "liability_age_years": liability_age / YEAR,
        "assets_age_years": assets_age / YEAR,
        "returns_source": returns_source(indices, day - np.rint(assets_age).astype(np.int64), day),
    }


def returns_source(indices: Indices, since: Rows, day: int | Rows) -> NDArray[Any]:
    since = np.minimum(since, day - 31)
    unpriced = indices.unpriced(day) - indices.unpriced(since)
    is_all = (day - since) / YEAR - unpriced < _NEGLIGIBLE_YEARS
    return np.asarray(_SOURCES[np.where(is_all, 2, unpriced > _NEGLIGIBLE_YEARS)])


def ranges(rolled: Floats, market: Floats, assets: Floats, widths: Widths) -> dict[str, Floats]:
    """The amounts in whole dollars, with their 90% ranges."""
    rolled, market, assets = np.rint([rolled, market, assets])
    of_debt, of_market, of_assets = np.rint([widths.unfunded, widths.liability, widths.assets])
    return {
        "rolled_liability_usd": rolled,
        "market_liability_usd": market,
        "assets_usd": assets,
        "market_unfunded_usd": market - assets,
        "market_unfunded_low_usd": market - assets - of_debt,
        "market_unfunded_high_usd": market - assets + of_debt,
        "market_funded_ratio": assets / np.where(market > 0, market, np.nan),
        "market_liability_low_usd": np.maximum(market - of_market, 0),
        "market_liability_high_usd": market + of_market,
        "assets_low_usd": np.maximum(assets - of_assets, 0),
        "assets_high_usd": assets + of_assets,
    }
