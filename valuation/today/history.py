"""Every plan at every month end, summed as it goes. It gives what `roll` and `widths` give one day at a time."""

import numpy as np
from numpy.typing import NDArray

from valuation._jit import kernel
from valuation.curves import Floats
from valuation.stream_shape import YEARS
from valuation.today.indices import FACTORS, YEAR, Days, Indices
from valuation.today.ranges import Doubts, Errors, Widths
from valuation.today.roll import Positions

SUMS = ("liability", "market_liability", "assets", *Widths._fields)

# Plans are valued this many at a time, each in a lane, so that one instruction serves several. The lanes' numbers lie
# in one array at fixed places: only then can the compiler see that they do not overlap.
_LANES, _FACTORS, _SUMS = 64, len(FACTORS), len(SUMS)
_START, _AT, _LIABILITY, _ASSETS, _LEVEL, _FORCE, _EARNING, _PAYING, _CONTRIBUTING = range(0, 9 * _LANES, _LANES)
_EARNING_GROWTH, _PAYING_GROWTH, _CONTRIBUTING_GROWTH, _OF_DURATION, _UNPRICED = range(9 * _LANES, 14 * _LANES, _LANES)
_OF_LIABILITY, _OF_ASSETS, _LOADINGS = 14 * _LANES, 17 * _LANES, 20 * _LANES
_RATIO = _LOADINGS + _FACTORS * _LANES
_RESULTS = _RATIO + _LANES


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
    """Adds the plans to `sums`, an array of day × group × `SUMS`.

    Positions are in order of owner and day. One is valued from its own day to the day before `until`. `days` are
    successive month ends, each with a row of `discount_factors`. `groups` has a row for each of the `owners` and a
    column a day; −1 is in no sum.
    """
    start = indices.level(plans.loadings, plans.day)
    state = np.array(
        [
            *(plans.day, plans.day, plans.liability, plans.assets, start, np.log1p(plans.rate) + plans.drift),
            *(plans.service_cost * np.sqrt(1 + plans.rate), plans.benefits, plans.contributions),
            *(plans.service_cost_growth, plans.benefit_growth, plans.contribution_growth),
            *(doubts.duration, doubts.unpriced_years - indices.unpriced(plans.day)),
            *(*doubts.liability, *doubts.assets, *plans.loadings.T),
        ]
    )
    market = np.column_stack([indices.factors(days), indices.bill_level(days), indices.unpriced(days), days])
    spans = np.searchsorted(days, np.array([plans.day, until]))
    shared = errors.liability.shared, errors.assets.shared, errors.unpriced.walk**2, errors.unpriced.trend**2
    bounds = np.append(np.flatnonzero(np.diff(owners, prepend=-1)), len(owners))
    _value(state, payments, market, discount_factors, spans, bounds, owners, groups, shared, sums)


