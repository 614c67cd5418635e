"""The cohort model's sums in NumPy alone, over a batch of plans at once.

It finds the ABO and the PVB. The kernels that it races find two more cost methods and three normal costs besides.
"""

from collections.abc import Sequence

import numpy as np

from models.reforms import Reform
from valuation.cohort.careers import payment_offset
from valuation.cohort.indexation import START_YEARS, YEARS, cola_index, reformed_index
from valuation.cohort.members import AGES, SERVICE_YEARS
from valuation.cohort.plan import Plan
from valuation.curves import Floats, ZeroCurve

_YEAR, _START = np.arange(YEARS), np.arange(START_YEARS)


def batched_values(plans: Sequence[Plan], curve: ZeroCurve, reforms: Sequence[Reform | None]) -> Floats:
    """By [plan, reform, ABO or PVB], before `future_service_scale`."""
    offset, factors = payment_offset(plans[0].assumptions), curve.discount_factors(np.arange(START_YEARS + YEARS))
    ages, pensions, refunds = _exits(plans)
    paid_factors = curve.discount_factors(_START[:, None] + _YEAR + offset)
    indices = np.array([[_index(plan, reform, curve) for reform in (None, *reforms)] for plan in plans])
    priced = (indices * paid_factors).transpose(0, 2, 3, 1)
    deaths = np.pad([plan.mortality.retiree for plan in plans], ((0, 0), (0, 0), (0, 2 * AGES)), constant_values=1)
    share, retiree_share, normal_age = (
        np.array([getattr(plan.assumptions, name) for plan in plans])
        for name in ("survivor_share", "retiree_survivor_share", "normal_age")
    )
    each = np.arange(len(plans))[:, None]

    def chances(age: np.ndarray, start: np.ndarray, survivors: Floats) -> Floats:
        """By [plan, group, years since the pension started]."""
        dies = deaths[each[..., None], age[..., None], (age + start)[..., None] + _YEAR]
        paid = _before(np.cumprod(1 - dies, axis=-1)) * (1 - offset * dies)
        return paid * (1 + survivors[:, None, None] * (1 - paid))

    starts = np.flatnonzero(pensions.any(axis=(0, 2, 3)))
    paid = chances(np.tile(ages, len(starts)), np.repeat(starts, len(ages)), share)
    annuities = paid.reshape(len(plans), len(starts), len(ages), YEARS) @ priced[:, starts]
    actives = np.einsum("pscr,pscm->prm", annuities, pensions[:, starts], optimize=True)
    actives += (factors[: refunds.shape[1]] @ refunds)[:, None]

    scales = np.array([plan.benefit_scale for plan in plans])[:, None]
    waiting = np.array([plan.members.deferred_pensions * _arrivals(plan).diagonal() for plan in plans]) * scales
    age = np.flatnonzero(waiting.any(axis=0))
    start = np.maximum(normal_age[:, None] - age, 0)
    others = np.einsum("pgk,pgkr->pr", waiting[:, age, None] * chances(age, start, share), priced[each, start])
    in_payment = np.array([plan.members.pensions for plan in plans])[:, None]
    others += (in_payment @ chances(_YEAR, 0 * _YEAR, retiree_share) @ priced[:, 0])[:, 0]
    spared = np.array([reform is not None and reform.members == "actives" for reform in reforms])
    return actives[:, 1:] * scales[..., None] + np.where(spared, others[:, :1], others[:, 1:])[..., None]


def _exits(plans: Sequence[Plan]) -> tuple[np.ndarray, Floats, Floats]:
    """The cohorts' ages, new pensions by [plan, start, cohort, measure], and refunds by [plan, year, measure]."""
    pay = np.array([plan.members.pay for plan in plans])
    age, service = np.nonzero(pay.any(axis=0))
    ages, cohort = np.unique(age, return_inverse=True)
    year = np.arange(1, 82 - age.min())
    hired, later = (age - service)[:, None], np.minimum(service[:, None] + year, SERVICE_YEARS)
    c = type(plans[0].careers)(*np.array([plan.careers for plan in plans]).swapaxes(0, 1))
    reached = np.minimum(age[:, None] + year, AGES - 1)
    dies = np.array([plan.mortality.employee for plan in plans])[:, age[:, None], reached - 1]
    retire, defer, refund = (rates[:, hired, later] for rates in (c.retire, c.defer, c.refund))
    members = (pay[:, age, service] / c.pay[:, age - service, service])[..., None]
    at_work = members * _before(np.cumprod((1 - dies) * (1 - retire - defer - refund), axis=-1))
    alive, now = at_work * (1 - dies), (slice(None), hired, service[:, None])

    by_cohort = (cohort == np.arange(len(ages))[:, None]).astype(float)
    arrives = np.array([_arrivals(plan) for plan in plans])[:, age[:, None], reached]
    leaving = (alive * retire * c.early_factor[:, hired, later], alive * defer * arrives)
    retiring, deferring = (
        np.stack([by_cohort @ (who * earned) for earned in (c.pension[now], c.pension[:, hired, later])], axis=-1)
        for who in leaving
    )
    pensions = np.zeros((len(plans), START_YEARS, len(ages), 2))
    pensions[:, year] = retiring.swapaxes(1, 2)
    normal_age = np.array([plan.assumptions.normal_age for plan in plans])[:, None, None]
    place = (
        np.arange(len(plans))[:, None, None],
        np.maximum(year, normal_age - ages[:, None]),
        np.arange(len(ages))[:, None],
    )
    np.add.at(pensions, place, deferring)

    grown = (1 + np.array([plan.assumptions.refund_interest for plan in plans]))[:, None, None] ** year
    refunded = at_work - alive + alive * refund
    refunds = np.stack(
        [(refunded * held).sum(axis=1) for held in (c.balance[now] * grown, c.balance[:, hired, later])], -1
    )
    return ages, pensions, np.pad(refunds, ((0, 0), (1, 0), (0, 0)))


def _before(products: Floats) -> Floats:
    return np.concatenate([np.ones_like(products[..., :1]), products[..., :-1]], axis=-1)


def _arrivals(plan: Plan) -> Floats:
    lives = np.where(plan.assumptions.normal_age > _YEAR, 1 - plan.mortality.employee, 1.0)
    return np.cumprod(lives[:, ::-1], axis=1)[:, ::-1]


def _index(plan: Plan, reform: Reform | None, curve: ZeroCurve) -> Floats:
    a, rate = plan.assumptions, plan.cola_rate
    index = (
        reformed_index(reform, rate, a.cola.compound, curve=curve, inflation=a.inflation)
        if reform
        else cola_index(rate, a.cola.compound)
    )
    return index[np.minimum(_START, len(index) - 1)]
