"""Default member tables, drawn from a few means."""

import numpy as np
from numpy.typing import ArrayLike

from models.cohort import Assumptions, Population
from models.errors import InputError
from valuation.cohort.careers import Careers, schedule
from valuation.cohort.members import ACTIVE_AGES, AGES, SERVICE_YEARS, Members
from valuation.curves import Floats

_HIRE_AGES = np.arange(18, 70)
_HIRES = (_HIRE_AGES - 17) * np.exp(-(_HIRE_AGES - 17) / 8)
_AGE = np.arange(AGES)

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
    merit = np.cumprod(np.append(1.0, 1 + schedule(assumptions.merit, np.arange(SERVICE_YEARS - 1))))
    pay = actives * merit
    deferred = population.deferred_per_active * _DEFERRED_SERVICE * assumptions.multiplier * _DEFERRED_PAY * payroll
    retirees, shares = default_beneficiaries(population.beneficiary_age)
    return Members(
        actives, pay * (payroll / pay.sum()), deferred * _DEFERRED / _DEFERRED.sum(), retirees, pensions * shares
    )


def default_actives(mean_age: float, mean_service: float, tables: Careers) -> Floats:
    """Shares by [age, service]: the workforce that steady hiring leaves, tilted as little as possible to the means.

    The tilt exp(a · age + b · service) is the closest in relative entropy, and is found by Newton's method.
    """
    stays = np.maximum(1 - tables.retire - tables.defer - tables.refund, 0)[_HIRE_AGES]
    stays[:, 0] = 1
    steady = _HIRES[:, None] * np.cumprod(stays, axis=1)
    hire, service = np.nonzero(steady > 1e-9)
    age, weights = _HIRE_AGES[hire] + service, steady[hire, service]
    gaps = np.array([age - mean_age, service - mean_service])
    for _ in range(60):
        weights = weights / weights.sum()
        miss = gaps @ weights
        if np.abs(miss).max() < 1e-6:
            actives = np.zeros((ACTIVE_AGES, SERVICE_YEARS))
            actives[age, service] = weights
            return actives
        step = np.linalg.solve((gaps * weights) @ gaps.T - np.outer(miss, miss) + 1e-9 * np.eye(2), miss)
        weights = weights * np.exp(-(step / max(1, np.abs(step).max() / 0.1)) @ gaps)
    raise InputError(
        f"no workforce under these rules has a mean age of {mean_age:g} with {mean_service:g} years of service"
    )


def default_beneficiaries(mean_age: ArrayLike) -> tuple[Floats, Floats]:
    """Shares of beneficiaries, and of their pensions, by age along the last axis. Ages follow a gamma law."""
    above_youngest = np.maximum(_AGE - np.asarray(mean_age, dtype=float)[..., None] + _BENEFICIARY_RANGE, 0)
    shape = (_BENEFICIARY_RANGE / _BENEFICIARY_SPREAD) ** 2
    counts = above_youngest ** (shape - 1) * np.exp(-above_youngest * shape / _BENEFICIARY_RANGE)
    pensions = counts * _RELATIVE_PENSION
    return counts / counts.sum(axis=-1, keepdims=True), pensions / pensions.sum(axis=-1, keepdims=True)
