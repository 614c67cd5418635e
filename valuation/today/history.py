"""Every plan at every month end, summed as it goes. It gives what `roll` and `widths` give one day at a time."""

import math

import numpy as np
from numpy.typing import NDArray

from valuation._jit import kernel
from valuation.curves import Floats
from valuation.stream_shape import YEARS
from valuation.today.indices import YEAR, Days, Indices
from valuation.today.ranges import Doubts, Errors, Widths
from valuation.today.roll import Positions

SUMS = ("liability", "market_liability", "assets", *Widths._fields)


def value_months(
    plans: Positions,
    payments: Floats,
    doubts: Doubts,
    errors: Errors,
    indices: Indices,
    days: Days,
    discount_factors: Floats,
    owners: NDArray[np.int64],
    until: Days,
    groups: NDArray[np.int32],
    sums: Floats,
) -> None:
    """Adds the plans to `sums`, an array of group × day × `SUMS`.

    A position is valued from its own day to the day before `until`. `days` are successive month ends, each with a row
    of `discount_factors`. `groups` has a row for each of the `owners` and a column a day; −1 is in no sum.
    """
    start = indices.level(plans.loadings, plans.day)
    state = np.array(
        [
            *(plans.day, plans.liability, plans.assets, start, np.log1p(plans.rate) + plans.drift),
            *(plans.service_cost * np.sqrt(1 + plans.rate), plans.benefits, plans.contributions),
            *(plans.service_cost_growth, plans.benefit_growth, plans.contribution_growth),
            *(*doubts.liability, *doubts.assets, doubts.duration, doubts.unpriced_years - indices.unpriced(plans.day)),
        ]
    )
    market = np.column_stack([indices.factors(days), indices.bill_level(days), indices.unpriced(days), days])
    spans = np.searchsorted(days, np.array([plans.day, until]))
    shared = errors.liability.shared, errors.assets.shared, errors.unpriced.walk**2, errors.unpriced.trend**2
    loadings = np.ascontiguousarray(plans.loadings)
    _value(state, loadings, payments, market, discount_factors, spans, owners, groups, shared, sums)


@kernel(fastmath=True, error_model="numpy")
def _value(
    state: Floats,
    loadings: Floats,
    payments: Floats,
    market: Floats,
    discount_factors: Floats,
    spans: Days,
    owners: NDArray[np.int64],
    groups: NDArray[np.int32],
    shared: tuple[float, float, float, float],
    sums: Floats,
) -> None:
    liability_shared, assets_shared, bills_walk, bills_trend = shared
    factors = loadings.shape[1]
    for p in range(len(owners)):
        first_day, liability, assets, level, force = state[0, p], state[1, p], state[2, p], state[3, p], state[4, p]
        earning, paying, contributing, at = state[5, p], state[6, p], state[7, p], first_day
        for month in range(spans[0, p], spans[1, p]):
            day, before, level = market[month, factors + 2], level, market[month, factors]
            for factor in range(factors):
                level += loadings[p, factor] * market[month, factor]
            years, at = (day - at) / YEAR, day
            earning, earned = _flow(earning, state[8, p], years)
            paying, paid = _flow(paying, state[9, p], years)
            contributing, contributed = _flow(contributing, state[10, p], years)
            interest, growth = _small_exp(force * years), math.exp(level - before)
            liability = max(liability * interest + (earned - paid) * (1 + interest) / 2, 0.0)
            assets = max(assets * growth + (contributed - paid) * (1 + growth) / 2, 0.0)
            group = groups[owners[p], month]
            if group < 0:
                continue

            ratio = 0.0
            for year in range(YEARS):
                ratio += payments[p, year] * discount_factors[month, year]
            age, unpriced = (day - first_day) / YEAR, max(state[18, p] + market[month, factors + 1], 0.0)
            of_duration = (state[17, p] * 2 * (ratio - 1) / (ratio + 1)) ** 2
            of_liability = state[11, p] + (state[12, p] + state[13, p] * age) * age + of_duration
            of_liability *= (liability * ratio) ** 2
            of_assets = state[14, p] + (state[15, p] + state[16, p] * age) * age
            of_bills = (bills_walk + bills_trend * unpriced) * unpriced
            sums[group, month, 0] += liability
            sums[group, month, 1] += liability * ratio
            sums[group, month, 2] += assets
            sums[group, month, 3] += math.sqrt(liability_shared * of_liability)
            sums[group, month, 4] += math.sqrt(assets_shared * of_assets + of_bills) * assets
            sums[group, month, 5] += (1 - liability_shared) * of_liability
            sums[group, month, 6] += (1 - assets_shared) * of_assets * assets**2


@kernel(fastmath=True, inline="always")
def _flow(yearly: float, growth: float, years: float) -> tuple[float, float]:
    """A flow's yearly rate at the end of a step, and its sum over the step."""
    later = yearly * _small_exp(growth * years)
    return later, (yearly + later) / 2 * years


@kernel(fastmath=True, inline="always")
def _small_exp(x: float) -> float:
    """exp(x) to twelve places, for a month's worth of any yearly rate."""
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120))))
