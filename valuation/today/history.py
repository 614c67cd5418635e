"""Every plan at every month end, summed as it goes. It gives what `roll` and `widths` give one day at a time."""

import numpy as np
from numpy.typing import NDArray

from valuation._jit import kernel
from valuation.curves import Floats
from valuation.projection.aligned import aligned_zeros
from valuation.projection.vectors import WIDTH, fetch_next, load, total
from valuation.stream_shape import YEARS
from valuation.today.indices import FACTORS, YEAR, Days, Indices
from valuation.today.ranges import Doubts, Errors, Widths
from valuation.today.roll import Positions

SUMS = ("liability", "market_liability", "assets", *Widths._fields)

# Positions of one day are valued this many at a time, each in a lane, so that one instruction serves several. The
# lanes' numbers lie in one array at fixed places: only then can the compiler see that they do not overlap.
_LANES, _FACTORS, _SUMS = 32, len(FACTORS), len(SUMS)
_LIABILITY, _ASSETS, _FORCE, _EARNING, _PAYING, _CONTRIBUTING = range(0, 6 * _LANES, _LANES)
_EARNING_GROWTH, _PAYING_GROWTH, _CONTRIBUTING_GROWTH, _OF_DURATION, _UNPRICED = range(6 * _LANES, 11 * _LANES, _LANES)
_OF_LIABILITY, _OF_ASSETS, _LOADINGS = 11 * _LANES, 14 * _LANES, 17 * _LANES
_RESULTS = _LOADINGS + _FACTORS * _LANES
# A row of the market has the levels of `FACTORS`, and then these.
_BILLS, _UNPRICED_SO_FAR, _DAY = range(_FACTORS, _FACTORS + 3)
# Streams come from main memory, so each is asked for this many positions before its turn.
_AHEAD = 12
# A stream's last vector overlaps the one before it, and meets factors of 0 there.
_PADDED, _LAST_VECTOR = YEARS + -YEARS % WIDTH, YEARS - WIDTH
# Half the lanes are often idle, and are then not rolled.
_ROLLED = _LANES // 2


def valuing_order(starts: Days, until: Days, groups: NDArray[np.integer]) -> NDArray[np.int64]:
    """The order that `value_months` needs: by day, and then by end. Neighbours of one group are added up faster."""
    return np.lexsort((groups, until, starts))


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
    """Adds the plans, given in `valuing_order`, to `sums`, an array of day × group × `SUMS`.

    A position is valued from its own day to the day before `until`. `days` are successive month ends, each with a row
    of `discount_factors`. `groups` has a row for each of the `owners` and a column a day; −1 is in no sum.
    """
    ends, bounds, first_months = np.empty((3, len(until) + 1), np.int64)
    count = _line_up(plans.day, until, days, ends, bounds, first_months)
    if count < 0:
        raise ValueError("the positions are not in `valuing_order`")
    starts = plans.day[bounds[:count]]
    queue = owners.astype(np.uint64), ends[:-1], bounds, first_months[:count]
    rows = (
        *(plans.liability, plans.assets, np.log1p(plans.rate) + plans.drift),
        *(plans.service_cost * np.sqrt(1 + plans.rate), plans.benefits, plans.contributions),
        *(plans.service_cost_growth, plans.benefit_growth, plans.contribution_growth),
        *(doubts.duration, doubts.unpriced_years, *doubts.liability, *doubts.assets),
    )
    # A kernel can loop over arrays only if they are of one type.
    state = tuple(np.require(row, float, ["C", "W"]) for row in rows)
    each_day = np.concatenate([days, starts])
    market = np.column_stack(
        [indices.factors(each_day), indices.bill_level(each_day), indices.unpriced(each_day), each_day]
    )
    shared = errors.liability.shared, errors.assets.shared, errors.unpriced.walk**2, errors.unpriced.trend**2
    factors, lanes = aligned_zeros((len(days), _PADDED)), aligned_zeros((_RESULTS + _SUMS * _LANES,))
    whole, rest = _PADDED - WIDTH, YEARS % WIDTH
    factors[:, :whole], factors[:, -rest:] = discount_factors[:, :whole], discount_factors[:, whole:]
    ratios = np.zeros((len(days), _LANES))
    _value(queue, state, plans.loadings, payments, market, factors, groups, shared, lanes, ratios, sums)


@kernel
def _line_up(starts: Days, until: Days, days: Days, ends: Days, bounds: Days, first_months: Days) -> int:
    """Fills in the queue of `_value`. Returns the number of days on which positions start, or −1 if out of order."""
    count = first = end = 0
    for i in range(len(starts)):
        if i and (starts[i], until[i]) < (starts[i - 1], until[i - 1]):
            return -1
        if not i or starts[i] != starts[i - 1]:
            while first < len(days) and days[first] < starts[i]:
                first += 1
            bounds[count], first_months[count], end = i, first, first
            count += 1
        while end < len(days) and days[end] < until[i]:
            end += 1
        ends[i] = end
    bounds[count] = len(starts)
    return count


