"""Rolls liabilities and assets forward, month by month."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from valuation.curves import Floats
from valuation.today.indices import YEAR, Days, Indices


@dataclass(frozen=True, eq=False)
class Positions:
    """Where each plan stands on its own `day`. Flows are dollars a year; growth and drift compound continuously."""

    day: Days
    liability: Floats
    assets: Floats
    rate: Floats
    drift: Floats
    """By how much a year the liability outgrows the actuary's assumptions."""
    service_cost: Floats
    benefits: Floats
    contributions: Floats
    service_cost_growth: Floats
    benefit_growth: Floats
    contribution_growth: Floats
    loadings: Floats
    """A row for each plan, and a column for each of `FACTORS`."""

    def __getitem__(self, rows: Days) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


class Rolled(NamedTuple):
    """The liability at the plan's own rate, the assets, and the sums of the flows on the way."""

    liability: Floats
    assets: Floats
    earned: Floats
    paid: Floats
    contributed: Floats


def accumulate(value: Floats, growth: Floats, net_flow: Floats) -> Floats:
    """A balance after a period in which a dollar becomes `growth`, and `net_flow` comes in evenly."""
    return value * growth + net_flow * (1 + growth) / 2


def roll(plans: Positions, indices: Indices, day: int | Days) -> Rolled:
    """Every plan on `day`, which is none earlier than its own.

    Over a year this comes to L′ = (L + service cost)(1 + r) − benefits · √(1 + r), and to A′ = A · G + (contributions
    − benefits) · √G, where G is the growth of the plan's assets. Once a fund is empty, the employer pays the benefits.
    """
    liability, assets, at = plans.liability, plans.assets, plans.day
    flows = np.array([plans.service_cost, plans.benefits, plans.contributions])
    growth = np.array([plans.service_cost_growth, plans.benefit_growth, plans.contribution_growth])
    force, to_mid_year = np.log1p(plans.rate) + plans.drift, np.sqrt(1 + plans.rate)
    level, sums = indices.level(plans.loadings, at), np.zeros_like(flows)
    month = (at + 1).astype("datetime64[D]").astype("datetime64[M]")
    while (at < day).any():
        month = month + 1
        end = np.minimum(month.astype("datetime64[D]").astype(np.int64) - 1, day)
        years, before, level = (end - at) / YEAR, level, indices.level(plans.loadings, end)
        later = flows * np.exp(growth * years)
        earned, paid, contributed = (flows + later) / 2 * years
        drifted = liability * plans.drift * years
        liability = np.maximum(accumulate(liability, np.exp(force * years), earned * to_mid_year - paid), 0)
        assets = accumulate(assets, np.exp(level - before), contributed - paid)
        sums += earned + drifted, paid, contributed - np.minimum(assets, 0)
        assets, flows, at = np.maximum(assets, 0), later, end
    return Rolled(liability, assets, *sums)
