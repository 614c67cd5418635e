"""A plan's members, by age and service."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.errors import InputError
from valuation.curves import Floats

AGES = 121
YOUNGEST_HIRE = 14
ACTIVE_AGES = 90
SERVICE_YEARS = ACTIVE_AGES - YOUNGEST_HIRE + 1
# On tables this small, a product with ones is several times as fast as a sum.
_ONES, _YEARS = np.ones(AGES), np.arange(AGES, dtype=float)

Ages = NDArray[np.int64]
Status = Literal["active", "deferred", "retired"]
STATUSES: tuple[Status, ...] = ("active", "deferred", "retired")


class Group(NamedTuple):
    """`members` who are alike. `amount` is each one's pay in the coming year, or yearly pension."""

    status: Status
    age: int
    service: int
    members: float
    amount: float


@dataclass(frozen=True, eq=False)
class Members:
    """Counts and yearly dollar totals: of actives by [age, service], and of the others by [age]."""

    actives: Floats
    pay: Floats
    deferred_pensions: Floats
    retirees: Floats
    pensions: Floats

    @classmethod
    def of(cls, groups: Iterable[Group]) -> Self:
        actives, pay = np.zeros((2, ACTIVE_AGES, SERVICE_YEARS))
        deferred_pensions, retirees, pensions = np.zeros((3, AGES))
        for group in groups:
            check_group(group)
            status, age, service, count, amount = group
            if status == "active":
                actives[age, service] += count
                pay[age, service] += count * amount
            elif status == "deferred":
                deferred_pensions[age] += count * amount
            else:
                retirees[age] += count
                pensions[age] += count * amount
        return cls(actives, pay, deferred_pensions, retirees, pensions)

    @cached_property
    def payroll(self) -> float:
        return float(self.pay.sum())

    @property
    def active_age(self) -> float | None:
        return _mean(self.actives @ _ONES[:SERVICE_YEARS])

    @property
    def active_service(self) -> float | None:
        return _mean(_ONES[:ACTIVE_AGES] @ self.actives)

    @property
    def beneficiary_age(self) -> float | None:
        return _mean(self.retirees)


def check_group(group: Group) -> None:
    status, age, service, count, amount = group
    if status not in STATUSES:
        raise InputError(f"status must be active, deferred or retired (found {status!r})")
    youngest, oldest = (0, AGES - 1) if status == "retired" else (YOUNGEST_HIRE, ACTIVE_AGES - 1)
    if not youngest <= age <= oldest:
        raise InputError(f"the age of {status} members must be {youngest} to {oldest} (found {age})")
    if status == "active" and not 0 <= service <= age - YOUNGEST_HIRE:
        raise InputError(f"a member aged {age} cannot have {service} years of service")
    if not (0 <= count < np.inf and 0 <= amount < np.inf):
        raise InputError(f"counts and amounts must be finite and not negative (found {count} and {amount})")


def _mean(counts: Floats) -> float | None:
    total = counts.dot(_ONES[: len(counts)])
    return float(counts.dot(_YEARS[: len(counts)]) / total) if total else None
