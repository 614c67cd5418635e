"""What happens to a member hired at each age: pay, the pension earned, and the chances of leaving."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from models.cohort import Assumptions
from models.errors import InputError
from valuation.cohort.members import ACTIVE_AGES, SERVICE_YEARS
from valuation.curves import Floats

LAST_WORKING_AGE = 79

_SERVICE = np.arange(SERVICE_YEARS + 1)
_AGE = np.arange(ACTIVE_AGES)[:, None] + _SERVICE
_NOT_OF_CAREERS = {"cola", "employee_rate", "inflation", "real_wage_growth"}
_SCHEDULES = {"merit", "termination", "retirement"}
_single_terms = attrgetter(*sorted(Assumptions.model_fields.keys() - _NOT_OF_CAREERS - _SCHEDULES))


class Careers(NamedTuple):
    """Tables by [age at hire, completed service]. Amounts are per dollar of the first year's pay."""

    pay: Floats
    """In the year that then begins."""
    pension: Floats
    """Earned so far, if unreduced."""
    balance: Floats
    """The member's own contributions, with interest."""
    retire: Floats
    """The chance, on completing this service, of starting a pension; `defer` and `refund` are the other exits."""
    defer: Floats
    refund: Floats
    early_factor: Floats


def careers(
    assumptions: Assumptions,
    *,
    pay_growth: Floats | None = None,
    termination: Floats | None = None,
    retirement: Floats | None = None,
) -> Careers:
    """Tables by [age, service] replace the schedules in `assumptions`; their last row and column hold beyond them.

    `pay_growth` and `termination` are for the year that begins at that age and service. `retirement` is the chance of
    retiring on reaching them, and decides by itself who may retire.
    """
    given = (pay_growth, termination, retirement)
    is_scheduled = all(table is None for table in given)
    unit = unit_careers(CareerRules.of(assumptions)) if is_scheduled else _careers(assumptions, *given)
    return unit._replace(balance=unit.balance * assumptions.employee_rate)


@dataclass(frozen=True)
class CareerRules:
    """Equal for all assumptions that give the same careers, which lets plans share them."""

    wage_growth: float
    terms: tuple[object, ...]
    assumptions: Assumptions = field(compare=False)

    @classmethod
    def of(cls, a: Assumptions) -> "CareerRules":
        schedules = (tuple(a.merit.items()), tuple(a.termination.items()), tuple(a.retirement.items()))
        return cls(a.wage_growth, (_single_terms(a), schedules), a)


@lru_cache(maxsize=8)
def unit_careers(rules: CareerRules) -> Careers:
    """With balances as if members paid in all of their pay. The arrays are shared, and must not be changed."""
    return _careers(rules.assumptions, None, None, None)


def _careers(
    a: Assumptions, pay_growth: Floats | None, termination: Floats | None, retirement: Floats | None
) -> Careers:
    """Scheduled raises are the same at every age, so amounts are found for one age at hire."""
    growth = _table(pay_growth, "pay_growth", a.wage_growth + schedule(a.merit, _SERVICE[None]))
    pay: Floats = np.cumprod(_delayed(1 + growth, 1.0), axis=1, dtype=np.float64)

    earned = np.cumsum(_delayed(pay, 0.0), axis=1)
    averaged = np.minimum(_SERVICE, a.final_average_years)
    final_average = (earned - earned[:, _SERVICE - averaged]) / np.maximum(averaged, 1)
    pension = final_average * np.minimum(a.multiplier * _SERVICE, a.max_replacement or np.inf)

    interest = (1 + a.refund_interest) ** _SERVICE
    paid_in = pay / (interest * (1 + a.refund_interest) ** payment_offset(a))
    balance = np.cumsum(_delayed(paid_in, 0.0), axis=1) * interest

    amounts = (np.repeat(table, ACTIVE_AGES // len(table), axis=0) for table in (pay, pension, balance))
    if termination is None and retirement is None:
        return Careers(*amounts, *_scheduled_exits(replace(CareerRules.of(a), wage_growth=0.0)))
    return Careers(*amounts, *_exits(a, termination, retirement))


@lru_cache(maxsize=8)
def _scheduled_exits(rules: CareerRules) -> tuple[Floats, ...]:
    return _exits(rules.assumptions, None, None)


def _exits(a: Assumptions, termination: Floats | None, retirement: Floats | None) -> tuple[Floats, ...]:
    """The last four of `Careers`."""
    vested = a.vesting_years <= _SERVICE
    unreduced = (a.normal_age <= _AGE) | (a.unreduced_service <= _SERVICE)
    eligible = unreduced | (a.early_age <= _AGE)
    by_age = schedule(a.retirement, np.arange(_AGE.max() + 1))[_AGE]
    retire = _table(retirement, "retirement", np.where(unreduced, by_age, a.early_retirement_rate * eligible))
    retire = np.where(_AGE > LAST_WORKING_AGE, 1.0, retire)
    leave = _delayed(_table(termination, "termination", schedule(a.termination, _SERVICE[None])), 0.0)
    may_retire = eligible if retirement is None else retire > 0
    leave = np.where(may_retire & vested, 0.0, leave * (1 - retire))
    early_factor = np.where(unreduced, 1.0, np.maximum(1 - a.early_reduction * (a.normal_age - _AGE), 0.0))
    return retire * vested, leave * vested, (retire + leave) * ~vested, early_factor


def schedule(points: Mapping[int, float], at: np.ndarray) -> Floats:
    """Linear between the points, and flat beyond them."""
    known, values = zip(*sorted(points.items()), strict=True)
    return np.asarray(np.interp(at, known, values))


def payment_offset(assumptions: Assumptions) -> float:
    """How far into each year pay and pensions are paid."""
    return 0.5 if assumptions.payment_timing == "middle" else 0.0


def _table(given: Floats | None, name: str, default: Floats) -> Floats:
    if given is None:
        return default
    if given.ndim != 2 or not given.size or not ((given >= 0) & (given <= 1)).all():
        raise InputError(f"{name} must be a table by age and service, of rates from 0 to 1, without gaps")
    return np.asarray(given[np.minimum(_AGE, len(given) - 1), np.minimum(_SERVICE, given.shape[1] - 1)], dtype=float)


def _delayed(table: Floats, first: float) -> Floats:
    """Each column moved on by a year of service."""
    return np.hstack([np.full((len(table), 1), first), table[:, :-1]])
