"""Zero curves. Times are in years; every rate that goes in or comes out names its compounding."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.errors import InputError

Floats = NDArray[np.float64]
Compounding = Literal["annual", "semiannual", "continuous"]

_PERIODS = {"annual": 1, "semiannual": 2}


def to_continuous(rates: ArrayLike, compounding: Compounding) -> Floats:
    rates = np.asarray(rates, dtype=float)
    if compounding == "continuous":
        return rates
    return np.asarray(_PERIODS[compounding] * np.log1p(rates / _PERIODS[compounding]))


def from_continuous(rates: ArrayLike, compounding: Compounding) -> Floats:
    rates = np.asarray(rates, dtype=float)
    if compounding == "continuous":
        return rates
    return np.asarray(_PERIODS[compounding] * np.expm1(rates / _PERIODS[compounding]))


@dataclass(frozen=True, eq=False)
class ZeroCurve:
    """Continuously compounded zero rates, linear between the maturities and flat beyond both ends."""

    maturities: Floats
    continuous_rates: Floats

    @classmethod
    def flat(cls, rate: float, compounding: Compounding = "annual") -> Self:
        """One rate for all maturities. Actuaries' rates are annual."""
        return cls.from_spot_rates([1.0], [rate], compounding)

    @classmethod
    def from_spot_rates(cls, maturities: ArrayLike, rates: ArrayLike, compounding: Compounding) -> Self:
        maturities, rates = _quotes(maturities, rates)
        return cls(maturities, to_continuous(rates, compounding))

    @classmethod
    def from_par_yields(cls, maturities: ArrayLike, par_yields: ArrayLike) -> Self:
        """Bootstrap from the yields of par bonds that pay twice a year, as Treasury quotes them.

        A monotone cubic gives the par yield y at every half year, flat before the first quote. Each bond is worth
        par, so its last discount factor is (1 − y/2 · Σ earlier factors) / (1 + y/2).
        """
        maturities, par_yields = _quotes(maturities, par_yields)
        times = np.arange(1, max(1, round(2 * maturities[-1])) + 1) / 2
        factors, annuity = [], 0.0
        for coupon in (_monotone_cubic(maturities, par_yields, times) / 2).tolist():
            factors.append((1 - coupon * annuity) / (1 + coupon))
            annuity += factors[-1]
        if min(factors) <= 0:
            raise InputError("these par yields rise so steeply that a discount factor would be negative")
        return cls(times, -np.log(factors) / times)

    def zero_rates(self, times: ArrayLike, compounding: Compounding) -> Floats:
        rates = np.interp(np.asarray(times, dtype=float), self.maturities, self.continuous_rates)
        return from_continuous(rates, compounding)

    def discount_factors(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, dtype=float)
        return np.asarray(np.exp(-self.zero_rates(times, "continuous") * times))

    def plus_spread(self, spread: float) -> Self:
        """The curve with `spread` added to every annually compounded zero rate."""
        return type(self)(
            self.maturities, to_continuous(from_continuous(self.continuous_rates, "annual") + spread, "annual")
        )

    def plus_inflation(self, inflation: float) -> Self:
        """The nominal curve that a real one implies: (1 + nominal) = (1 + real)(1 + inflation)."""
        return type(self)(self.maturities, self.continuous_rates + np.log1p(inflation))


def present_value(payments: ArrayLike, times: ArrayLike, curve: ZeroCurve) -> Floats:
    """Σ payment · discount factor, along the last axis."""
    return np.asarray(np.asarray(payments, dtype=float) @ curve.discount_factors(times))


def _quotes(maturities: ArrayLike, rates: ArrayLike) -> tuple[Floats, Floats]:
    maturities, rates = np.asarray(maturities, dtype=float), np.asarray(rates, dtype=float)
    if maturities.ndim != 1 or maturities.shape != rates.shape or not maturities.size:
        raise InputError("a curve needs one rate for each of one or more maturities")
    order = np.argsort(maturities)
    maturities, rates = maturities[order], rates[order]
    if not (np.isfinite(maturities).all() and maturities[0] >= 0 and (np.diff(maturities) > 0).all()):
        raise InputError("a curve's maturities must be distinct, finite and not negative")
    if not (np.abs(rates) < 1).all():
        raise InputError("a curve's rates must be fractions between -1 and 1: 0.04 for 4%")
    return maturities, rates


def _monotone_cubic(x: Floats, y: Floats, at: Floats) -> Floats:
    """Fritsch and Butland's interpolant, flat outside x. It equals SciPy's PCHIP, which takes too long to import."""
    if x.size < 3:
        return np.interp(at, x, y)
    widths = np.diff(x)
    secants = np.diff(y) / widths
    left, right = secants[:-1], secants[1:]
    left_weight, right_weight = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    slopes = np.zeros_like(y)
    np.divide(
        (left_weight + right_weight) * left * right,
        left_weight * right + right_weight * left,
        out=slopes[1:-1],
        where=left * right > 0,
    )
    for end, inner in ((0, 1), (-1, -2)):
        slope = secants[end] + widths[end] * (secants[end] - secants[inner]) / (widths[end] + widths[inner])
        if slope * secants[end] > 0:
            slopes[end] = min(slope, 3 * secants[end], key=abs)

    at = np.clip(at, x[0], x[-1])
    i = np.minimum(np.searchsorted(x, at, side="right") - 1, x.size - 2)
    s = (at - x[i]) / widths[i]
    bend = (1 - s) * (slopes[i] - secants[i]) - s * (slopes[i + 1] - secants[i])
    return np.asarray(y[i] + widths[i] * s * (secants[i] + (1 - s) * bend))
