"""Entry age normal values at one rate, by backward recursion. The fit and the attribution of payments need them.

Each recursion runs down the ages with an inner loop over cohorts or ages at hire, which the compiler vectorises. The
kernels allocate nothing, which halves the time that they take to compile.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from valuation._jit import kernel
from valuation.cohort.careers import LAST_WORKING_AGE, CareerRules, Careers, payment_offset, unit_careers
from valuation.cohort.members import ACTIVE_AGES, AGES, SERVICE_YEARS, YOUNGEST_HIRE, Ages
from valuation.cohort.mortality import Mortality
from valuation.cohort.plan import Plan
from valuation.curves import Floats

_HIRE_AGES = ACTIVE_AGES - YOUNGEST_HIRE
_RETIRE, _DEFER, _REFUND, _BALANCE, _STAY, _PAY = range(6)
_EACH_SERVICE = np.ones(SERVICE_YEARS)
_HIRED = np.arange(YOUNGEST_HIRE, ACTIVE_AGES)
_CELLS = _HIRED * (SERVICE_YEARS + 1) + np.maximum(np.arange(ACTIVE_AGES + 1)[:, None] - _HIRED, 0)


class EntryAgeValues(NamedTuple):
    """Present values before the plan's scales: of actives by [cohort, service], and per dollar of pension by [age].

    The cohorts are the ages at which the plan has active members, youngest first.
    """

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
        self._plan, a = plan, plan.assumptions
        self.cohorts = (plan.members.pay @ _EACH_SERVICE).nonzero()[0]
        if plan.rate_tables:
            self._steps, self._employee_rate = _by_age_reached(plan.careers), 1.0
        else:
            self._steps, self._employee_rate = _scheduled_steps(CareerRules.of(a)), a.employee_rate
        self._deaths = _by_age_and_cohort(plan.mortality)

    def values(self, rate: float) -> EntryAgeValues:
        _, actives, annuities = self._sums(np.array([[rate, self._plan.cola_rate]]))
        return EntryAgeValues(actives[0], actives[1], actives[2], annuities[4], annuities[5])

    def totals(self, cases: Floats) -> Floats:
        """For each row (rate, COLA): the liability to those not yet retired, the normal cost, and `retiree_annuity`."""
        return self._sums(cases)[0]

    def _sums(self, cases: Floats) -> tuple[Floats, Floats, Floats]:
        a, members = self._plan.assumptions, self._plan.members
        totals, annuities = np.empty((len(cases), 2 + AGES)), np.empty((6, AGES))
        actives, running = np.zeros((3, len(self.cohorts), SERVICE_YEARS)), np.zeros((2, _HIRE_AGES))
        people = (self.cohorts, members.pay, members.deferred_pensions, *self._deaths, self._steps, self._employee_rate)
        rules = (payment_offset(a), a.cola.compound, a.survivor_share, a.retiree_survivor_share, a.normal_age)
        _each_case(
            cases, *people, *rules, np.empty((2, ACTIVE_AGES + 1, ACTIVE_AGES)), running, annuities, actives, totals
        )
        return totals, actives, annuities


@lru_cache(maxsize=16)
def _by_age_and_cohort(mortality: Mortality) -> tuple[Floats, Floats]:
    return mortality.employee.T.copy(), mortality.retiree.T.copy()


@lru_cache(maxsize=32)
def _scheduled_steps(rules: CareerRules) -> Floats:
    return _by_age_reached(unit_careers(rules))


def _by_age_reached(c: Careers) -> Floats:
    """What the year of work that ends at an age brings, by [age reached, item, age at hire from the youngest]."""
    pay = np.roll(c.pay, 1, axis=1)
    items = (c.retire * c.early_factor * c.pension, c.defer * c.pension, c.refund * c.balance, c.balance)
    return np.stack([item.take(_CELLS) for item in (*items, 1 - c.retire - c.defer - c.refund, pay)], axis=1)


@kernel
def _each_case(
    cases: Floats,
    cohorts: Ages,
    pay: Floats,
    deferred_pensions: Floats,
    employee: Floats,
    retiree: Floats,
    steps: Floats,
    employee_rate: float,
    offset: float,
    compound: bool,
    share: float,
    retiree_share: float,
    normal_age: int,
    tables: Floats,
    running: Floats,
    annuities: Floats,
    actives: Floats,
    totals: Floats,
) -> None:
    """Fills `totals`, and leaves the last case's values in `annuities` and `actives`."""
    for case in range(len(cases)):
        discount, cola = 1 / (1 + cases[case, 0]), cases[case, 1]
        growth, step = (1 + cola, 0.0) if compound else (1.0, cola)
        _annuities(
            employee, retiree, discount, offset, growth, step, share, retiree_share, normal_age, annuities, tables
        )
        liability, cost = _actives(
            cohorts, pay, steps, employee_rate, employee, tables, discount, offset, running, actives
        )
        for age in range(AGES):
            liability += deferred_pensions[age] * annuities[4, age]
            totals[case, 2 + age] = annuities[5, age]
        totals[case, 0], totals[case, 1] = liability, cost


