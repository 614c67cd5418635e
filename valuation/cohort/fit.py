"""Fits a default plan to the few figures that a real one reports.

Four things may move: the COLA, the beneficiaries' mean age, the level of the actives' benefits and the level of the
pensions in payment. The reported liability is matched exactly, which leaves three. Every point of a grid over those is
weighed by how far it lies from the defaults and how badly it misses the other figures; the fit is the weighted mean.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.cohort import Cola
from models.errors import InputError
from valuation.cohort.entry_age import EntryAge
from valuation.cohort.plan import Plan
from valuation.cohort.populations import default_beneficiaries
from valuation.curves import Floats
from valuation.sensitivities import STEP

# Standard deviations of what a real plan may differ by. Those of levels are of their logs.
_COLA_SPREAD = 0.011
_AGE_SPREAD, _REPORTED_AGE_SPREAD = 3.0, 1.5
_BENEFIT_SPREAD, _PENSION_SPREAD = 0.3, 0.05
_NORMAL_COST_ERROR, _RETIRED_SHARE_ERROR = 0.2, 0.03

# Novy-Marx and Rauh find 40% of plans' COLAs linked to prices. So much of an inferred one follows inflation.
_CPI_LINKED = 0.4

_COLAS = np.linspace(0, 0.05, 21)
_EXACT_COLAS = _COLAS[::10]
_AGE_STEPS = np.linspace(-3, 3, 9)
_BALANCES = np.exp(np.linspace(-1.6, 1.6, 65))
"""The level of the actives' benefits over that of pensions in payment."""

BENEFIT_SCALES, PENSION_SCALES = (0.3, 3.0), (0.7, 1.4)
"""A fit that has to move further has not found the plan."""


@dataclass(frozen=True)
class Targets:
    """All are entry age normal: `liability` and `duration` at `rate`, and the last two at `funding_rate`, if given."""

    liability: float
    rate: float
    duration: float | None = None
    duration_error: float = 0.5
    funding_rate: float | None = None
    normal_cost_rate: float | None = None
    retired_share: float | None = None


class Measures(NamedTuple):
    """A plan's own values of what `Targets` holds."""

    liability: Floats
    duration: Floats
    normal_cost_rate: Floats
    retired_share: Floats


class ColaCase(NamedTuple):
    """Another COLA that the plan may have, and the factor on all benefits that then keeps its liability."""

    rate: float
    scale: float


@dataclass(frozen=True)
class Fit:
    plan: Plan
    pension_scale: float
    cola_cases: tuple[ColaCase, ...]
    """The ends of the 90% range of an inferred COLA."""
    unfitted_liability: float
    duration: float
    normal_cost_rate: float


def fit_plan(plan: Plan, targets: Targets, *, cola_known: bool = False, age_known: bool = False) -> Fit:
    """`plan` must have default beneficiaries. A known COLA is held; a known mean age of beneficiaries moves less.

    Raises InputError if no plausible plan has the liability.
    """
    mean_age = plan.members.beneficiary_age or 0.0
    ages = mean_age + _AGE_STEPS * (_REPORTED_AGE_SPREAD if age_known else _AGE_SPREAD)
    colas = np.array([plan.cola_rate]) if cola_known else _COLAS
    parts = _Parts(plan, targets, colas if cola_known else _EXACT_COLAS)

    grid = parts.measures(colas, ages, _BALANCES)
    levels = targets.liability / grid.liability
    misses = [
        ((colas - plan.cola_rate) / _COLA_SPREAD)[:, None, None],
        _AGE_STEPS[:, None],
        np.log(levels * _BALANCES) / _BENEFIT_SPREAD,
        np.log(levels) / _PENSION_SPREAD,
    ]
    if targets.duration:
        misses.append((grid.duration - targets.duration) / targets.duration_error)
    if targets.normal_cost_rate:
        misses.append(np.log(levels * grid.normal_cost_rate / targets.normal_cost_rate) / _NORMAL_COST_ERROR)
    if targets.retired_share:
        misses.append((grid.retired_share - targets.retired_share) / _RETIRED_SHARE_ERROR)
    # The reported figures get Student's t with 4 degrees of freedom, so that one wrong figure cannot drag the fit.
    penalty = sum(miss**2 / 2 for miss in misses[:4]) + sum(2.5 * np.log1p(miss**2 / 4) for miss in misses[4:])
    weights = np.exp(np.min(penalty) - penalty)
    weights /= weights.sum()

    by_cola = weights.sum(axis=(1, 2))
    cola, age = float(by_cola @ colas), float(weights.sum(axis=(0, 2)) @ ages)
    balance = float(np.exp(weights.sum(axis=(0, 1)) @ np.log(_BALANCES)))
    low, high = np.interp([0.05, 0.95], np.cumsum(by_cola) - by_cola / 2, colas).tolist()

    point = np.array([cola]), np.array([age]), np.array([balance])
    found = (parts if cola_known else _Parts(plan, targets, point[0], rates=1)).measures(*point)
    level = targets.liability / found.liability.item()
    unfitted = parts.measures(np.array([plan.cola_rate]), np.array([mean_age]), np.ones(1)).liability.item()
    _refuse_far_fit(level * balance, level, unfitted / targets.liability)

    retirees, shares = default_beneficiaries(age)
    members = replace(plan.members, retirees=retirees, pensions=shares * level * plan.members.pensions.sum())
    fitted = replace(plan, members=members, benefit_scale=level * balance)
    if not cola_known:
        inflation = plan.assumptions.inflation
        linked = min(_CPI_LINKED * cola, inflation)
        rule = Cola(rate=cola - linked, cpi_share=linked / inflation if linked else None)
        fitted = replace(fitted, assumptions=plan.assumptions.changed(cola=rule))
    rates = np.array([cola] if cola_known else [cola, min(low, cola), max(high, cola)])
    liability, duration, cost, _ = (values.ravel().tolist() for values in parts.measures(rates, *point[1:]))
    cases = tuple(ColaCase(rate, liability[0] / other) for rate, other in zip(rates.tolist(), liability, strict=True))
    return Fit(fitted, level, cases[1:], unfitted, duration[0], level * cost[0])


