"""Yearly benefit payments by cost method, and their value on a curve under any indexation."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.cohort import COST_METHODS, CostMethod
from models.reforms import Reform
from valuation._jit import kernel
from valuation.cohort.careers import Careers, payment_offset
from valuation.cohort.entry_age import EntryAge
from valuation.cohort.indexation import START_YEARS, YEARS, cola_index, reformed_index
from valuation.cohort.members import AGES
from valuation.cohort.plan import Plan
from valuation.curves import Floats, ZeroCurve

# The layers of a projection: the actives' liabilities in the order of COST_METHODS, their normal costs, and the others.
_PVB, _NORMAL_COSTS, _DEFERRED, _RETIRED, _LAYERS = 3, 4, 7, 8, 9

ATTRIBUTION_YEARS = 20
"""Entry age normal looks back to the day of hire, which no curve covers; it uses this maturity's zero rate."""


@dataclass(frozen=True)
class Valuation:
    """Present values. `normal_cost` is for the coming year, paid when pay is; pvb has none."""

    active: dict[CostMethod, float]
    deferred: float
    retired: float
    normal_cost: dict[CostMethod, float]

    def liability(self, method: CostMethod) -> float:
        return self.active[method] + self.deferred + self.retired


@dataclass(frozen=True, eq=False)
class Projection:
    """Expected payments before indexation, which is all that a reform changes."""

    plan: Plan
    curve: ZeroCurve
    pensions: Floats
    """By [layer, year the pension starts, year of payment]."""
    refunds: Floats
    """By [layer, year]; paid as the year begins."""
    payroll: Floats
    """Of today's actives, by year."""
    _known: dict[object, list[float]] = field(default_factory=dict, init=False, repr=False)

    @property
    def times(self) -> Floats:
        return np.arange(YEARS, dtype=np.float64) + payment_offset(self.plan.assumptions)

    def value(self, reform: Reform | None = None, cola_rate: float | None = None) -> Valuation:
        """After `reform`, if any. `cola_rate` replaces the plan's own COLA."""
        rate = self.plan.cola_rate if cola_rate is None else cola_rate
        layers = self._values(reform, rate)
        deferred, retired = (self._values(None, rate) if reform and reform.members == "actives" else layers)[_DEFERRED:]
        active = dict(zip(COST_METHODS, layers, strict=False))
        return Valuation(
            active, deferred, retired, dict(zip(COST_METHODS, layers[_NORMAL_COSTS:_DEFERRED], strict=False))
        )

    def payments(self, method: CostMethod, reform: Reform | None = None) -> Floats:
        """By [status, year]. Risky pensions are shown as the certain ones of equal value.

        Refunds fall at the end of the year in which the member leaves, and are shown in the next.
        """
        layer, index = COST_METHODS.index(method), self._index(reform, self.plan.cola_rate)
        others = self._index(None, self.plan.cola_rate) if reform and reform.members == "actives" else index
        active = (self.pensions[layer] * index).sum(axis=0) + self.refunds[layer]
        return np.vstack([active, (self.pensions[_DEFERRED:] * others).sum(axis=1)])

    def _index(self, reform: Reform | None, cola_rate: float) -> Floats:
        a = self.plan.assumptions
        if reform is None:
            return cola_index(cola_rate, a.cola.compound)
        return reformed_index(reform, cola_rate, a.cola.compound, curve=self.curve, inflation=a.inflation)

    def _values(self, reform: Reform | None, cola_rate: float) -> list[float]:
        """Of each layer. Kept, because a grid of reforms asks for the same index many times."""
        terms = reform and (
            reform.kind,
            reform.hurdle,
            reform.floor,
            reform.volatility,
            reform.cut,
            reform.years,
            reform.cola,
        )
        key = (terms, cola_rate if reform is None or reform.kind in ("cola_cut", "cola_freeze") else None)
        if key not in self._known:
            pensions, refunds = self._discounted
            self._known[key] = (pensions @ self._index(reform, cola_rate).ravel() + refunds).tolist()
        return self._known[key]

    @cached_property
    def _discounted(self) -> tuple[Floats, Floats]:
        factors = self.curve.discount_factors(self.times)
        as_of = np.ones(_LAYERS)
        as_of[_NORMAL_COSTS:_DEFERRED] = factors[0]
        pensions = self.pensions * (factors / as_of[:, None])[:, None]
        return pensions.reshape(_LAYERS, -1), self.refunds @ self.curve.discount_factors(np.arange(YEARS)) / as_of