# Without counts of references, a view of an array costs nothing.
@kernel(fastmath=True, error_model="numpy", _nrt=False)
def _value(
    queue: tuple[NDArray[np.uint64], Days, Days, Days],
    state: tuple[Floats, ...],
    loadings: Floats,
    payments: Floats,
    market: Floats,
    discount_factors: Floats,
    groups: NDArray[np.int32],
    shared: tuple[float, float, float, float],
    lanes: Floats,
    ratios: Floats,
    sums: Floats,
) -> None:
    """`market` has a row for each month end, and then for each day on which positions start.

    `queue` has each position's owner and the first month in which it is not valued; then the bounds of each day's
    positions, and their first month.
    """
    owners, ends, bounds, first_months = queue
    for day, first in enumerate(first_months):
        start = market[len(discount_factors) + day]
        for done in range(bounds[day], bounds[day + 1], _LANES):
            used, ended = min(_LANES, bounds[day + 1] - done), 0
            for row in range(len(state)):
                values = state[row][done:]
                fetch_next(values, used - WIDTH)
                for lane in range(used):
                    lanes[row * _LANES + lane] = values[lane]
            for lane in range(used):
                for factor in range(_FACTORS):
                    lanes[_LOADINGS + factor * _LANES + lane] = loadings[done + lane, factor]
                soon = min(done + lane + _AHEAD, len(ends) - 1)
                for year in range(-WIDTH, YEARS - WIDTH, WIDTH):
                    fetch_next(payments[soon], year)
                fetch_next(groups[owners[soon]], first - WIDTH)
                _discount(payments[done + lane], discount_factors, first, ends[done + lane], ratios, lane)
            for month in range(first, ends[done + used - 1]):
                before = market[month - 1] if month > first else start
                while ends[done + ended] <= month:
                    ended += 1
                for lane in range(ended - ended % _ROLLED, used, _ROLLED):
                    _roll_a_month(lanes[lane:], ratios[month, lane:], start, before, market[month], shared)
                _add_up(lanes[_RESULTS + ended :], owners[done + ended : done + used], groups[:, month], sums[month])


@kernel(fastmath=True, inline="always")
def _add_up(results: Floats, owners: NDArray[np.uint64], groups: NDArray[np.int32], sums: Floats) -> None:
    """Neighbours are often in one group, and are added to one another first."""
    lane = 0
    while lane < len(owners):
        group = groups[owners[lane]]
        a = b = c = d = e = f = g = 0.0
        while lane < len(owners) and groups[owners[lane]] == group:
            own = results[np.uint64(lane) :]
            a, b, c, d = a + own[0], b + own[_LANES], c + own[2 * _LANES], d + own[3 * _LANES]
            e, f, g = e + own[4 * _LANES], f + own[5 * _LANES], g + own[6 * _LANES]
            lane += 1
        if group >= 0:
            for column, amount in enumerate((a, b, c, d, e, f, g)):
                sums[np.uint64(group), np.uint64(column)] += amount


@kernel(fastmath=True, inline="always")
def _discount(payments: Floats, factors: Floats, first: int, end: int, ratios: Floats, lane: int) -> None:
    """One stream on the curves of months `first` to `end`. Four vectors of its payments stay in registers."""
    for part in range(0, _PADDED, 4 * WIDTH):
        a, b, c = load(payments, part), load(payments, part + WIDTH), load(payments, part + 2 * WIDTH)
        d = load(payments, min(part + 3 * WIDTH, _LAST_VECTOR))
        for month in range(first, end):
            curve = factors[np.uint64(month), part:]
            value = (
                a * load(curve, 0) + b * load(curve, WIDTH) + c * load(curve, 2 * WIDTH) + d * load(curve, 3 * WIDTH)
            )
            ratios[np.uint64(month), lane] = total(value) + (ratios[np.uint64(month), lane] if part else 0.0)


@kernel(fastmath=True, error_model="numpy", _nrt=False)
def _roll_a_month(
    lanes: Floats, ratios: Floats, start: Floats, before: Floats, now: Floats, shared: tuple[float, float, float, float]
) -> None:
    """Between two rows of the market. Idle lanes are rolled too, and never read."""
    liability_shared, assets_shared, bills_walk, bills_trend = shared
    years, age = (now[_DAY] - before[_DAY]) / YEAR, (now[_DAY] - start[_DAY]) / YEAR
    bills, unpriced_since = now[_BILLS] - before[_BILLS], now[_UNPRICED_SO_FAR] - start[_UNPRICED_SO_FAR]
    for i in range(_ROLLED):
        gain = bills
        for factor in range(_FACTORS):
            gain += lanes[_LOADINGS + factor * _LANES + i] * (now[factor] - before[factor])
        interest, growth = _small_exp(lanes[_FORCE + i] * years), _small_exp(gain / 16) ** 16
        lanes[_EARNING + i], earned = _flow(lanes[_EARNING + i], lanes[_EARNING_GROWTH + i], years)
        lanes[_PAYING + i], paid = _flow(lanes[_PAYING + i], lanes[_PAYING_GROWTH + i], years)
        lanes[_CONTRIBUTING + i], contributed = _flow(lanes[_CONTRIBUTING + i], lanes[_CONTRIBUTING_GROWTH + i], years)
        liability = max(lanes[_LIABILITY + i] * interest + (earned - paid) * (1 + interest) / 2, 0.0)
        assets = max(lanes[_ASSETS + i] * growth + (contributed - paid) * (1 + growth) / 2, 0.0)
        lanes[_LIABILITY + i], lanes[_ASSETS + i] = liability, assets

        ratio = ratios[i]
        of_duration = (lanes[_OF_DURATION + i] * 2 * (ratio - 1) / (ratio + 1)) ** 2
        of_liability = (_quadratic(lanes, _OF_LIABILITY + i, age) + of_duration) * (liability * ratio) ** 2
        of_assets, unpriced = _quadratic(lanes, _OF_ASSETS + i, age), max(lanes[_UNPRICED + i] + unpriced_since, 0.0)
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