@kernel(fastmath={"contract"})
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
    """Fills `out` with the values of a pension of 1 by [age, age now]: starting then, and deferred from then.

    `running` holds four sums by age now, and then today's values of a deferred pension and of one in payment.
    The k-th payment is growth^k + k · step, of which one term is always constant. A survivor of the same age is paid
    with the chance p(1 − p): a single-life annuity less a joint-life one.
    """
    single, joint, single_rising, joint_rising = running[0], running[1], running[2], running[3]
    early = discount**offset
    for c in range(AGES):
        single[c] = joint[c] = single_rising[c] = joint_rising[c] = 0.0
    for age in range(AGES - 1, -1, -1):
        # Only active members look back from their age now.
        cohorts, deaths, row = max(age + 1, ACTIVE_AGES), retiree[age], min(age, ACTIVE_AGES)
        starting, deferred, actives = (
            out[0, row],
            out[1, row],
            ACTIVE_AGES if YOUNGEST_HIRE <= age <= ACTIVE_AGES else 0,
        )
        for c in range(cohorts if step else 0):
            lives = 1 - deaths[c]
            single_rising[c] = discount * lives * (single_rising[c] + single[c])
            joint_rising[c] = discount * lives * lives * (joint_rising[c] + joint[c])
        for c in range(cohorts):
            lives, paid = 1 - deaths[c], 1 - offset * deaths[c]
            single[c] = early * paid + discount * growth * lives * single[c]
            joint[c] = early * paid * paid + discount * growth * lives * lives * joint[c]
        for c in range(actives):
            life = single[c] + step * single_rising[c]
            starting[c] = life + share * (life - joint[c] - step * joint_rising[c])
        if age < normal_age:
            waiting, later = employee[age], out[1, age + 1]
            for c in range(ACTIVE_AGES):
                deferred[c] = discount * (1 - waiting[c]) * later[c]
        else:
            for c in range(actives):
                deferred[c] = starting[c]
        life = single[age] + step * single_rising[age]
        survivor = life - joint[age] - step * joint_rising[age]
        running[4, age] = deferred[age] if age < normal_age else life + share * survivor
        running[5, age] = life + retiree_share * survivor


@kernel(error_model="numpy", fastmath={"contract"})
def _actives(
    cohorts: Ages,
    pay: Floats,
    steps: Floats,
    employee_rate: float,
    deaths: Floats,
    annuities: Floats,
    discount: float,
    offset: float,
    running: Floats,
    out: Floats,
) -> tuple[float, float]:
    """Fills `out` with the PVB, liability and normal cost, and adds up the last two.

    `running` holds one cohort's values by age at hire.
    """
    early, total_liability, total_cost = discount**offset, 0.0, 0.0
    benefits, wages, pvb, liability, cost = running[0], running[1], out[0], out[1], out[2]
    for cohort, age in enumerate(cohorts):
        hires = age + 1 - YOUNGEST_HIRE
        for reached in range(max(LAST_WORKING_AGE, age) + 1, YOUNGEST_HIRE, -1):
            dies, year = deaths[reached - 1, age], steps[reached]
            lives, at_work = discount * (1 - dies), min(reached - YOUNGEST_HIRE, hires)
            now, later = lives * annuities[0, reached, age], lives * annuities[1, reached, age]
            on_leaving, on_death = lives * employee_rate, discount * dies * employee_rate
            for h in range(at_work):
                pensions = year[_RETIRE, h] * now + year[_DEFER, h] * later
                refunds = year[_REFUND, h] * on_leaving + year[_BALANCE, h] * on_death
                benefits[h] = pensions + refunds + lives * year[_STAY, h] * benefits[h]
                wages[h] = early * year[_PAY, h] + lives * year[_STAY, h] * wages[h]
            if reached == age + 1:
                for h in range(hires):  # until the normal cost is known, `liability` holds the value of future pay
                    service = hires - 1 - h
                    first_pay = pay[age, service] / year[_PAY, h]
                    pvb[cohort, service], liability[cohort, service] = first_pay * benefits[h], first_pay * wages[h]
        for h in range(hires):
            service, cost_rate = hires - 1 - h, benefits[h] / wages[h]
            liability[cohort, service] = max(pvb[cohort, service] - cost_rate * liability[cohort, service], 0.0)
            cost[cohort, service] = cost_rate * pay[age, service]
            total_liability += liability[cohort, service]
            total_cost += cost[cohort, service]
            benefits[h] = wages[h] = 0.0
    return total_liability, total_cost
