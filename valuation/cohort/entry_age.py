"""Entry age normal values at one rate, by backward recursion. The fit and the attribution of payments need them."""

from typing import NamedTuple

import numpy as np

from valuation._jit import kernel
from valuation.cohort.careers import Careers, payment_offset
from valuation.cohort.members import AGES
from valuation.cohort.plan import Plan
from valuation.curves import Floats


class EntryAgeValues(NamedTuple):
    """Present values before `benefit_scale`: of actives by [age, service], and per dollar of pension by [age]."""

    pvb: Floats
    liability: Floats
    normal_cost: Floats
    """For the coming year, paid when pay is."""
    deferred_annuity: Floats
    retiree_annuity: Floats


def entry_age_values(plan: Plan, rate: float, cola_rate: float | None = None) -> EntryAgeValues:
    """The normal cost is the level share of pay that funds all benefits from hire; the liability is PVB less its value.

    A liability that would be negative is zero. `cola_rate` replaces the plan's own.
    """
    a = plan.assumptions
    cola = plan.cola_rate if cola_rate is None else cola_rate
    growth, step = (1 + cola, 0.0) if a.cola.compound else (1.0, cola)
    shares = (a.survivor_share, a.retiree_survivor_share)
    offset, discount, employee = payment_offset(a), 1 / (1 + rate), plan.mortality.employee
    annuity, retiree_annuity = _annuities(plan.mortality.retiree, discount, growth, step, offset, *shares)
    deferred = _deferred(annuity, employee, discount, a.normal_age)
    pvb, liability, cost = _actives(plan.members.pay, plan.careers, employee, annuity, deferred, discount, offset)
    return EntryAgeValues(pvb, liability, cost, deferred.diagonal(), retiree_annuity)


@kernel
def _annuities(
    deaths: Floats, discount: float, growth: float, step: float, offset: float, share: float, retiree_share: float
) -> tuple[Floats, Floats]:
    """Values of a pension of 1 by [age now, age at its start], and of one in payment by [age].

    Its k-th payment is growth^k + k · step, of which one term is always constant. With a survivor of the same age, it
    is paid with the chance p + share · p(1 − p): a single-life annuity, plus `share` of that less a joint-life one.
    """
    future, in_payment = np.zeros((AGES, AGES)), np.zeros(AGES)
    early = discount**offset
    for cohort in range(AGES):
        single = joint = single_rising = joint_rising = 0.0
        for age in range(AGES - 1, -1, -1):
            lives, paid = 1 - deaths[cohort, age], 1 - offset * deaths[cohort, age]
            one, both = discount * lives, discount * lives * lives
            single_rising, joint_rising = one * (single_rising + single), both * (joint_rising + joint)
            single, joint = early * paid + one * growth * single, early * paid * paid + both * growth * joint
            life = single + step * single_rising
            survivor = life - joint - step * joint_rising
            future[cohort, age] = life + share * survivor
            if age == cohort:
                in_payment[age] = life + retiree_share * survivor
    return future, in_payment


@kernel
def _deferred(annuity: Floats, deaths: Floats, discount: float, normal_age: int) -> Floats:
    deferred = annuity.copy()
    for cohort in range(AGES):
        for age in range(normal_age - 1, -1, -1):
            deferred[cohort, age] = discount * (1 - deaths[cohort, age]) * deferred[cohort, age + 1]
    return deferred


@kernel
def _actives(
    pay: Floats, c: Careers, deaths: Floats, annuity: Floats, deferred: Floats, discount: float, offset: float
) -> tuple[Floats, Floats, Floats]:
    pvb, liability, cost = np.zeros_like(pay), np.zeros_like(pay), np.zeros_like(pay)
    early = discount**offset
    for age in range(pay.shape[0]):
        for service in range(pay.shape[1]):
            if pay[age, service] == 0:
                continue
            hired, last = age - service, service + 1
            while c.retire[hired, last] + c.defer[hired, last] + c.refund[hired, last] < 1 - 1e-12:
                last += 1
            benefits = wages = benefits_now = wages_now = 0.0
            for n in range(last, 0, -1):
                dies, retire, defer = deaths[age, hired + n - 1], c.retire[hired, n], c.defer[hired, n]
                stays = (1 - dies) * (1 - retire - defer - c.refund[hired, n])
                pension = retire * c.early_factor[hired, n] * annuity[age, hired + n] + defer * deferred[age, hired + n]
                refunded = dies + (1 - dies) * c.refund[hired, n]
                exits = (1 - dies) * pension * c.pension[hired, n] + refunded * c.balance[hired, n]
                benefits = discount * (exits + stays * benefits)
                wages = early * c.pay[hired, n - 1] + discount * stays * wages
                if n == service + 1:
                    benefits_now, wages_now = benefits, wages
            first_pay = pay[age, service] / c.pay[hired, service]
            pvb[age, service] = first_pay * benefits_now
            liability[age, service] = first_pay * max(benefits_now - benefits / wages * wages_now, 0.0)
            cost[age, service] = benefits / wages * pay[age, service]
    return pvb, liability, cost
