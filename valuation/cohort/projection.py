"""Yearly benefit payments by cost method, and their value on a curve under any indexation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from models.cohort import COST_METHODS, CostMethod
from models.reforms import Reform
from valuation.cohort import sums
from valuation.cohort.careers import payment_offset
from valuation.cohort.entry_age import EntryAge
from valuation.cohort.indexation import START_YEARS, YEARS, cola_index, reformed_index
from valuation.cohort.members import AGES, Ages
from valuation.cohort.mortality import Mortality
from valuation.cohort.plan import Plan
from valuation.curves import Floats, ZeroCurve

# The layers of a projection: the actives' liabilities in the order of COST_METHODS, their normal costs, and the others.
_PVB, _NORMAL_COSTS, _DEFERRED, _RETIRED, _LAYERS = 3, 4, 7, 8, 9
_PAID = np.array([*range(_NORMAL_COSTS), _DEFERRED, _RETIRED])
_YEAR = np.arange(YEARS, dtype=np.float64)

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
    groups: sums.Groups
    refunds: Floats
    """By [year, part]; paid as the year begins."""
    to_layers: Floats
    """By [part, layer]."""
    payroll: Floats
    """Of today's actives, by year."""
    _priced: dict[int, tuple[Floats, Floats]] = field(default_factory=dict, init=False, repr=False)
    """Indices by their identity, with their values by [index, part]. Most are the same at any COLA."""

    @property
    def times(self) -> Floats:
        return _YEAR + payment_offset(self.plan.assumptions)

    def value(self, reform: Reform | None = None, cola_rate: float | None = None) -> Valuation:
        """After `reform`, if any. `cola_rate` replaces the plan's own COLA."""
        return _valuation(self._layers([reform], cola_rate)[0].tolist())

    def values(self, reforms: Sequence[Reform | None], cola_rate: float | None = None) -> Valuation:
        """As `value`, but each figure is an array with an element for each of `reforms`."""
        return _valuation(self._layers(reforms, cola_rate).T)

    def _layers(self, reforms: Sequence[Reform | None], cola_rate: float | None) -> Floats:
        rate = self.plan.cola_rate if cola_rate is None else cola_rate
        layout = _layout(self.curve, tuple(reforms))
        factors = _discount_factors(self.curve, payment_offset(self.plan.assumptions))
        parts = [self._price(self._index(reform, rate), factors) for reform in layout.others]
        if len(layout.lengths):
            parts.append(self._price(layout.linked, factors, layout.lengths))
        layers = (np.concatenate(parts) + _discount_factors(self.curve, 0.0).dot(self.refunds)).dot(self.to_layers)
        layers[:, _NORMAL_COSTS:_DEFERRED] /= factors[0]
        reformed = layers.take(layout.places, axis=0)
        if len(layout.actives_only):
            reformed[layout.actives_only, _DEFERRED:] = layers[0, _DEFERRED:]
        return np.asarray(reformed)

    def _price(self, indices: Floats, factors: Floats, lengths: Ages | None = None) -> Floats:
        """One index, or several of these `lengths` one below another."""
        if id(indices) not in self._priced:
            lengths = np.array([len(indices)]) if lengths is None else lengths
            annuities = np.empty((len(lengths), len(self.groups.starts)))
            sums.annuities(self.groups, factors, indices, lengths, annuities)
            self._priced[id(indices)] = indices, annuities.dot(self.groups.pensions)
        return self._priced[id(indices)][1]

    def payments(self, method: CostMethod, reform: Reform | None = None) -> Floats:
        """By [status, year]. Risky pensions are shown as the certain ones of equal value.

        Refunds fall at the end of the year in which the member leaves, and are shown in the next.
        """
        paid = self.all_payments(reform)
        others = self.all_payments() if reform and reform.members == "actives" else paid
        return np.vstack([paid[COST_METHODS.index(method)], others[-2:]])

    def all_payments(self, reform: Reform | None = None) -> Floats:
        """By year: to actives under each cost method, then to deferred members, and to retired ones."""
        to_paid = self.to_layers.take(_PAID, axis=1)
        paid, index = to_paid.T.dot(self.refunds.T), self._index(reform, self.plan.cola_rate)
        sums.pay_out(self.groups, self.groups.pensions.dot(to_paid), index, paid)
        return np.asarray(paid)

    def _index(self, reform: Reform | None, cola_rate: float) -> Floats:
        a = self.plan.assumptions
        if reform is None:
            return cola_index(cola_rate, a.cola.compound)
        return reformed_index(reform, cola_rate, a.cola.compound, curve=self.curve, inflation=a.inflation)


class _Layout(NamedTuple):
    """Pensions linked to returns are large tables that no plan's rules change, so they are stacked once for a curve."""

    others: list[Reform | None]
    """The status quo first."""
    linked: Floats
    lengths: Ages
    places: Ages
    """Of each reform, among the others and then the linked."""
    actives_only: Ages