@kernel(fastmath=True, error_model="numpy")
def _value(
    state: Floats,
    payments: Floats,
    market: Floats,
    discount_factors: Floats,
    spans: Days,
    bounds: NDArray[np.int64],
    owners: NDArray[np.int64],
    groups: NDArray[np.int32],
    shared: tuple[float, float, float, float],
    sums: Floats,
) -> None:
    lanes, group_of = np.zeros(_RESULTS + _SUMS * _LANES), np.zeros(_LANES, np.int32)
    ratios = np.zeros((len(market), _LANES))
    for first in range(0, len(bounds) - 1, _LANES):
        ends = bounds[first + 1 : first + 1 + _LANES]
        positions = bounds[first : first + len(ends)].copy()
        for month in range(spans[0, positions[0] : ends[-1]].min(), spans[1, positions[0] : ends[-1]].max()):
            for lane in range(len(ends)):
                p = positions[lane]
                while p + 1 < ends[lane] and spans[1, p] <= month:
                    p = positions[lane] = p + 1
                if spans[0, p] == month:
                    for row in range(_RATIO // _LANES):
                        lanes[row * _LANES + lane] = state[row, p]
                    _discount(payments, p, discount_factors, month, spans[1, p], ratios, lane)
                group_of[lane] = groups[owners[p], month] if spans[0, p] <= month < spans[1, p] else -1
                lanes[_RATIO + lane] = ratios[month, lane]
            _roll_a_month(lanes, market[month], shared)
            for lane in range(len(ends)):
                if group_of[lane] >= 0:
                    group, at = np.uint64(group_of[lane]), np.uint64(month)
                    for column in range(_SUMS):
                        sums[at, group, column] += lanes[_RESULTS + column * _LANES + lane]


@kernel(fastmath=True, inline="always")
def _discount(payments: Floats, p: int, factors: Floats, first: int, end: int, ratios: Floats, lane: int) -> None:
    """One stream on the curves of months `first` to `end`. Four at a time, so that each payment is fetched less."""
    for a in range(first, end, 4):
        b, c, d = min(a + 1, end - 1), min(a + 2, end - 1), min(a + 3, end - 1)
        in_a = in_b = in_c = in_d = 0.0
        for year in range(YEARS):
            in_a += payments[p, year] * factors[a, year]
            in_b += payments[p, year] * factors[b, year]
            in_c += payments[p, year] * factors[c, year]
            in_d += payments[p, year] * factors[d, year]
        ratios[a, lane], ratios[b, lane], ratios[c, lane], ratios[d, lane] = in_a, in_b, in_c, in_d


@kernel(fastmath=True, error_model="numpy")
def _roll_a_month(lanes: Floats, market: Floats, shared: tuple[float, float, float, float]) -> None:
    """Idle lanes are rolled too, and never read."""
    liability_shared, assets_shared, bills_walk, bills_trend = shared
    bills, unpriced_so_far, day = market[_FACTORS], market[_FACTORS + 1], market[_FACTORS + 2]
    for i in range(_LANES):
        lanes[_RESULTS + i] = bills
    for factor in range(_FACTORS):
        factor_level = market[factor]
        for i in range(_LANES):
            lanes[_RESULTS + i] += lanes[_LOADINGS + factor * _LANES + i] * factor_level
    for i in range(_LANES):
        years, level = (day - lanes[_AT + i]) / YEAR, lanes[_RESULTS + i]
        interest, growth = _small_exp(lanes[_FORCE + i] * years), _small_exp((level - lanes[_LEVEL + i]) / 16) ** 16
        lanes[_AT + i], lanes[_LEVEL + i] = day, level
        lanes[_EARNING + i], earned = _flow(lanes[_EARNING + i], lanes[_EARNING_GROWTH + i], years)
        lanes[_PAYING + i], paid = _flow(lanes[_PAYING + i], lanes[_PAYING_GROWTH + i], years)
        lanes[_CONTRIBUTING + i], contributed = _flow(lanes[_CONTRIBUTING + i], lanes[_CONTRIBUTING_GROWTH + i], years)
        liability = max(lanes[_LIABILITY + i] * interest + (earned - paid) * (1 + interest) / 2, 0.0)
        assets = max(lanes[_ASSETS + i] * growth + (contributed - paid) * (1 + growth) / 2, 0.0)
        lanes[_LIABILITY + i], lanes[_ASSETS + i] = liability, assets

        ratio, age = lanes[_RATIO + i], (day - lanes[_START + i]) / YEAR
        of_duration = (lanes[_OF_DURATION + i] * 2 * (ratio - 1) / (ratio + 1)) ** 2
        of_liability = (_quadratic(lanes, _OF_LIABILITY + i, age) + of_duration) * (liability * ratio) ** 2
        of_assets, unpriced = _quadratic(lanes, _OF_ASSETS + i, age), max(lanes[_UNPRICED + i] + unpriced_so_far, 0.0)
        of_bills = (bills_walk + bills_trend * unpriced) * unpriced
        lanes[_RESULTS + i] = liability
        lanes[_RESULTS + _LANES + i] = liability * ratio
        lanes[_RESULTS + 2 * _LANES + i] = assets
        lanes[_RESULTS + 3 * _LANES + i] = np.sqrt(liability_shared * of_liability)
        lanes[_RESULTS + 4 * _LANES + i] = np.sqrt(assets_shared * of_assets + of_bills) * assets
        lanes[_RESULTS + 5 * _LANES + i] = (1 - liability_shared) * of_liability
        lanes[_RESULTS + 6 * _LANES + i] = (1 - assets_shared) * of_assets * assets**2


@kernel(fastmath=True, inline="always")
def _quadratic(lanes: Floats, place: int, x: float) -> float:
    return float(lanes[place] + (lanes[place + _LANES] + lanes[place + 2 * _LANES] * x) * x)


@kernel(fastmath=True, inline="always")
def _flow(yearly: float, growth: float, years: float) -> tuple[float, float]:
    """A flow's yearly rate at the end of a step, and its sum over the step."""
    later = yearly * _small_exp(growth * years)
    return later, (yearly + later) / 2 * years


@kernel(fastmath=True, inline="always")
def _small_exp(x: float) -> float:
    """exp(x) to twelve places, for a month's worth of any yearly rate."""
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120))))
