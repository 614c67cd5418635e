"""The total liability behind an employer's share of a net liability.

A share N of a plan that is funded to a ratio f stands for a liability of N / (1 - f). Near full funding that divides
one rounding error by another, and reports misprint f, so each ratio must give the triple a duration that fits it.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

from pipelines.reconcile.names import similarity, words

Record = Mapping[str, Any]

# Convexity over duration squared: the low end, the median and the high end among plans' own triples.
_SHAPES = (1.3, 1.63, 2.0)
_DURATIONS = (5.0, 25.0)
_USUAL_DURATIONS = (9.0, 12.5, 17.0)
_FIT = 1.4
_NEAR_FULL_FUNDING = 0.01
_SAME_RATE, _SAME_AMOUNT, _SAME_NAME = 0.0006, 0.01, 0.6


class Scale(NamedTuple):
    scaled_by: str
    liabilities: tuple[float, ...]
    """The liability; for an estimate, also the two ends of its range."""


class Plans:
    """The warehouse's plans, for finding the one that a share is of."""

    def __init__(self, plans: pl.DataFrame, plan_years: pl.DataFrame) -> None:
        self._by_year: dict[tuple[Any, ...], list[Record]] = defaultdict(list)
        known = plan_years.drop_nulls(["liability_usd", "assets_usd", "discount_rate"]).filter(
            pl.col("liability_usd") > 0
        )
        for plan in (
            known.join(plans.select("plan_id", "plan_name", "state"), on="plan_id")
            .sort("plan_id")
            .iter_rows(named=True)
        ):
            self._by_year[plan["state"], plan["benefit"], plan["fiscal_year"]].append(plan)

    def of_share(self, share: Record) -> Record | None:
        """The plan at the same rate whose net liability gives the share, or else the one alone with a like name."""
        state, rate = share["state"], share["discount_rate"] or 0
        plans = self._by_year.get((state, share["benefit"], share["fiscal_year"]), []) if state else []
        plans = [plan for plan in plans if abs(plan["discount_rate"] - rate) < _SAME_RATE]
        own = words(share["plan_name"], state)
        likeness = {plan["plan_id"]: similarity(own, words(plan["plan_name"], state)) for plan in plans}
        by_amount = [plan for plan in plans if _gives(plan, share) and likeness[plan["plan_id"]] > 0]
        best = max([_SAME_NAME, *likeness.values()])
        found = by_amount or [plan for plan in plans if likeness[plan["plan_id"]] == best]
        return found[0] if len(found) == 1 else None


def _gives(plan: Record, share: Record) -> bool:
    part = (share["proportion"] or 0) * (plan["liability_usd"] - plan["assets_usd"])
    return bool(abs(part - share["current_usd"]) < _SAME_AMOUNT * abs(share["current_usd"]))


def scale_of(row: Record, plan: Record | None) -> Scale:
    if row["liability_usd"]:
        return Scale("components", (row["liability_usd"],))
    net = row["current_usd"]
    dollar_duration = (row["rate_down_usd"] - row["rate_up_usd"]) / 0.02
    shaped = _durations_from_shape(row)
    ratios = {
        "report_ratio": row["plan_funded_ratio"],
        "warehouse_ratio": plan and plan["assets_usd"] / plan["liability_usd"],
    }
    for origin, funded in ratios.items():
        if funded is not None and abs(1 - funded) >= _NEAR_FULL_FUNDING and (liability := net / (1 - funded)) > 0:
            duration = dollar_duration / liability
            if _DURATIONS[0] <= duration <= _DURATIONS[1] and (not shaped or 1 / _FIT < duration / shaped[1] < _FIT):
                return Scale(origin, (liability,))
    low, middle, high = (max(net, dollar_duration / duration) for duration in shaped or _USUAL_DURATIONS)
    return Scale("estimate", (middle, low, high))


def _durations_from_shape(row: Record) -> tuple[float, ...] | None:
    """Convexity over duration does not depend on the liability's size, and is about 1.63 times the duration."""
    down, net, up = row["rate_down_usd"], row["current_usd"], row["rate_up_usd"]
    bend = down + up - 2 * net
    unit = max(size for size in (1, 1000, 10**6) if down % size == net % size == up % size == 0)
    durations = tuple(200 * bend / (down - up) / shape for shape in _SHAPES)
    return durations if bend > 20 * unit and _DURATIONS[0] <= durations[1] <= _DURATIONS[1] else None
