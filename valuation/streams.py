"""Rebuilds a plan's yearly payments from its liability at three rates.

The stream is prior(t) · exp(a + b·t + c·t²), with prior(t) = exp(−(t/65)⁴): the prior, bent smoothly until it has the
given value, duration and convexity. Both (1, t, t²) and the three discount functions are Chebyshev systems, so the
Jacobian is nowhere singular, and Newton's method with a line search has no false minimum to stop in.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from valuation._jit import kernel, prange
from valuation.curves import Floats
from valuation.sensitivities import STEP, Flags
from valuation.stream_shape import PRIOR, TIMES, YEARS

__all__ = ["PRIOR", "TIMES", "YEARS", "rebuild_streams"]

_TOLERANCE = 1e-11
_MAX_TRIALS = 200
# Keeps every exponential of a trial finite. Streams of benefits stay far inside.
_MAX_EXPONENT = 500.0


def rebuild_streams(rates: ArrayLike, durations: ArrayLike, convexities: ArrayLike) -> tuple[Floats, Flags]:
    """Payments at `TIMES` per dollar of reported liability, one row a plan, and whether each row was solved.

    Rates are compounded yearly; durations and convexities are the effective ones of `valuation.sensitivities`.
    A solved row gives back all three liabilities. Where no stream does, the row is zero.
    """
    rates, durations, convexities = (
        np.array(values, dtype=float, ndmin=1) for values in np.broadcast_arrays(rates, durations, convexities)
    )
    payments, solved = np.empty((len(rates), YEARS)), np.empty(len(rates), dtype=np.bool_)
    _rebuild(rates, durations, convexities, payments, solved)
    return payments, solved


@kernel(parallel=True)
def _rebuild(rates: Floats, durations: Floats, convexities: Floats, payments: Floats, solved: Flags) -> None:
    for plan in prange(len(rates)):
        solved[plan] = _rebuild_one(rates[plan], durations[plan], convexities[plan], payments[plan])


@kernel(error_model="numpy")
def _rebuild_one(rate: float, duration: float, convexity: float, payments: Floats) -> bool:
    """Solves for the present values prior(t) · exp(b·t + c·t²); dividing by their sum takes care of a."""
    if -0.5 < rate < 1 and 0.5 < duration < YEARS and duration**2 / 2 < convexity < math.inf:
        mean_time = duration * (1 + rate)
        b, c = -0.3 / mean_time, -0.2 / mean_time**2
        best, step_b, step_c = math.inf, 0.0, 0.0
        for _ in range(_MAX_TRIALS):
            error, total, next_b, next_c = _newton(rate, duration, convexity, b + step_b, c + step_c)
            if error < _TOLERANCE:
                _fill(payments, 1 / total, b + step_b + math.log1p(rate), c + step_c)
                return True
            if error < best:
                b, c, best, step_b, step_c = b + step_b, c + step_c, error, next_b, next_c
            else:
                step_b, step_c = step_b / 2, step_c / 2
    for year in range(YEARS):
        payments[year] = 0.0
    return False


@kernel(error_model="numpy", fastmath={"contract"})
def _newton(rate: float, duration: float, convexity: float, b: float, c: float) -> tuple[float, float, float, float]:
    """The misfit at (b, c), the sum of the present values, and Newton's step in b and c.

    Powers and exponentials of t advance by multiplication, so that the loop calls no function.
    """
    if not (b * YEARS + c * YEARS**2 < _MAX_EXPONENT and abs(b) < 8 and abs(c) < 1):
        return math.inf, 0.0, 0.0, 0.0
    down_growth, up_growth = (1 + rate) / (1 + rate - STEP), (1 + rate) / (1 + rate + STEP)
    down, up = math.sqrt(down_growth), math.sqrt(up_growth)
    tilt, tilt_growth, tilt_bend = math.exp(b / 2 + c / 4), math.exp(b + 2 * c), math.exp(2 * c)
    # Sums of the present value (w), its first difference over the three rates (d) and its second (k), times 1, t, t².
    w0 = w1 = w2 = d0 = d1 = d2 = k0 = k1 = k2 = 0.0
    for year in range(YEARS):
        t = year + 0.5
        w = PRIOR[year] * tilt
        d, k = w * (down - up), w * (down + up - 2)
        w0, w1, w2 = w0 + w, w1 + w * t, w2 + w * (t * t)
        d0, d1, d2 = d0 + d, d1 + d * t, d2 + d * (t * t)
        k0, k1, k2 = k0 + k, k1 + k * t, k2 + k * (t * t)
        down, up, tilt, tilt_growth = down * down_growth, up * up_growth, tilt * tilt_growth, tilt_growth * tilt_bend
    if not 0 < w0 < math.inf:
        return math.inf, 0.0, 0.0, 0.0

    duration_gap = math.log(d0 / w0 / (2 * STEP * duration))
    convexity_gap = math.log(k0 / w0 / (STEP**2 * convexity))
    d_b, d_c = d1 / d0 - w1 / w0, d2 / d0 - w2 / w0
    k_b, k_c = k1 / k0 - w1 / w0, k2 / k0 - w2 / w0
    determinant = d_b * k_c - d_c * k_b
    if not determinant > 0:
        return math.inf, 0.0, 0.0, 0.0
    step_b = (d_c * convexity_gap - k_c * duration_gap) / determinant
    step_c = (k_b * duration_gap - d_b * convexity_gap) / determinant
    return math.sqrt(duration_gap**2 + convexity_gap**2), w0, step_b, step_c


@kernel
def _fill(payments: Floats, scale: float, b: float, c: float) -> None:
    tilt, tilt_growth, tilt_bend = scale * math.exp(b / 2 + c / 4), math.exp(b + 2 * c), math.exp(2 * c)
    for year in range(YEARS):
        payments[year] = PRIOR[year] * tilt
        tilt, tilt_growth = tilt * tilt_growth, tilt_growth * tilt_bend