@lru_cache(maxsize=128)
def _layout(curve: ZeroCurve, reforms: tuple[Reform | None, ...]) -> _Layout:
    others: list[Reform | None] = [None, *(r for r in reforms if r and r.kind != "performance_linked")]
    tables = {
        r: reformed_index(r, 0, True, curve=curve, inflation=0) for r in reforms if r and r.kind == "performance_linked"
    }
    linked = {id(table): table for table in tables.values()}
    places = [len(others) + list(linked).index(id(tables[r])) if r in tables else others.index(r) for r in reforms]
    return _Layout(
        others,
        np.concatenate([np.empty((0, YEARS)), *linked.values()]),
        np.array([len(table) for table in linked.values()], dtype=np.int64),
        np.array(places),
        np.flatnonzero([r is not None and r.members == "actives" for r in reforms]),
    )


@lru_cache(maxsize=128)
def _discount_factors(curve: ZeroCurve, offset: float) -> Floats:
    return curve.discount_factors(_YEAR + offset)


def _valuation(layers: Any) -> Valuation:
    abo, puc, ean, pvb, abo_cost, puc_cost, ean_cost, deferred, retired = layers
    costs: dict[CostMethod, float] = {"abo": abo_cost, "puc": puc_cost, "ean": ean_cost}
    return Valuation({"abo": abo, "puc": puc, "ean": ean, "pvb": pvb}, deferred, retired, costs)


def project(plan: Plan, curve: ZeroCurve) -> Projection:
    """Each cost method takes a part of every benefit that an active member may come to draw.

    abo takes the benefit on today's service and pay; puc the projected one in proportion to service so far; ean the
    share that the member's entry age normal liability is of the PVB, as it stands before any reform.
    """
    return project_on(plan, [curve])[0]


def project_on(plan: Plan, curves: Sequence[ZeroCurve]) -> list[Projection]:
    """As `project` on each curve. Members are followed once, since only entry age normal's shares depend on it."""
    a, entry_age = plan.assumptions, EntryAge(plan)
    rates, offset = [_attribution_rate(curve) for curve in curves], payment_offset(a)
    arrives, parts = _arrivals(plan.mortality, a.normal_age), sums.ENTRY_AGE + 2 * len(curves)
    new_pensions, refunds = np.zeros((len(entry_age.cohorts), START_YEARS, parts)), np.zeros((1, YEARS, parts))
    payroll, shares = np.zeros(YEARS), np.empty(2 * len(curves))
    actives = (entry_age.cohorts, plan.members.pay, entry_age.careers, entry_age.balance_scale)
    rules = (plan.mortality.employee, arrives, entry_age.of_actives(rates), a.normal_age, a.refund_interest)
    found = (shares, new_pensions, refunds, payroll)
    sums.exits(*(actives + rules + found))

    groups = _groups(plan, entry_age.cohorts, new_pensions, plan.members.deferred_pensions * arrives.diagonal())
    projections = []
    for position, (curve, rate) in enumerate(zip(curves, rates, strict=True)):
        whole, future = _layers_of_parts(parts, sums.ENTRY_AGE + 2 * position, (1 + rate) ** -offset)
        to_layers = (whole + (plan.future_service_scale - 1) * future) * plan.benefit_scale
        to_layers[sums.RETIRED, _RETIRED] = 1
        projections.append(Projection(plan, curve, groups, refunds[0], to_layers, payroll))
    return projections


def _groups(plan: Plan, cohorts: Ages, new_pensions: Floats, deferred: Floats) -> sums.Groups:
    a, most = plan.assumptions, np.count_nonzero(new_pensions[:, :, sums.PVB]) + 2 * AGES
    starts, spans = np.empty((2, most), np.int64)
    chances, pensions = np.empty((most, YEARS)), np.zeros((most, new_pensions.shape[2]))
    lives = (a.normal_age, plan.mortality.retiree, payment_offset(a), (a.survivor_share, a.retiree_survivor_share))
    room = sums.Groups(starts, spans, chances, pensions)
    count = sums.list_groups(cohorts, new_pensions, deferred, plan.members.pensions, *lives, room)
    return sums.Groups(starts[:count], spans[:count], chances[:count], pensions[:count])


@lru_cache(maxsize=128)
def _attribution_rate(curve: ZeroCurve) -> float:
    return float(curve.zero_rates(ATTRIBUTION_YEARS, "annual"))


@lru_cache(maxsize=32)
def _arrivals(mortality: Mortality, normal_age: int) -> Floats:
    """The chance of living from each age to the normal age, by [age now, age]."""
    lives = np.where(normal_age > _YEAR, 1 - mortality.employee, 1.0)
    return np.ascontiguousarray(np.cumprod(lives[:, ::-1], axis=1)[:, ::-1], dtype=np.float64)


@lru_cache(maxsize=256)
def _layers_of_parts(parts: int, ean_part: int, cost_discount: float) -> tuple[Floats, Floats]:
    """By [part of a benefit, layer]: the layers that `benefit_scale` moves, and how much of them is future service.

    Scaling future service takes the same amount off the PVB as off its future normal costs, and one year's worth of
    that off the normal cost of every method. No liability for past service moves.
    """
    whole, future = np.zeros((2, parts, _LAYERS))
    in_layers = [sums.ABO, sums.PUC, ean_part, sums.PVB, sums.ABO_COST, sums.PUC_COST, ean_part + 1, sums.DEFERRED]
    whole[in_layers, range(_RETIRED)] = 1
    whole[ean_part + 1] *= cost_discount
    future[sums.PVB, _PVB], future[ean_part, _PVB] = 1, -1
    future[ean_part + 1, _NORMAL_COSTS:_DEFERRED] = cost_discount
    return whole, future