def measure(plan: Plan, targets: Targets) -> Measures:
    """The plan as it stands, whatever its members."""
    parts = _Parts(plan, targets, np.array([plan.cola_rate]))
    found = parts.measures(np.array([plan.cola_rate]), None, np.array([plan.benefit_scale]))
    return Measures(*(value.reshape(()) for value in found))


class _Parts:
    """Exact values at a few COLAs and at each rate. Their logs are so nearly linear that a parabola fills the gaps."""

    def __init__(self, plan: Plan, targets: Targets, colas: Floats, rates: int = 4) -> None:
        wanted = [targets.rate, targets.rate - STEP, targets.rate + STEP, targets.funding_rate or targets.rate]
        wanted = wanted[:rates] + wanted[:1] * (4 - rates)
        deferred, self._members, self._colas = plan.members.deferred_pensions, plan.members, colas

        entry_age = EntryAge(plan)

        def row(rate: float, cola: float) -> Floats:
            values = entry_age.values(rate, cola)
            totals = [values.liability.sum() + deferred @ values.deferred_annuity, values.normal_cost.sum()]
            return np.append(totals, values.retiree_annuity)

        by_rate = {rate: [row(rate, cola) for cola in colas.tolist()] for rate in set(wanted)}
        self._logs = np.log(np.maximum([by_rate[rate] for rate in wanted], 1e-300))

    def measures(self, colas: Floats, ages: Floats | None, balances: Floats) -> Measures:
        """By [COLA, age, balance], with pensions in payment at their given level."""
        degree = len(self._colas)
        lagrange = np.vander(colas, degree) @ np.linalg.inv(np.vander(self._colas, degree))
        values = np.exp(lagrange @ self._logs)
        pensions = self._members.pensions
        pensions = pensions[None] if ages is None else default_beneficiaries(ages)[1] * pensions.sum()
        retired = (values[..., 2:] @ pensions.T)[..., None]
        total = values[..., 0, None, None] * balances + retired
        cost = values[3, :, 1, None, None] * balances / (self._members.payroll or np.inf)
        return Measures(total[0], (total[1] - total[2]) / (2 * STEP * total[0]), cost, retired[3] / total[3])


def _refuse_far_fit(benefit_scale: float, pension_scale: float, unfitted_ratio: float) -> None:
    for what, scale, (least, most) in (
        ("the actives' benefits", benefit_scale, BENEFIT_SCALES),
        ("the pensions in payment", pension_scale, PENSION_SCALES),
    ):
        if not least <= scale <= most:
            raise InputError(
                f"its payroll and benefit payments imply {unfitted_ratio:.2f} times its reported liability; to match "
                f"it, {what} would have to be {scale:.2f} times the profile's (the limits are {least:g} and {most:g})"
            )
