"""Options on a pension fund's assets."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from models.errors import InputError
from valuation.curves import Compounding, Floats, to_continuous


def black_call(forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    """E[max(X − strike, 0)] for a lognormal X of mean `forward`, whose log has the standard `deviation` σ√T."""
    return _black(1, forward, strike, deviation)


def black_put(forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    """E[max(strike − X, 0)]; see `black_call`."""
    return _black(-1, forward, strike, deviation)


def _black(sign: int, forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    # The smallest deviation sends both probabilities to 0 or 1, which leaves the intrinsic value.
    deviation = np.maximum(deviation, 1e-100)
    with np.errstate(divide="ignore"):
        d1 = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.asarray(sign * (forward * ndtr(sign * d1) - strike * ndtr(sign * (d1 - deviation))))


@dataclass(frozen=True)
class Guarantee:
    """Taxpayers cover any shortfall (the put) and keep any surplus (the call)."""

    assets: float
    put: float
    call: float
    riskless_value: float

    @property
    def cost(self) -> float:
        """By put-call parity, the riskless value less the assets, whatever they are invested in."""
        return self.put - self.call


def taxpayer_guarantee(
    payment: float,
    years: float,
    *,
    expected_return: float,
    riskless_rate: float,
    volatility: float,
    compounding: Compounding = "annual",
    funded_ratio: float = 1.0,
) -> Guarantee:
    """The guarantee on one `payment` due in `years`, funded by discounting it at the expected return.

    From Biggs, "Public Employee Pensions in Missouri: A Looming Crisis", whose rates are continuous.
    """
    for name, value in (("payment", payment), ("years", years), ("funded_ratio", funded_ratio)):
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above 0 (found {value})")
    if years > 200:
        raise InputError(f"years must be at most 200 (found {years})")
    if funded_ratio > 10:
        raise InputError(f"funded_ratio must be a fraction, such as 0.8 (found {funded_ratio})")
    for name, value in (("expected_return", expected_return), ("riskless_rate", riskless_rate)):
        if not -0.1 <= value <= 0.3:
            raise InputError(f"{name} must be a fraction from -0.1 to 0.3, such as 0.07 (found {value})")
    if not 0 <= volatility <= 1:
        raise InputError(f"volatility must be a fraction from 0 to 1, such as 0.12 (found {volatility})")
    hoped, riskless = np.exp(-years * to_continuous([expected_return, riskless_rate], compounding)).tolist()
    terms = (funded_ratio * payment * hoped, payment * riskless, volatility * math.sqrt(years))
    return Guarantee(terms[0], float(black_put(*terms)), float(black_call(*terms)), terms[1])
