"""Entry age normal values at one rate, by backward recursion. The fit and the attribution of payments need them.

Each recursion runs down the ages with an inner loop over cohorts or ages at hire, which the compiler vectorises. The
kernels allocate nothing, which halves the time that they take to compile.
"""

from typing import NamedTuple

import numpy as np

from valuation._jit import kernel
from valuation.cohort.careers import LAST_WORKING_AGE, Careers, payment_offset
from valuation.cohort.members import ACTIVE_AGES, AGES, SERVICE_YEARS, YOUNGEST_HIRE
from valuation.cohort.plan import Plan
from valuation.curves import Floats

_HIRE_AGES = ACTIVE_AGES - YOUNGEST_HIRE
_RETIRE, _DEFER, _REFUND, _BALANCE, _STAY, _PAY = range(6)
_HIRED = np.arange(YOUNGEST_HIRE, ACTIVE_AGES)
_CELLS = _HIRED * (SERVICE_YEARS + 1) + np.maximum(np.arange(ACTIVE_AGES + 1)[:, None] - _HIRED, 0)


class EntryAgeValues(NamedTuple):
    """Present values before `benefit_scale`: of actives by [age, service], and per dollar of pension by [age]."""

    pvb: Floats
    liability: Floats
    normal_cost: Floats
    """For the coming year, paid when pay is."""
    deferred_annuity: Floats
    retiree_annuity: Floats


class EntryAge:
    """Values a plan at many rates and COLAs.

    The normal cost is the level share of pay that funds all benefits from hire, and the liability is the PVB less the
    value of future normal costs. A liability that would be negative is zero.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._steps = plan, _by_age_reached(plan.careers)
        self._employee, self._retiree = (rates.T.copy() for rates in (plan.mortality.employee, plan.mortality.retiree))

    def values(self, rate: float, cola_rate: float | None = None) -> EntryAgeValues:
        a = self._plan.assumptions
        cola = self._plan.cola_rate if cola_rate is None else cola_rate
        growth, step = (1 + cola, 0.0) if a.cola.compound else (1.0, cola)
        offset, discount = payment_offset(a), 1 / (1 + rate)
        tables, actives = np.empty((3, AGES, AGES)), np.zeros((3, *self._plan.members.pay.shape))
        terms = (discount, offset, growth, step, a.survivor_share, a.retiree_survivor_share, a.normal_age)
        _annuities(self._employee, self._retiree, *terms, np.zeros((4, AGES)), tables)
        pay, (benefits, wages) = self._plan.members.pay, np.zeros((2, _HIRE_AGES))
        _actives(pay, self._steps, self._employee, tables[0], tables[1], discount, offset, benefits, wages, *actives)
        return EntryAgeValues(actives[0], actives[1], actives[2], tables[1].diagonal(), tables[2].diagonal())


def _by_age_reached(c: Careers) -> Floats:
    """What the year of work that ends at an age brings, by [age reached, item, age at hire from the youngest]."""
    pay = np.roll(c.pay, 1, axis=1)
    items = (c.retire * c.early_factor * c.pension, c.defer * c.pension, c.refund * c.balance, c.balance)
    return np.stack([item.take(_CELLS) for item in (*items, 1 - c.retire - c.defer - c.refund, pay)], axis=1)


@kernel
def _annuities(
    employee: Floats,
    retiree: Floats,
    discount: float,
    offset: float,
    growth: float,
    step: float,
    share: float,
    retiree_share: float,
    normal_age: int,
    running: Floats,
    out: Floats,
) -> None:
    """Values of a pension of 1 by [age, age now]: starting then, deferred from then, and in payment.

    The k-th payment is growth^k + k · step, of which one term is always constant. A survivor of the same age is paid
    with the chance p(1 − p): a single-life annuity less a joint-life one.
    """
    single, joint, single_rising, joint_rising = running[0], running[1], running[2], running[3]
    early = discount**offset
    for age in range(AGES - 1, -1, -1):
        for c in range(AGES):
            lives, paid = 1 - retiree[age, c], 1 - offset * retiree[age, c]
            one, both = discount * lives, discount * lives * lives
            single_rising[c] = one * (single_rising[c] + single[c])
            joint_rising[c] = both * (joint_rising[c] + joint[c])
            single[c] = early * paid + one * growth * single[c]
            joint[c] = early * paid * paid + both * growth * joint[c]
        for c in range(AGES):
            life = single[c] + step * single_rising[c]
            survivor = life - joint[c] - step * joint_rising[c]
            out[0, age, c] = out[1, age, c] = life + share * survivor
            out[2, age, c] = life + retiree_share * survivor
        for c in range(AGES if age < normal_age else 0):
            out[1, age, c] = discount * (1 - employee[age, c]) * out[1, age + 1, c]


@kernel(error_model="numpy")
def _actives(
    pay: Floats,
    steps: Floats,
    deaths: Floats,
    annuity: Floats,
    deferred: Floats,
    discount: float,
    offset: float,
    benefits: Floats,
    wages: Floats,
    pvb: Floats,
    liability: Floats,
    cost: Floats,
) -> None:
    """Fills the last three; `benefits` and `wages` hold the running values of one cohort, by age at hire."""
    early = discount**offset
    for age in range(YOUNGEST_HIRE, ACTIVE_AGES):
        hires = age + 1 - YOUNGEST_HIRE
        has_members = False
        for service in range(hires):
            has_members |= pay[age, service] > 0
        if not has_members:
            continue
        for reached in range(max(LAST_WORKING_AGE, age) + 1, YOUNGEST_HIRE, -1):
            dies, now, later = deaths[reached - 1, age], annuity[reached, age], deferred[reached, age]
            lives, at_work = discount * (1 - dies), min(reached - YOUNGEST_HIRE, hires)
            for h in range(at_work):
                exits = (
                    steps[reached, _RETIRE, h] * now + steps[reached, _DEFER, h] * later + steps[reached, _REFUND, h]
                )
                if_alive = exits + steps[reached, _STAY, h] * benefits[h]
                benefits[h] = lives * if_alive + discount * dies * steps[reached, _BALANCE, h]
            for h in range(at_work):
                wages[h] = early * steps[reached, _PAY, h] + lives * steps[reached, _STAY, h] * wages[h]
            if reached == age + 1:
                for h in range(hires):  # until the normal cost is known, `liability` holds the value of future pay
                    first_pay = pay[age, hires - 1 - h] / steps[reached, _PAY, h]
                    pvb[age, hires - 1 - h], liability[age, hires - 1 - h] = (
                        first_pay * benefits[h],
                        first_pay * wages[h],
                    )
        for h in range(hires):
            service, cost_rate = hires - 1 - h, benefits[h] / wages[h]
            liability[age, service] = max(pvb[age, service] - cost_rate * liability[age, service], 0.0)
            cost[age, service] = cost_rate * pay[age, service]
            benefits[h] = wages[h] = 0.0
