"""Retiree health benefits: claims that rise with age and with a trend, less the premiums that retirees pay.

It follows the method of Lewis & Ellis's GASB 45 valuation for Greene County, Missouri (2011): a closed group, claims at
mid-year, and projected unit credit from hire to the expected retirement.
"""

from dataclasses import dataclass

import numpy as np

from models.calculations import RetireeHealth
from models.errors import InputError
from valuation.cohort.careers import Careers, schedule
from valuation.cohort.members import AGES, Members
from valuation.cohort.mortality import Mortality
from valuation.curves import Floats

_AGE = np.arange(AGES)


@dataclass(frozen=True)
class HealthValuation:
    """`covered`, `claims` and `premiums` are by year; the rest are present values of claims less premiums."""

    covered: Floats
    claims: Floats
    premiums: Floats
    pvb: float
    active_liability: float
    retired_liability: float
    normal_cost: float

    @property
    def liability(self) -> float:
        return self.active_liability + self.retired_liability


def value_retiree_health(
    members: Members, tables: Careers, mortality: Mortality, plan: RetireeHealth
) -> HealthValuation:
    """Only members who retire from service are covered."""
    if members.deferred_pensions.any():
        raise InputError("deferred members have no retiree health cover; leave them out of the member table")
    # By [share of the benefit: all, earned so far, earned this year; age now; year].
    future = _covered(_new_retirees(members, tables, mortality, plan), mortality, plan)
    now = np.zeros((AGES, AGES))
    now[:, 0] = members.retirees
    present = _covered(now, mortality, plan)

    trend = np.cumprod(np.append(1.0, 1 + np.array(plan.trend)[np.minimum(_AGE[:-1], len(plan.trend) - 1)]))
    claims, premium, spouse_premium = (
        schedule(by_age, _AGE[:, None] + _AGE) * trend
        for by_age in (plan.claims, plan.premiums, plan.spouse_premiums or plan.premiums)
    )
    future_claims, future_premiums = claims * (1 + plan.spouse_share), premium + plan.spouse_share * spouse_premium
    discount = (1 + plan.discount_rate) ** -(_AGE + 0.5)
    pvb, liability, normal_cost = ((future * (future_claims - future_premiums)).sum(axis=1) @ discount).tolist()
    retired = float((present * (claims - premium)).sum(axis=0) @ discount)
    return HealthValuation(
        (future[0] * (1 + plan.spouse_share) + present).sum(axis=0),
        (future[0] * future_claims + present * claims).sum(axis=0),
        (future[0] * future_premiums + present * premium).sum(axis=0),
        pvb + retired,
        liability,
        retired,
        normal_cost,
    )


def _new_retirees(members: Members, c: Careers, mortality: Mortality, plan: RetireeHealth) -> Floats:
    starts = np.zeros((3, AGES, AGES))
    for age, service in np.argwhere(members.actives).tolist():
        hired, final = age - service, np.arange(service + 1, min(c.retire.shape[1], AGES - age + service))
        years = final - service
        lives = 1 - mortality.employee[age, age + years - 1]
        stays = lives * (1 - (c.retire + c.defer + c.refund)[hired, final])
        retiring = (
            members.actives[age, service] * np.cumprod(np.append(1.0, stays[:-1])) * lives * c.retire[hired, final]
        )
        enrolled = retiring * schedule(plan.enrollment, age + years) * (final >= plan.required_service)
        starts[:, age, years] += [enrolled, enrolled * service / final, enrolled / final]
    return starts


def _covered(starts: Floats, mortality: Mortality, plan: RetireeHealth) -> Floats:
    """People covered at the middle of each year, from those whose cover starts at its beginning."""
    covered, alive = np.zeros_like(starts), np.zeros(starts.shape[:-1])
    for year in range(AGES):
        deaths = mortality.retiree[_AGE, np.minimum(_AGE + year, AGES - 1)]
        alive = (alive + starts[..., year]) * (_AGE + year < plan.coverage_ends_age)
        covered[..., year] = alive * (1 - deaths / 2)
        alive = alive * (1 - deaths)
    return covered
