"""A stream of payments, and the rates at which a reader may want to see it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from warehouse.site.charts import attribute, chart, series
from warehouse.site.edition import Row

_LEAST_DRAWN = 0.005  # of the largest payment


def in_order(stream: Sequence[Row]) -> list[int]:
    """A payment for every year up to the last that has one."""
    payments = {row["years_ahead"]: row["rebuilt_payment_usd"] for row in stream}
    return [payments.get(ahead, 0) for ahead in range(1, max(payments, default=0) + 1)]


def equivalent_rate(payments: Sequence[int], worth: float) -> float:
    """The one yearly rate at which mid-year `payments` are worth `worth`. Newton's method on the log of their value."""
    amounts, times, force = np.array(payments, dtype=float), np.arange(len(payments)) + 0.5, 0.04
    for _ in range(50):
        values = amounts * np.exp(-force * times)
        step = math.log(values.sum() / worth) * values.sum() / (values @ times)
        force += step
        if abs(step) < 1e-12:
            break
    return math.expm1(force)


def slider(payments: Sequence[int], assets: int, first_year: int, presets: Mapping[str, float]) -> Row:
    """It starts at the first of `presets`, which are rates by name."""
    least = _LEAST_DRAWN * max(payments)
    shown = payments[: max(ahead for ahead, payment in enumerate(payments, 1) if payment >= least)]
    years = list(range(first_year, first_year + len(shown)))
    paid = series("Paid in the year", "muted", shown, form="area", opacity=0.25)
    return {
        "total": sum(payments),
        "presets": presets,
        "lowest": min(0, math.floor(100 * min(presets.values()))),
        "highest": max(10, math.ceil(100 * max(presets.values()))),
        "data": attribute({"payments": payments, "assets": assets, "presets": list(presets.values())}),
        "chart": chart("The liability’s benefits, by year of payment", "usd", years, [paid], legend=True),
    }
