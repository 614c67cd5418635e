"""Paying off an unfunded liability. Rates are effective yearly rates."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from models.errors import InputError

Timing = Literal["start", "middle", "end"]

_YEARS_UNTIL_PAID: dict[Timing, float] = {"start": 0.0, "middle": 0.5, "end": 1.0}


def amortization_factor(years: float, growth: float = 0.0, *, rate: float, timing: Timing = "start") -> float:
    """Present value of `years` yearly payments that start at 1 and rise by `growth`.

    With q = (1 + growth) / (1 + rate), it is (1 − qⁿ) / (1 − q) for payments at the start of each year.
    """
    if not years > 0:
        raise InputError(f"the amortization period must be above 0 years (found {years})")
    log_q = _log_ratio(growth, rate)
    due = years if log_q == 0 else math.expm1(years * log_q) / math.expm1(log_q)
    return due / _interest_until_paid(rate, timing)


def amortize(unfunded: float, years: float, growth: float = 0.0, *, rate: float, timing: Timing = "start") -> float:
    """The first of the payments that clear `unfunded`: level dollar, or level percent of a payroll with `growth`."""
    return unfunded / amortization_factor(years, growth, rate=rate, timing=timing)


def amortization_period(
    unfunded: float, payment: float, growth: float = 0.0, *, rate: float, timing: Timing = "start"
) -> float:
    """Years in which a payment rising by `growth` clears `unfunded`: 0 if nothing is owed, `math.inf` if never."""
    log_q = _log_ratio(growth, rate)
    if math.isnan(unfunded) or math.isnan(payment):
        raise InputError(f"the unfunded liability and the payment must be numbers (found {unfunded} and {payment})")
    if unfunded <= 0:
        return 0.0
    if payment <= 0:
        return math.inf
    due = unfunded / payment * _interest_until_paid(rate, timing)
    if log_q == 0:
        return due
    shortfall = due * math.expm1(log_q)
    return math.log1p(shortfall) / log_q if shortfall > -1 else math.inf


@dataclass(frozen=True)
class Schedule:
    """Each year's payment, and the balance at the start of each year and at the end of the last."""

    payments: NDArray[np.float64]
    balances: NDArray[np.float64]


def amortization_schedule(
    unfunded: float,
    years: int,
    growth: float = 0.0,
    *,
    rate: float,
    timing: Timing = "start",
    open_period: bool = False,
    horizon: int | None = None,
) -> Schedule:
    """`horizon` years of payments (by default `years`). A closed period runs out; an open one restarts every year."""
    amortization_factor(years, growth, rate=rate, timing=timing)  # refuse bad terms even if no payment falls due
    horizon = years if horizon is None else horizon
    if horizon < 0:
        raise InputError(f"the horizon must not be negative (found {horizon})")
    payments, balances = np.zeros(horizon), np.zeros(horizon + 1)
    balances[0] = unfunded
    for year in range(horizon if open_period else min(horizon, years)):
        left = years if open_period else years - year
        payments[year] = amortize(balances[year], left, growth, rate=rate, timing=timing)
        if left > 1:
            balances[year + 1] = (balances[year] - payments[year] / _interest_until_paid(rate, timing)) * (1 + rate)
    return Schedule(payments, balances)


@dataclass(frozen=True)
class TransitionCost:
    """First payments, and the debt at the end of the period if the sponsor borrows every payment."""

    level_percent_payment: float
    level_dollar_payment: float
    level_percent_debt: float
    level_dollar_debt: float


def transition_cost(
    unfunded: float, years: int, growth: float, *, rate: float, borrowing_rate: float, net_rate_shortcut: bool = False
) -> TransitionCost:
    """Level percent against the level dollar payments that a closed plan is said to need, both paid in advance.

    From Biggs, "Missouri Transition Costs and Public Pension Reform". He finds the level percent payment as a level
    one at `rate` − `growth`, which overpays a little; `net_rate_shortcut` does the same.
    """
    level_dollar = amortize(unfunded, years, rate=rate)
    level_percent = (
        amortize(unfunded, years, rate=rate - growth)
        if net_rate_shortcut
        else amortize(unfunded, years, growth, rate=rate)
    )

    def debt(payment: float, rise: float) -> float:
        return payment * amortization_factor(years, rise, rate=borrowing_rate) * (1 + borrowing_rate) ** years

    return TransitionCost(level_percent, level_dollar, debt(level_percent, growth), debt(level_dollar, 0.0))


def _log_ratio(growth: float, rate: float) -> float:
    for name, value in (("growth", growth), ("rate", rate)):
        if not -1 < value < 1:
            raise InputError(f"{name} must be a fraction between -1 and 1, such as 0.07 (found {value})")
    return math.log1p(growth) - math.log1p(rate)


def _interest_until_paid(rate: float, timing: Timing) -> float:
    if timing not in _YEARS_UNTIL_PAID:
        raise InputError(f"timing must be start, middle or end (found {timing!r})")
    return math.pow(1 + rate, _YEARS_UNTIL_PAID[timing])