def project(plan: Plan, curve: ZeroCurve) -> Projection:
    """Each cost method takes a part of every benefit that an active member may come to draw.

    abo takes the benefit on today's service and pay; puc the projected one in proportion to service so far; ean the
    share that the member's entry age normal liability is of the PVB, as it stands before any reform.
    """
    a, members, mortality = plan.assumptions, plan.members, plan.mortality
    rate = float(curve.zero_rates(ATTRIBUTION_YEARS, "annual"))
    values = EntryAge(plan).values(rate)
    cost_now = values.normal_cost * (1 + rate) ** -payment_offset(a)
    shares = np.array([values.liability, cost_now]) / np.where(values.pvb > 0, values.pvb, np.inf)
    ages = np.arange(AGES)
    # The chance of living from each age to the normal age, by [age now, age].
    arrives = np.cumprod(np.where(ages < a.normal_age, 1 - mortality.employee, 1.0)[:, ::-1], axis=1)[:, ::-1]
    starts, refunds, payroll = np.zeros((AGES, START_YEARS, _LAYERS)), np.zeros((_LAYERS, YEARS)), np.zeros(YEARS)
    rules = (np.ascontiguousarray(arrives, dtype=np.float64), shares, a.normal_age, a.refund_interest)
    _exits(members.pay, plan.careers, mortality.employee, *rules, starts, refunds, payroll)

    starts[ages, np.maximum(a.normal_age - ages, 0), _DEFERRED] = members.deferred_pensions * arrives.diagonal()
    starts *= plan.benefit_scale
    starts[:, 0, _RETIRED] = members.pensions
    pensions, survivors = np.zeros((_LAYERS, START_YEARS, YEARS)), (a.survivor_share, a.retiree_survivor_share)
    _pay_out(starts, mortality.retiree, payment_offset(a), *survivors, np.zeros(YEARS), pensions)
    return Projection(plan, curve, pensions, refunds * plan.benefit_scale, payroll)


@kernel(error_model="numpy")
def _exits(
    pay: Floats,
    c: Careers,
    deaths: Floats,
    arrives: Floats,
    shares: Floats,
    normal_age: int,
    interest: float,
    starts: Floats,
    refunds: Floats,
    payroll: Floats,
) -> None:
    """Fills in new pensions by [age now, year of start, layer], refunds by [layer, year], and payroll by year."""
    for age in range(pay.shape[0]):
        for s in range(pay.shape[1]):
            if pay[age, s] == 0:
                continue
            hired, year, grown = age - s, 0, 1.0
            at_work, share, cost_share = pay[age, s] / c.pay[hired, s], shares[0, age, s], shares[1, age, s]
            next_balance = c.balance[hired, s + 1] / (1 + interest)
            while at_work > 1e-12 * pay[age, s] / c.pay[hired, s]:
                payroll[year] += at_work * c.pay[hired, s + year]
                alive = at_work * (1 - deaths[age, age + year])
                year, grown = year + 1, grown * (1 + interest)
                n = s + year
                retire, defer, refund = c.retire[hired, n], c.defer[hired, n], c.refund[hired, n]
                pension = _split(
                    c.pension[hired, s], c.pension[hired, s + 1], c.pension[hired, n], s, n, share, cost_share
                )
                balance = _split(
                    c.balance[hired, s] * grown, next_balance * grown, c.balance[hired, n], s, n, share, cost_share
                )
                retiring = alive * retire * c.early_factor[hired, n]
                deferring = alive * defer * arrives[age, age + year]
                refunded, start = at_work - alive + alive * refund, max(year, normal_age - age)
                for layer in range(_DEFERRED):
                    starts[age, year, layer] += retiring * pension[layer]
                    starts[age, start, layer] += deferring * pension[layer]
                    refunds[layer, year] += refunded * balance[layer]
                at_work = alive * (1 - retire - defer - refund)


@kernel(error_model="numpy")
def _split(
    earned: float, next_year: float, final: float, service: int, final_service: int, share: float, cost_share: float
) -> tuple[float, float, float, float, float, float, float]:
    """A benefit's part in each of the actives' layers."""
    each_year = final / final_service
    return earned, each_year * service, final * share, final, next_year - earned, each_year, final * cost_share


@kernel
def _pay_out(
    starts: Floats,
    deaths: Floats,
    offset: float,
    survivor_share: float,
    retiree_share: float,
    chance: Floats,
    paid: Floats,
) -> None:
    """Fills `paid`, by [layer, year of start, year of payment]; `chance` is room to work in."""
    for age in range(AGES):
        for start in range(min(START_YEARS, AGES - age)):
            if starts[age, start, _PVB] + starts[age, start, _DEFERRED] + starts[age, start, _RETIRED] == 0:
                continue
            alive, years = 1.0, AGES - age - start
            for k in range(years):
                chance[k] = alive * (1 - offset * deaths[age, age + start + k])
                alive *= 1 - deaths[age, age + start + k]
            for layer in range(_LAYERS):
                pension, row = starts[age, start, layer], paid[layer, start, start:]
                share = retiree_share if layer == _RETIRED else survivor_share
                for k in range(years if pension else 0):
                    row[k] += pension * chance[k] * (1 + share * (1 - chance[k]))
