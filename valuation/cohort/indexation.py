"""How pensions rise in payment. An index is a table by [year from now in which the pension starts, years since then].

It holds the payment per dollar of first pension, or where that is risky, the certain payment of equal value. Its last
row holds for all later starts, so that most indices have one row. Indices are shared, and must not be changed.
"""

import math
from functools import lru_cache

import numpy as np

from models.cohort import Cola
from models.errors import InputError
from models.reforms import Reform
from valuation._jit import kernel
from valuation.cohort.members import ACTIVE_AGES, AGES, YOUNGEST_HIRE
from valuation.curves import Floats, ZeroCurve

START_YEARS = ACTIVE_AGES - YOUNGEST_HIRE + 1
YEARS = AGES

_YEAR = np.arange(YEARS)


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


@lru_cache(maxsize=64)
def cola_index(rate: float, compound: bool = True, frozen_years: int = 0) -> Floats:
    """The first `frozen_years` rises from now are skipped, and never made up."""
    if not frozen_years:
        return np.asarray((1 + rate) ** _YEAR if compound else 1 + rate * _YEAR, dtype=float)[None]
    skipped = frozen_years - np.arange(min(frozen_years + 1, START_YEARS))[:, None]
    return cola_index(rate, compound).take(_YEAR - skipped, mode="clip")


@lru_cache(maxsize=512)
def linked_index(curve: ZeroCurve, hurdle: float, *, floor: bool = False, volatility: float = 0.12) -> Floats:
    """A performance-linked annuity pays R / (1 + hurdle)^T after T years in which the fund grew by R.

    Under the risk-neutral measure R has the mean of the forward riskless growth. A floor adds a put struck at the first
    pension (Novy-Marx and Rauh, section 2.2, who print (1 − hurdle)^T but price an annuity at the hurdle).
    """
    if floor:
        return _at_least(linked_index(curve, hurdle), cola_index(0.0), volatility)
    starts = np.arange(START_YEARS if len(curve.maturities) > 1 else 1)[:, None]
    factors = curve.discount_factors(np.arange(START_YEARS + YEARS))
    return np.asarray(factors[starts] / factors[starts + _YEAR] * (1 + hurdle) ** -_YEAR.astype(float))


@lru_cache(maxsize=128)
def conditional_index(curve: ZeroCurve, hurdle: float, inflation: float, volatility: float = 0.12) -> Floats:
    """The linked annuity with a floor, less a call struck at the first pension grown with prices."""
    cap = cola_index(inflation)
    call = _at_least(linked_index(curve, hurdle), cap, volatility) - cap
    return linked_index(curve, hurdle, floor=True, volatility=volatility) - call


def _at_least(risky: Floats, certain: Floats, volatility: float) -> Floats:
    """The greater of two indices. `valuation.options` would import SciPy, which takes longer than a small run."""
    greater = np.empty_like(risky)
    _expected_greater(risky, certain[0], float(volatility), greater)
    return greater


@kernel
def _expected_greater(forwards: Floats, strikes: Floats, volatility: float, out: Floats) -> None:
    """Black's formula: E[max(X, K)] = F · N(d₁) + K · N(σ√T − d₁), for a lognormal X of mean F."""
    for year in range(YEARS):
        deviation, strike = volatility * math.sqrt(year), strikes[year]
        for start in range(len(out)):
            forward = forwards[start, year]
            if deviation:
                d1 = math.log(forward / strike) / deviation + deviation / 2
                above, below = math.erfc(-d1 / math.sqrt(2)), math.erfc((d1 - deviation) / math.sqrt(2))
                out[start, year] = (forward * above + strike * below) / 2
            else:
                out[start, year] = max(forward, strike)


def reformed_index(reform: Reform, rate: float, compound: bool, *, curve: ZeroCurve, inflation: float) -> Floats:
    """The index that replaces a COLA of `rate`."""
    if reform.kind == "cola_cut":
        return cola_index(max(rate - reform.cut, 0), compound)
    if reform.kind == "cola_freeze":
        return cola_index(rate, compound, reform.years) if rate and reform.years else cola_index(0.0, compound)
    if reform.cola:
        return cola_index(cola_rate(reform.cola, inflation), reform.cola.compound)
    if reform.kind == "conditional_indexation":
        return conditional_index(curve, reform.hurdle, inflation, reform.volatility)
    if reform.floor:
        return linked_index(curve, reform.hurdle, floor=True, volatility=reform.volatility)
    return linked_index(curve, reform.hurdle)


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
