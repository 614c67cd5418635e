"""Fits a default plan to the few figures that a real one reports.

Four things may move: the COLA, if it is not known; the beneficiaries' mean age; the level of the actives' benefits; and
the level of the pensions in payment. The reported liability is matched exactly, which leaves three. Every point of a
grid over those is weighed by how far it lies from the defaults and how badly it misses the other figures. The COLA is
the weighted median, which can be zero, and the other two are the weighted means at that COLA. Future service is then
scaled to cost what the plan reports.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.cohort import Assumptions, Cola
from models.errors import InputError
from valuation._jit import kernel
from valuation.cohort.entry_age import EntryAge
from valuation.cohort.plan import Plan
from valuation.cohort.populations import default_beneficiaries
from valuation.curves import Floats
from valuation.sensitivities import STEP

# Standard deviations of what a real plan may differ by. Those of levels are of their logs.
_AGE_SPREAD, _REPORTED_AGE_SPREAD = 3.0, 1.5
_BENEFIT_SPREAD, _PENSION_SPREAD = 0.3, 0.05
_NORMAL_COST_ERROR, _RETIRED_SHARE_ERROR = 0.2, 0.03

# Novy-Marx and Rauh find 40% of plans' COLAs linked to prices. So much of an inferred one follows inflation.
_CPI_LINKED = 0.4

# Of the plans whose COLA a source states, so many have none; and the others' have this mean and deviation.
_WITHOUT_COLA, _USUAL_COLA, _COLA_SPREAD = 0.27, 0.02, 0.008
# On those plans the model's duration is longer than the reported one by this median, which is no sign of a low COLA.
_DURATION_BIAS = 0.4

_COLAS = np.linspace(0, 0.05, 11)
_NEAR_USUAL = np.exp(-(((_COLAS[1:] - _USUAL_COLA) / _COLA_SPREAD) ** 2) / 2)
_COLA_PRIOR = np.append(_WITHOUT_COLA, (1 - _WITHOUT_COLA) * _NEAR_USUAL / _NEAR_USUAL.sum())
_UPPER_EDGES = np.append(0.0, _COLAS[1:] + _COLAS[1] / 2).clip(max=_COLAS[-1])
_EXACT_COLAS = _COLAS[::5]
_POWERS = np.arange(3)
_TO_PARABOLA = np.linalg.inv(_EXACT_COLAS[:, None] ** _POWERS)
_AGE_STEPS = np.linspace(-3, 3, 7)
_LOG_BALANCES = np.linspace(-1.6, 1.6, 25)
_BALANCES = np.exp(_LOG_BALANCES)
"""The level of the actives' benefits over that of pensions in payment."""

BENEFIT_SCALES, PENSION_SCALES = (0.3, 3.0), (0.7, 1.4)
"""A fit that has to move further has not found the plan."""
FUTURE_SERVICE_SCALES = (0.4, 2.0)
"""A reported normal cost further off than this is measured in some other way, and is followed only so far."""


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
    """After future service is scaled."""


def fit_plan(plan: Plan, targets: Targets, *, cola_known: bool = False, age_known: bool = False) -> Fit:
    """`plan` must have default beneficiaries. A known COLA is held; a known mean age of beneficiaries moves less.

    Raises InputError if no plausible plan has the liability.
    """
    mean_age = plan.members.beneficiary_age or 0.0
    ages, shares = _ages_to_try(round(mean_age, 6), _REPORTED_AGE_SPREAD if age_known else _AGE_SPREAD)
    pensions = plan.members.pensions.sum()
    parts = _Parts(plan, targets, np.array([plan.cola_rate]) if cola_known else _EXACT_COLAS)
    colas, by_age, payroll = np.array([plan.cola_rate]), shares * pensions, plan.members.payroll
    totals = parts.at(colas)
    unfitted = _liability(totals[0, 0], plan.members.pensions, 1.0)
    if not cola_known:
        evened = replace(targets, duration=targets.duration and targets.duration + _DURATION_BIAS)
        colas = _inferred_cola(_weights(parts.at(_COLAS), by_age, payroll, evened).sum(axis=(1, 2)))
        totals = parts.at(colas)

    weights = _weights(np.ascontiguousarray(totals[:, :1]), by_age, payroll, targets)[0]
    weights /= weights.sum()
    retirees, shares = default_beneficiaries(float(weights.sum(axis=1) @ ages))
    balance = math.exp(weights.sum(axis=0) @ _LOG_BALANCES)
    liability, duration, cost, _ = (row.tolist() for row in _measures(totals, shares * pensions, balance, payroll))
    exact = liability[0] if cola_known else _liability(parts.exactly_at(colas[0]), shares * pensions, balance)
    level = targets.liability / exact
    _refuse_far_fit(level * balance, level, unfitted / targets.liability)

    least, most = FUTURE_SERVICE_SCALES
    future = min(max(targets.normal_cost_rate / (level * cost[0]), least), most) if targets.normal_cost_rate else 1.0
    members = replace(plan.members, retirees=retirees, pensions=shares * level * pensions)
    assumptions = plan.assumptions if cola_known else _with_inferred_cola(plan.assumptions, float(colas[0]))
    fitted = Plan(members, assumptions, plan.mortality, plan.rate_tables, level * balance, future)
    cases = tuple(ColaCase(rate, liability[0] / other) for rate, other in zip(colas.tolist(), liability, strict=True))
    return Fit(fitted, level, cases[1:], unfitted, duration[0], level * cost[0] * future)


