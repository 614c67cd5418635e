"""What has happened to plans in general, and how one plan's own record is weighed against it."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass

# A larger move in one year is a change of definition or a merger, and says nothing of the trend.
LARGEST_YEARLY_MOVE = 0.25
_FEWEST_CHANGES = 3


@dataclass(frozen=True)
class Experience:
    """The median plan's yearly figures. `benchmarks.projections.backtest` measures them, and fails if these drift."""

    payroll_growth: Mapping[int, float]
    """By fiscal year."""
    liability_drift: float
    """What the liability grew by beyond its roll-forward, changes of assumptions included."""
    liability_volatility: float
    """The standard deviation of that, over all plans and years."""
    expense_ratio: float
    unreported_fees: float
    """What assets fell short by, given the reported return, the cash flows and the cost of administration."""
    payout: float
    """Benefits over the retirees' liability."""
    normal_cost_to_liability: float


# The Public Plans Database, 2001 to 2023.
_PAYROLL_PERCENT = (
    *(5.0, 3.3, 3.2, 3.7, 4.4, 5.1, 5.0, 3.1, 0.6, -0.5, 0.4),
    *(0.8, 2.0, 2.3, 2.4, 2.7, 2.6, 3.1, 2.9, 1.4, 3.4, 5.3),
)
USUAL = Experience(
    payroll_growth={year: percent / 100 for year, percent in enumerate(_PAYROLL_PERCENT, 2002)},
    liability_drift=0.0072,
    liability_volatility=0.034,
    expense_ratio=0.0009,
    unreported_fees=0.0015,
    payout=0.092,
    normal_cost_to_liability=0.018,
)


def trend(
    amounts: Mapping[int, float | None], last_year: int, years: int, usual: Mapping[int, float] | None = None
) -> float | None:
    """The average yearly growth over the `years` up to `last_year`, or None if too few of them are known.

    With `usual`, it is the lead over that growth in the same years. A year that it lacks counts as its average one.
    """
    average, changes = statistics.fmean(usual.values()) if usual else 0.0, []
    for year in range(last_year - years + 1, last_year + 1):
        before, after = amounts.get(year - 1), amounts.get(year)
        if before and after and abs(change := math.log(after / before)) < LARGEST_YEARLY_MOVE:
            changes.append(change - math.log1p((usual or {}).get(year, average)))
    return math.expm1(statistics.fmean(changes)) if len(changes) >= _FEWEST_CHANGES else None
