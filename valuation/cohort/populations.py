"""Default member tables, drawn from a few means."""

import math
from functools import lru_cache

import numpy as np

from models.cohort import Assumptions, Population
from models.errors import InputError
from valuation._jit import kernel
from valuation.cohort.careers import Careers, schedule
from valuation.cohort.members import ACTIVE_AGES, AGES, SERVICE_YEARS, Ages, Members
from valuation.curves import Floats

_HIRE_AGES = np.arange(18, 70)
_HIRES = (_HIRE_AGES - 17) * np.exp(-(_HIRE_AGES - 17) / 8)
_AGE = np.arange(AGES)
# As actuaries group members into bands, one cohort stands for this many ages. It moves values by under 0.5%.
_BAND_YEARS = 5
_CELLS = len(_HIRE_AGES) * SERVICE_YEARS // _BAND_YEARS + len(_HIRE_AGES)

_BENEFICIARY_SPREAD, _BENEFICIARY_RANGE = 9.5, 45
# Older pensioners retired on lower pay, and more of them are survivors.
_RELATIVE_PENSION = 0.98 ** np.abs(_AGE - 62)

_DEFERRED = np.exp(-(((_AGE - 50) / 9) ** 2) / 2) * ((_AGE >= 28) & (_AGE <= 70))
_DEFERRED_SERVICE, _DEFERRED_PAY = 10, 0.8


def default_members(
    population: Population, assumptions: Assumptions, tables: Careers, *, payroll: float, pensions: float
) -> Members:
    """Members with the population's means, who earn `payroll` and draw `pensions` a year. Counts are shares of 1."""
    actives = default_actives(population.active_age, population.active_service, tables)
    pay = actives * _merit_scale(tuple(assumptions.merit.items()))
    deferred = population.deferred_per_active * _DEFERRED_SERVICE * assumptions.multiplier * _DEFERRED_PAY * payroll
    retirees, shares = default_beneficiaries(population.beneficiary_age)
    return Members(
        actives, pay * (payroll / pay.sum()), deferred * _DEFERRED / _DEFERRED.sum(), retirees, pensions * shares
    )


@lru_cache(maxsize=8)
def _merit_scale(merit: tuple[tuple[int, float], ...]) -> Floats:
    return np.cumprod(np.append(1.0, 1 + schedule(dict(merit), np.arange(SERVICE_YEARS - 1))))


def default_actives(mean_age: float, mean_service: float, tables: Careers) -> Floats:
    """Shares by [age, service]: the workforce that steady hiring leaves, tilted as little as possible to the means.

    The tilt exp(a · age + b · service) is the closest in relative entropy, and is found by Newton's method.
    """
    age, service, weights = np.empty(_CELLS, np.int64), np.empty(_CELLS, np.int64), np.empty(_CELLS)
    cells = _steady_workforce(tables, age, service, weights)
    age, service, weights = age[:cells], service[:cells], weights[:cells]
    if _tilt(weights, np.subtract(age, mean_age, dtype=float), np.subtract(service, mean_service, dtype=float)):
        actives = np.zeros((ACTIVE_AGES, SERVICE_YEARS))
        actives[age, service] = weights
        return actives
    raise InputError(
        f"no workforce under these rules has a mean age of {mean_age:g} with {mean_service:g} years of service"
    )


@kernel
def _steady_workforce(c: Careers, ages: Ages, services: Ages, members: Floats) -> int:
    """Lists who is left of each year's hires, at one age in each band. Returns the length of the list."""
    cells = 0
    for i, hired in enumerate(_HIRE_AGES):
        left, service = _HIRES[i], 0
        while left > 1e-9:
            if (hired + service) % _BAND_YEARS == _BAND_YEARS // 2:
                ages[cells], services[cells], members[cells] = hired + service, service, left
                cells += 1
            service += 1
            left *= 1 - c.retire[hired, service] - c.defer[hired, service] - c.refund[hired, service]
    return cells


@kernel(error_model="numpy")
def _tilt(weights: Floats, x: Floats, y: Floats) -> bool:
    """Tilts `weights` until they add up to 1, and the means of x and y are 0. False if they cannot be."""
    for _ in range(60):
        total = mean_x = mean_y = xx = xy = yy = 0.0
        for weight in weights:
            total += weight
        for i in range(len(weights)):
            weights[i] = w = weights[i] / total
            mean_x, mean_y = mean_x + w * x[i], mean_y + w * y[i]
            xx, xy, yy = xx + w * x[i] * x[i], xy + w * x[i] * y[i], yy + w * y[i] * y[i]
        if abs(mean_x) < 1e-6 and abs(mean_y) < 1e-6:
            return True
        xx, xy, yy = xx - mean_x * mean_x + 1e-9, xy - mean_x * mean_y, yy - mean_y * mean_y + 1e-9
        a, b = (yy * mean_x - xy * mean_y) / (xx * yy - xy * xy), (xx * mean_y - xy * mean_x) / (xx * yy - xy * xy)
        brake = max(1.0, abs(a) / 0.1, abs(b) / 0.1)
        for i in range(len(weights)):
            weights[i] *= math.exp(-(a * x[i] + b * y[i]) / brake)
    return False


@lru_cache(maxsize=256)
def default_beneficiaries(mean_age: float) -> tuple[Floats, Floats]:
    """Shares of beneficiaries, and of their pensions, by age. Ages follow a gamma law. The arrays are shared."""
    shares = np.zeros((2, AGES))
    _beneficiaries(float(mean_age), shares[0], shares[1])
    return shares[0], shares[1]


@kernel
def _beneficiaries(mean_age: float, counts: Floats, pensions: Floats) -> None:
    shape, all_counts, all_pensions = (_BENEFICIARY_RANGE / _BENEFICIARY_SPREAD) ** 2, 0.0, 0.0
    for age in range(AGES):
        above_youngest = age - mean_age + _BENEFICIARY_RANGE
        if above_youngest > 0:
            counts[age] = math.exp((shape - 1) * math.log(above_youngest) - above_youngest * shape / _BENEFICIARY_RANGE)
            pensions[age] = counts[age] * _RELATIVE_PENSION[age]
            all_counts, all_pensions = all_counts + counts[age], all_pensions + pensions[age]
    for age in range(AGES):
        counts[age], pensions[age] = counts[age] / all_counts, pensions[age] / all_pensions
