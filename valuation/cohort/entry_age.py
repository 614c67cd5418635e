"""Entry age normal values at one rate, by backward recursion. The fit and the attribution of payments need them.

Each recursion runs down the ages with a vector of cohorts or of ages at hire, so its tables are flat and padded to
whole vectors. The kernels allocate nothing, which halves the time that they take to compile.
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
from valuation.projection.aligned import aligned_empty
from valuation.projection.vectors import WIDTH, load, spread, store

_COHORTS, _HIRES = (-(-count // WIDTH) * WIDTH for count in (AGES, ACTIVE_AGES - YOUNGEST_HIRE))
_RETIRE, _DEFER, _REFUND, _BALANCE, _STAY, _PAY, _STEP = range(0, 7 * WIDTH, WIDTH)
_EACH_SERVICE = np.ones(SERVICE_YEARS)

# Places in the kernels' room to work: two tables of annuities by [age, age now], two vectors, and five for each cohort.
_STARTING, _DEFERRED, _LANES = (n * (ACTIVE_AGES + 1) * _COHORTS for n in range(3))
_OF_COHORTS = _LANES + 2 * WIDTH
_BENEFITS, _WAGES, _BENEFITS_NOW, _WAGES_NOW, _COST_RATES, _OF_ONE = range(0, 6 * WIDTH, WIDTH)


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


class _Terms(NamedTuple):
    cohorts: Ages
    pay: Floats
    deferred_pensions: Floats
    employee_deaths: Floats
    retiree_deaths: Floats
    steps: Floats
    employee_rate: float
    offset: float
    compound: bool
    survivor_share: float
    retiree_survivor_share: float
    normal_age: int


class EntryAge:
    """Values a plan at many rates and COLAs.

    The normal cost is the level share of pay that funds all benefits from hire, and the liability is the PVB less the
    value of future normal costs. A liability that would be negative is zero.
    """

    def __init__(self, plan: Plan) -> None:
        a, members = plan.assumptions, plan.members
        self.cohorts, self._cola = (members.pay @ _EACH_SERVICE).nonzero()[0], plan.cola_rate
        if plan.rate_tables:
            self.careers, self.balance_scale, steps = plan.careers, 1.0, _steps(plan.careers)
        else:
            (self.careers, steps), self.balance_scale = _scheduled(CareerRules.of(a)), a.employee_rate
        people = (self.cohorts, members.pay, members.deferred_pensions, *_by_age_and_cohort(plan.mortality), steps)
        rules = (payment_offset(a), a.cola.compound, a.survivor_share, a.retiree_survivor_share, a.normal_age)
        self._terms = _Terms(*people, self.balance_scale, *rules)
        self._room = aligned_empty(_OF_COHORTS + len(self.cohorts) * _OF_ONE)

    def values(self, rate: float) -> EntryAgeValues:
        _, actives, annuities = self._sums([rate], [self._cola])
        return EntryAgeValues(*actives[0], *annuities)

    def of_actives(self, rates: list[float]) -> Floats:
        """The first three of `values`, by [rate, value, cohort, service]."""
        return self._sums(rates, [self._cola])[1]

    def totals(self, rates: list[float], colas: list[float]) -> Floats:
        """By [rate, COLA]: the liability to those not yet retired, the normal cost, and then `retiree_annuity`."""
        return self._sums(rates, colas)[0]

    def _sums(self, rates: list[float], colas: list[float]) -> tuple[Floats, Floats, Floats]:
        totals, annuities = np.empty((len(rates), len(colas), 2 + AGES)), np.empty((2, AGES))
        actives = np.zeros((len(rates), 3, len(self.cohorts), SERVICE_YEARS))
        cases = np.array(rates, dtype=float), np.array(colas, dtype=float)
        _each_case(*cases, self._terms, self._room, annuities, actives, totals)
        return totals, actives, annuities


@lru_cache(maxsize=16)
def _by_age_and_cohort(mortality: Mortality) -> tuple[Floats, Floats]:
    deaths = aligned_empty(2 * AGES * _COHORTS).reshape(2, AGES, _COHORTS)
    deaths[:, :, :AGES], deaths[:, :, AGES:] = (mortality.employee.T, mortality.retiree.T), 1
    return deaths[0].ravel(), deaths[1].ravel()


@lru_cache(maxsize=8)
def _scheduled(rules: CareerRules) -> tuple[Careers, Floats]:
    return unit_careers(rules), _steps(unit_careers(rules))


def _steps(careers: Careers) -> Floats:
    """What the year of work that ends at an age brings, by [vector of ages at hire, age reached, item, lane]."""
    steps = aligned_empty(_HIRES // WIDTH * (ACTIVE_AGES + 1) * _STEP)
    steps[:] = 0
    _fill_steps(careers, steps)
    return steps


@kernel(inline="always")
def _place(hired: int, reached: int) -> int:
    vector, lane = (hired - YOUNGEST_HIRE) // WIDTH, (hired - YOUNGEST_HIRE) % WIDTH
    return (vector * (ACTIVE_AGES + 1) + reached) * _STEP + lane


@kernel
def _fill_steps(c: Careers, steps: Floats) -> None:
    for reached in range(YOUNGEST_HIRE + 1, ACTIVE_AGES + 1):
        for hired in range(YOUNGEST_HIRE, reached):
            at, n = _place(hired, reached), reached - hired
            retire, defer, refund = c.retire[hired, n], c.defer[hired, n], c.refund[hired, n]
            steps[at + _RETIRE] = retire * c.early_factor[hired, n] * c.pension[hired, n]
            steps[at + _DEFER] = defer * c.pension[hired, n]
            steps[at + _REFUND], steps[at + _BALANCE] = refund * c.balance[hired, n], c.balance[hired, n]
            steps[at + _STAY], steps[at + _PAY] = 1 - retire - defer - refund, c.pay[hired, n - 1]


@kernel
def _each_case(
    rates: Floats, colas: Floats, terms: _Terms, room: Floats, annuities: Floats, actives: Floats, totals: Floats
) -> None:
    """Fills `totals`. Leaves each rate's values at the last COLA in `actives`, and the last case's in `annuities`."""
    for r in range(len(rates)):
        for c in range(len(colas)):
            discount = 1 / (1 + rates[r])
            _annuities(terms, discount, colas[c], room, annuities)
            liability, cost = _actives(terms, discount, room, actives[r])
            for age in range(AGES):
                liability += terms.deferred_pensions[age] * annuities[0, age]
                totals[r, c, 2 + age] = annuities[1, age]
            totals[r, c, 0], totals[r, c, 1] = liability, cost


@kernel(fastmath={"contract"})
def _annuities(terms: _Terms, discount: float, cola: float, room: Floats, today: Floats) -> None:
    """Fills the tables in `room` with the values of a pension of 1: starting at an age, and deferred from it.

    `today` gets the values by age now of a deferred pension and of one in payment.
    The k-th payment is growth^k + k · step, of which one term is always constant. A survivor of the same age is paid
    with the chance p(1 − p): a single-life annuity less a joint-life one.
    """
    growth, step = (1 + cola, 0.0) if terms.compound else (1.0, cola)
    early, employee_deaths, retiree_deaths = discount**terms.offset, terms.employee_deaths, terms.retiree_deaths
    for first in range(0, AGES, WIDTH):
        single = joint = single_rising = joint_rising = deferred = spread(0.0)
        # Only active members look back from their age now.
        youngest = min(first, YOUNGEST_HIRE) if first < ACTIVE_AGES else first
        for age in range(AGES - 1, youngest - 1, -1):
            at = age * _COHORTS + first
            deaths = load(retiree_deaths, at)
            lives, paid = 1 - deaths, 1 - terms.offset * deaths
            if step:
                single_rising = discount * lives * (single_rising + single)
                joint_rising = discount * lives * lives * (joint_rising + joint)
            single = early * paid + discount * growth * lives * single
            joint = early * paid * paid + discount * growth * lives * lives * joint
            if age > ACTIVE_AGES and age >= first + WIDTH:
                continue
            life = single + step * single_rising
            survivor = life - joint - step * joint_rising
            starting = life + terms.survivor_share * survivor
            deferred = discount * (1 - load(employee_deaths, at)) * deferred if age < terms.normal_age else starting
            if age <= ACTIVE_AGES:
                store(room, _STARTING + at, starting)
                store(room, _DEFERRED + at, deferred)
            if first <= age < first + WIDTH:
                store(room, _LANES, deferred)
                store(room, _LANES + WIDTH, life + terms.retiree_survivor_share * survivor)
                today[0, age], today[1, age] = room[_LANES + age - first], room[_LANES + WIDTH + age - first]


@kernel(error_model="numpy", fastmath={"contract"}, _nrt=False)
def _actives(terms: _Terms, discount: float, room: Floats, out: Floats) -> tuple[float, float]:
    """Fills `out` with the PVB, liability and normal cost by [cohort, service], and adds up the last two."""
    cohorts, pay, total_liability, total_cost = terms.cohorts, terms.pay, 0.0, 0.0
    for youngest in range(YOUNGEST_HIRE, cohorts[-1] + 1 if len(cohorts) else 0, WIDTH):
        _back_to_hire(terms, youngest, discount, room)
        for cohort, age in enumerate(cohorts):
            own, first_pays = room[_OF_COHORTS + cohort * _OF_ONE :], terms.steps[_place(youngest, age + 1) + _PAY :]
            for lane in range(min(WIDTH, age + 1 - youngest)):
                service, cost_rate = np.uint64(age - youngest - lane), own[_COST_RATES + lane]
                members = pay[age, service] / first_pays[lane]
                pvb, cost = members * own[_BENEFITS_NOW + lane], cost_rate * pay[age, service]
                liability = max(pvb - cost_rate * members * own[_WAGES_NOW + lane], 0.0)
                out[0, cohort, service], out[1, cohort, service], out[2, cohort, service] = pvb, liability, cost
                total_liability, total_cost = total_liability + liability, total_cost + cost
    return total_liability, total_cost


@kernel(error_model="numpy", fastmath={"contract"}, _nrt=False)
def _back_to_hire(terms: _Terms, youngest: int, discount: float, room: Floats) -> None:
    """For each cohort and a vector of ages at hire: the values today of benefits and pay, and their ratio at hire."""
    early, cohorts, steps, deaths = discount**terms.offset, terms.cohorts, terms.steps, terms.employee_deaths
    first = 0
    while cohorts[first] < youngest:
        first += 1
    for cohort in range(first, len(cohorts)):
        store(room, _OF_COHORTS + cohort * _OF_ONE + _BENEFITS, spread(0.0))
        store(room, _OF_COHORTS + cohort * _OF_ONE + _WAGES, spread(0.0))
    for reached in range(max(LAST_WORKING_AGE, cohorts[-1]) + 1, youngest, -1):
        at, just_hired = _place(youngest, reached), reached - 1 - youngest
        retire, defer, refund = load(steps, at + _RETIRE), load(steps, at + _DEFER), load(steps, at + _REFUND)
        balance, stay, earned = load(steps, at + _BALANCE), load(steps, at + _STAY), early * load(steps, at + _PAY)
        for cohort in range(first, len(cohorts)):
            age, own = cohorts[np.uint64(cohort)], _OF_COHORTS + cohort * _OF_ONE
            cell = reached * _COHORTS + age
            dies = deaths[np.uint64(cell - _COHORTS)]
            lives = discount * (1 - dies)
            now, later = lives * room[np.uint64(_STARTING + cell)], lives * room[np.uint64(_DEFERRED + cell)]
            on_leaving, on_death, stays = (
                lives * terms.employee_rate,
                discount * dies * terms.employee_rate,
                lives * stay,
            )
            benefits = retire * now + defer * later + refund * on_leaving + balance * on_death
            benefits, wages = benefits + stays * load(room, own + _BENEFITS), earned + stays * load(room, own + _WAGES)
            store(room, own + _BENEFITS, benefits)
            store(room, own + _WAGES, wages)
            if reached == age + 1:
                store(room, own + _BENEFITS_NOW, benefits)
                store(room, own + _WAGES_NOW, wages)
        if just_hired < WIDTH:
            for cohort in range(first, len(cohorts)):
                lane = room[_OF_COHORTS + cohort * _OF_ONE + just_hired :]
                lane[_COST_RATES] = lane[_BENEFITS] / lane[_WAGES]
