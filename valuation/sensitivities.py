"""Duration and convexity from the triple that GASB 67 and 74 ask for: the liability at r − 1%, r and r + 1%."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.curves import Floats

Flags = NDArray[np.bool_]

STEP = 0.01
PLAUSIBLE_DURATIONS = (2.0, 40.0)
USUAL_CONVEXITY_RATIOS = (1.3, 2.1)

# The standard deviation, in years, of when a liability is paid. A life annuity alone has about the first.
_PAYMENT_SPREADS = (6.0, 18.0)


def effective_duration(rate_down: ArrayLike, current: ArrayLike, rate_up: ArrayLike) -> Floats:
    """Modified duration: (L(r − 1%) − L(r + 1%)) / (2% · L(r))."""
    return np.asarray(np.subtract(rate_down, rate_up) / np.multiply(current, 2 * STEP))


def effective_convexity(rate_down: ArrayLike, current: ArrayLike, rate_up: ArrayLike) -> Floats:
    """(L(r − 1%) + L(r + 1%) − 2 L(r)) / (1%² · L(r)). PERC (2021) calls half of this the convexity."""
    return np.asarray((np.subtract(rate_down, current) + np.subtract(rate_up, current)) / np.multiply(current, STEP**2))


def sound_convexity_ratios(duration: Floats) -> tuple[Floats, Floats]:
    """The least and greatest convexity / duration² that a stream of benefits can sensibly have.

    The ratio is about 1 + 1/D + (s/D)², where s is the spread of the payments in time. The usual band therefore
    slides down for a young plan, whose payments are no more spread out but lie further off. Its floor rises for a
    very short liability, since even a single payment has 1 + 1/D.
    """
    low, high = (
        np.minimum(usual, 1 + 1 / duration + (spread / duration) ** 2)
        for usual, spread in zip(USUAL_CONVEXITY_RATIOS, _PAYMENT_SPREADS, strict=True)
    )
    return np.maximum(low, 1 + 1.5 / duration), high


def is_plausible(duration: Floats) -> Flags:
    return (duration >= PLAUSIBLE_DURATIONS[0]) & (duration <= PLAUSIBLE_DURATIONS[1])


def is_sound(duration: Floats, convexity: Floats) -> Flags:
    """Whether a sensible stream of benefits has this duration and convexity. False for NaN."""
    plausible = is_plausible(duration)
    duration = np.where(plausible, duration, np.nan)
    low, high = sound_convexity_ratios(duration)
    return plausible & (convexity >= low * duration**2) & (convexity <= high * duration**2)
