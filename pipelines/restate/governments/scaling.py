"""The total liability behind a net amount that is no share of a known plan.

A net liability N of a plan that is funded to a ratio f stands for a liability of N / (1 - f). Near full funding that
divides one rounding error by another, and reports misprint f, so the ratio must give the triple a plausible duration.
The triple's shape gives a size too, but a rough one: it is the fallback, and a check.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

Record = Mapping[str, Any]

# Convexity over duration squared: the low end, the median and the high end among plans' own triples.
_SHAPES = (1.3, 1.63, 2.0)
_DURATIONS = (5.0, 25.0)
_USUAL_DURATIONS = (9.0, 12.5, 17.0)
_FIT = 1.4
_NEAR_FULL_FUNDING = 0.01
_CASES = {"debt": pl.Int64, "scaled_by": pl.String, "liability_usd": pl.Int64}


class Scale(NamedTuple):
    scaled_by: str
    liabilities: tuple[float, ...]
    """The liability, then the others that its range must hold."""


def cases_of(debts: pl.DataFrame) -> pl.DataFrame:
    """Each debt as a plan-year of its own; as several, the likeliest first, where its size is in doubt."""
    sizes = (
        (row["debt"], scale.scaled_by, round(size))
        for row in debts.iter_rows(named=True)
        for scale in [scale_of(row)]
        for size in scale.liabilities
    )
    cases = pl.DataFrame(sizes, _CASES, orient="row").join(
        debts.drop("liability_usd"), on="debt", maintain_order="left"
    )
    assets = pl.col("liability_usd") - pl.col("current_usd")
    return cases.with_columns(
        plan_id=pl.int_range(pl.len()).cast(pl.String),
        # A valuation's unfunded liability is on smoothed assets, and its own assets_usd are at market value.
        assets_usd=pl.coalesce(pl.when(measure="funding").then("assets_usd"), assets.clip(0)),
        liability_rate_down_usd=assets + pl.col("rate_down_usd"),
        liability_rate_up_usd=assets + pl.col("rate_up_usd"),
    )


def scale_of(row: Record) -> Scale:
    if row["liability_usd"]:
        return Scale("components", (row["liability_usd"],))
    net = row["current_usd"]
    if row["rate_down_usd"] is None or row["rate_up_usd"] is None:
        return Scale("estimate", (max(net, 0),))
    shaped = _durations_from_shape(row)
    low, middle, high = (max(net, _dollar_duration(row) / duration) for duration in shaped or _USUAL_DURATIONS)
    liability = liability_at(net, row["plan_funded_ratio"])
    if liability is None or not is_plausible_size(row, liability):
        return Scale("estimate", (middle, low, high))
    is_doubted = shaped and not 1 / _FIT < liability / middle < _FIT
    return Scale("report_ratio", (liability, middle) if is_doubted else (liability,))


def liability_at(net: float, funded_ratio: float | None) -> float | None:
    return None if funded_ratio is None or abs(1 - funded_ratio) < _NEAR_FULL_FUNDING else net / (1 - funded_ratio)


def is_plausible_size(row: Record, liability: float) -> bool:
    return liability > 0 and _DURATIONS[0] <= _dollar_duration(row) / liability <= _DURATIONS[1]


def _dollar_duration(row: Record) -> float:
    return float((row["rate_down_usd"] - row["rate_up_usd"]) / 0.02)


def _durations_from_shape(row: Record) -> tuple[float, ...] | None:
    """Convexity over duration does not depend on the liability's size, and is about 1.63 times the duration."""
    down, net, up = row["rate_down_usd"], row["current_usd"], row["rate_up_usd"]
    bend = down + up - 2 * net
    unit = max(size for size in (1, 1000, 10**6) if down % size == net % size == up % size == 0)
    durations = tuple(200 * bend / (down - up) / shape for shape in _SHAPES)
    return durations if bend > 20 * unit and _DURATIONS[0] <= durations[1] <= _DURATIONS[1] else None
