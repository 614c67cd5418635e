"""Values and risk measures of many payment streams at once, each on its own curve. Payments fall at `TIMES`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation._jit import kernel
from valuation.curves import Floats, ZeroCurve
from valuation.streams import TIMES, YEARS

Positions = NDArray[np.int64]

KEY_RATE_YEARS = (2.0, 5.0, 10.0, 20.0, 30.0)


@dataclass(frozen=True, eq=False)
class PlanCurves:
    """A curve for each plan. Plans share few curves, so each is held once.

    `zero_rates` has a row of yearly compounded rates at `TIMES` for each curve, and `index` each plan's row.
    """

    zero_rates: Floats
    index: Positions

    @classmethod
    def of(cls, curves: Sequence[ZeroCurve], index: ArrayLike) -> Self:
        rates = np.array([curve.zero_rates(TIMES, "annual") for curve in curves]).reshape(-1, YEARS)
        return cls(rates, np.array(index, dtype=np.int64))

    @classmethod
    def flat(cls, rates: ArrayLike) -> Self:
        """One yearly compounded rate for each plan."""
        distinct, index = np.unique(np.array(rates, dtype=float, ndmin=1), return_inverse=True)
        return cls(np.repeat(distinct[:, None], YEARS, axis=1), index.astype(np.int64))

    @cached_property
    def discount_factors(self) -> Floats:
        return np.asarray(np.exp(-TIMES * np.log1p(self.zero_rates)))

    def rate_at(self, times: Floats) -> Floats:
        """Each plan's zero rate at its own time."""
        position = np.clip(times - TIMES[0], 0, YEARS - 1)
        left = np.minimum(position.astype(np.int64), YEARS - 2)
        before, after = self.zero_rates[self.index, left], self.zero_rates[self.index, left + 1]
        return np.asarray(before + (position - left) * (after - before))


def rediscount(payments: Floats, curves: PlanCurves) -> Floats:
    """Each row's present value: Σ payment(t) · (1 + z(t))⁻ᵗ."""
    return _weigh(payments, curves.discount_factors, curves.index)


def modified_duration(payments: Floats, curves: PlanCurves) -> Floats:
    """−dV/V per unit rise in all zero rates: Σ t · payment(t) · (1 + z(t))⁻ᵗ⁻¹ / V."""
    return _weigh(payments, _slopes(curves), curves.index) / rediscount(payments, curves)


def key_rate_durations(payments: Floats, curves: PlanCurves, keys: Sequence[float] = KEY_RATE_YEARS) -> Floats:
    """Ho's (1992) key-rate durations, a column for each key. They add up to the modified duration.

    A key's shift is 1 at its maturity and falls in a straight line to 0 at its neighbours'. The first and last stay
    at 1 out to the ends.
    """
    shifts = (np.interp(TIMES, keys, unit) for unit in np.eye(len(keys)))
    slopes = _slopes(curves)
    falls = np.column_stack([_weigh(payments, slopes * shift, curves.index) for shift in shifts])
    return falls / rediscount(payments, curves)[:, None]


def single_rate(payments: Floats, curves: PlanCurves) -> Floats:
    """The one yearly compounded rate at which each row is worth what it is on its curve."""
    rates = curves.rate_at(np.full(len(payments), 15.0))
    _solve_rates(np.ascontiguousarray(payments, dtype=float), rediscount(payments, curves), rates)
    return rates


def _slopes(curves: PlanCurves) -> Floats:
    return np.asarray(TIMES * curves.discount_factors / (1 + curves.zero_rates))


def _weigh(payments: Floats, weights: Floats, index: Positions) -> Floats:
    # The kernel checks no bounds.
    if payments.shape != (len(index), YEARS):
        raise ValueError(f"expected {len(index)} streams of {YEARS} yearly payments, not an array of {payments.shape}")
    if len(index) and not 0 <= index.min() <= index.max() < len(weights):
        raise ValueError("a plan's index points at no curve")
    sums = np.empty(len(index))
    _row_products(np.ascontiguousarray(payments, dtype=float), weights, index, sums)
    return sums


@kernel(fastmath={"reassoc", "contract"})
def _row_products(payments: Floats, weights: Floats, index: Positions, sums: Floats) -> None:
    """NumPy would first copy each plan's curve, or multiply by every curve."""
    for plan in range(len(index)):
        stream, curve, total = payments[plan], weights[index[plan]], 0.0
        for year in range(YEARS):
            total += stream[year] * curve[year]
        sums[plan] = total


@kernel(error_model="numpy")
def _solve_rates(payments: Floats, values: Floats, rates: Floats) -> None:
    """Newton's method on log value against the continuous rate. That is convex, so any start converges."""
    for plan in range(len(rates)):
        force = math.log1p(rates[plan])
        for _ in range(50):
            factor, decay, value, timed = math.exp(-force / 2), math.exp(-force), 0.0, 0.0
            for year in range(YEARS):
                present = payments[plan, year] * factor
                value, timed, factor = value + present, timed + present * (year + 0.5), factor * decay
            step = math.log(value / values[plan]) * value / timed
            force += step
            if not abs(step) > 1e-9:
                break
        rates[plan] = math.expm1(force)