@lru_cache(maxsize=256)
def _ages_to_try(mean_age: float, spread: float) -> tuple[Floats, Floats]:
    """Mean ages of beneficiaries, and for each the shares of pensions by age."""
    ages = mean_age + _AGE_STEPS * spread
    return ages, np.array([default_beneficiaries(age)[1] for age in ages.tolist()])


def _weights(totals: Floats, pensions: Floats, payroll: float, targets: Targets) -> Floats:
    """By [COLA, age, balance], given `_Parts.at` the COLAs, and the pensions in payment by [mean age, age]."""
    retired, weights = totals[..., 2:] @ pensions.T, np.empty((totals.shape[1], len(_AGE_STEPS), len(_BALANCES)))
    normal_cost = (targets.normal_cost_rate or 0.0) * payroll
    reported = (
        targets.liability,
        targets.duration or 0,
        targets.duration_error,
        normal_cost,
        targets.retired_share or 0,
    )
    _weigh(totals, retired, np.array(reported, dtype=float), weights)
    return weights


@kernel(error_model="numpy")
def _weigh(totals: Floats, retired: Floats, reported: Floats, out: Floats) -> None:
    """Reported figures get Student's t with 4 degrees of freedom, so that one wrong figure cannot drag the fit."""
    liability, duration, duration_error, normal_cost, retired_share = reported
    for c in range(out.shape[0]):
        actives, down, up, funding = totals[0, c, 0], totals[1, c, 0], totals[2, c, 0], totals[3, c, 0]
        cost = math.log(totals[3, c, 1] / normal_cost) if normal_cost else 0.0
        for a in range(out.shape[1]):
            for b, balance in enumerate(_BALANCES):
                total = actives * balance + retired[0, c, a]
                level = math.log(liability / total)
                benefits, tails = level + _LOG_BALANCES[b], 1.0
                if duration:
                    spread = (down - up) * balance + retired[1, c, a] - retired[2, c, a]
                    tails *= 1 + ((spread / (2 * STEP * total) - duration) / duration_error) ** 2 / 4
                if normal_cost:
                    tails *= 1 + ((benefits + cost) / _NORMAL_COST_ERROR) ** 2 / 4
                if retired_share:
                    share = retired[3, c, a] / (funding * balance + retired[3, c, a])
                    tails *= 1 + ((share - retired_share) / _RETIRED_SHARE_ERROR) ** 2 / 4
                squares = _AGE_STEPS[a] ** 2 + (benefits / _BENEFIT_SPREAD) ** 2 + (level / _PENSION_SPREAD) ** 2
                # Far from every plausible plan, weights must still favour the nearest and not all vanish.
                nearness = math.exp(-squares / 2) if squares < 1000 else math.exp(-500) * (1000 / squares) ** 20
                out[c, a, b] = nearness / (tails * tails * math.sqrt(tails))


def _inferred_cola(likelihood: Floats) -> Floats:
    """The median, and the 5th and 95th percentiles. Plans either have no COLA, or one that is near the usual."""
    below = (likelihood * _COLA_PRIOR).cumsum()
    return np.asarray(np.interp((0.5, 0.05, 0.95), below / below[-1], _UPPER_EDGES))


def _with_inferred_cola(assumptions: Assumptions, rate: float) -> Assumptions:
    linked = min(_CPI_LINKED * rate, assumptions.inflation)
    cola = Cola(rate=rate - linked, cpi_share=linked / assumptions.inflation if linked else None)
    return assumptions.model_copy(update={"cola": cola})


def measure(plan: Plan, targets: Targets) -> Measures:
    """The plan as it stands, whatever its members."""
    colas = np.array([plan.cola_rate])
    found = _measures(
        _Parts(plan, targets, colas).at(colas), plan.members.pensions, plan.benefit_scale, plan.members.payroll
    )
    found = found._replace(normal_cost_rate=found.normal_cost_rate * plan.future_service_scale)
    return Measures(*(value.reshape(()) for value in found))


def _measures(totals: Floats, pensions: Floats, balance: float, payroll: float) -> Measures:
    """By COLA, with pensions in payment at their given level."""
    retired = totals[..., 2:] @ pensions
    total, down, up, funding = totals[..., 0] * balance + retired
    cost = totals[3, :, 1] * (balance / (payroll or np.inf))
    return Measures(total, (down - up) / (2 * STEP * total), cost, retired[3] / funding)


def _liability(totals: Floats, pensions: Floats, balance: float) -> float:
    return float(totals[0] * balance + totals[2:] @ pensions)


class _Parts:
    """Exact values at each rate, and at one COLA or `_EXACT_COLAS`. A parabola through their logs fills the gaps."""

    def __init__(self, plan: Plan, targets: Targets, colas: Floats) -> None:
        self._entry_age, self._rate = EntryAge(plan), targets.rate
        rates = [targets.rate, targets.rate - STEP, targets.rate + STEP, targets.funding_rate or targets.rate]
        distinct = list(dict.fromkeys(rates))
        self._values = self._entry_age.totals(distinct, colas.tolist()).take([distinct.index(r) for r in rates], axis=0)
        if len(colas) > 1:
            self._parabolas = _TO_PARABOLA @ np.log(np.maximum(self._values, 1e-300))

    def at(self, colas: Floats) -> Floats:
        """`EntryAge.totals` by [rate, COLA]. The rates are the reported one, a point less and more, and the funding."""
        return self._values if self._values.shape[1] == 1 else np.exp(colas[:, None] ** _POWERS @ self._parabolas)

    def exactly_at(self, cola: float) -> Floats:
        return np.asarray(self._entry_age.totals([self._rate], [cola])[0, 0])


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
