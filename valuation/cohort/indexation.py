"""How pensions rise in payment. An index is a table by [year the pension starts, year of payment], both from now.

It holds the payment per dollar of first pension, or where that is risky, the certain payment of equal value.
"""

import math
from functools import lru_cache

import numpy as np

from models.cohort import Cola
from models.errors import InputError
from models.reforms import Reform
from valuation.cohort.members import ACTIVE_AGES, AGES, YOUNGEST_HIRE
from valuation.curves import Floats, ZeroCurve
from valuation.options import black_call, black_put

START_YEARS = ACTIVE_AGES - YOUNGEST_HIRE + 1
YEARS = AGES

_START = np.arange(START_YEARS)[:, None]
_YEAR = np.arange(YEARS)
_RISES = np.maximum(_YEAR - _START, 0)


def cola_rate(cola: Cola, inflation: float) -> float:
    """The expected yearly rise. With volatile inflation it is a spread of two Bachelier calls."""
    if cola.cpi_share is None:
        return cola.rate or 0.0
    mean = (cola.rate or 0.0) + cola.cpi_share * inflation
    if not cola.inflation_volatility:
        return min(mean, cola.cap or math.inf)
    deviation = cola.cpi_share * cola.inflation_volatility

    def excess_over(strike: float) -> float:
        z = (mean - strike) / deviation
        return deviation * (z * (1 + math.erf(z / math.sqrt(2))) / 2 + math.exp(-z * z / 2) / math.sqrt(2 * math.pi))

    return excess_over(0) - (excess_over(cola.cap) if cola.cap else 0)


def cola_index(rate: float, compound: bool = True, frozen_years: int = 0) -> Floats:
    """The first `frozen_years` rises from now are skipped, and never made up."""
    levels = (1 + rate) ** _YEAR if compound else 1 + rate * _YEAR
    rises = np.maximum(_YEAR - np.maximum(_START, frozen_years), 0) if frozen_years else _RISES
    return np.asarray(levels[rises])


def linked_index(curve: ZeroCurve, hurdle: float, *, floor: bool = False, volatility: float = 0.12) -> Floats:
    """A performance-linked annuity pays R / (1 + hurdle)^T after T years in which the fund grew by R.

    Under the risk-neutral measure R has the mean of the forward riskless growth. A floor adds a put struck at the first
    pension (Novy-Marx and Rauh, section 2.2, who print (1 − hurdle)^T but price an annuity at the hurdle).
    """
    factors = curve.discount_factors(_YEAR)
    forward = np.where(_RISES > 0, factors[_START] / factors, 1.0) * ((1 + hurdle) ** -_YEAR.astype(float))[_RISES]
    return np.asarray(forward + black_put(forward, 1.0, volatility * np.sqrt(_RISES)) if floor else forward)


def conditional_index(curve: ZeroCurve, hurdle: float, inflation: float, volatility: float = 0.12) -> Floats:
    """The linked annuity with a floor, less a call struck at the first pension grown with prices."""
    forward, deviation = linked_index(curve, hurdle), volatility * np.sqrt(_RISES)
    return forward + black_put(forward, 1.0, deviation) - black_call(forward, cola_index(inflation), deviation)


def reformed_index(reform: Reform, rate: float, compound: bool, *, curve: ZeroCurve, inflation: float) -> Floats:
    """The index that replaces a COLA of `rate`."""
    if reform.kind == "cola_cut":
        return cola_index(max(rate - reform.cut, 0), compound)
    if reform.kind == "cola_freeze":
        return cola_index(rate, compound, reform.years or YEARS)
    if reform.cola:
        return cola_index(cola_rate(reform.cola, inflation), reform.cola.compound)
    cap = inflation if reform.kind == "conditional_indexation" else None
    return _market_index(curve, reform.hurdle, reform.floor, reform.volatility, cap)


@lru_cache(maxsize=64)
def _market_index(curve: ZeroCurve, hurdle: float, floor: bool, volatility: float, inflation: float | None) -> Floats:
    """Cached, because plans measured on one day share a curve."""
    if inflation is None:
        index = linked_index(curve, hurdle, floor=floor, volatility=volatility)
    else:
        index = conditional_index(curve, hurdle, inflation, volatility)
    index.flags.writeable = False
    return index


def rule_of_thumb(duration: float, hurdle: float, real_rate: float, *, modified: bool = False) -> float:
    """The share of its value that a CPI-linked annuity loses by being linked to returns: D* · (hurdle − real rate).

    Novy-Marx and Rauh, section 2.2. `duration` is Macaulay's unless `modified`; their example uses 9 years as D*.
    """
    if not 0 < duration <= 60:
        raise InputError(f"duration must be above 0 and at most 60 years (found {duration})")
    for name, value in (("hurdle", hurdle), ("real_rate", real_rate)):
        if not -0.05 <= value <= 0.15:
            raise InputError(f"{name} must be a fraction from -0.05 to 0.15, such as 0.05 (found {value})")
    gap = hurdle - real_rate
    return duration * gap / (1 if modified else 1 + gap)
