"""The five ways to move a liability from its reported rate to market rates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.bases import Method
from models.errors import InputError
from valuation.curves import Floats
from valuation.discounting import PlanCurves, rediscount, single_rate
from valuation.sensitivities import effective_convexity, effective_duration
from valuation.streams import rebuild_streams


@dataclass(frozen=True, eq=False)
class Liabilities:
    """For each plan: its reported rate, compounded yearly, and its effective duration and convexity at that rate."""

    rate: Floats
    duration: Floats
    convexity: Floats

    @classmethod
    def from_triples(cls, rate: ArrayLike, rate_down: ArrayLike, current: ArrayLike, rate_up: ArrayLike) -> Self:
        triple = rate_down, current, rate_up
        columns = np.broadcast_arrays(rate, effective_duration(*triple), effective_convexity(*triple))
        return cls(*(np.array(column, dtype=float, ndmin=1) for column in columns))

    @cached_property
    def payments(self) -> Floats:
        """The rebuilt streams, per dollar of reported liability."""
        payments, solved = rebuild_streams(self.rate, self.duration, self.convexity)
        if not solved.all():
            plan = solved.argmin()
            raise InputError(
                f"no stream of payments has a duration of {self.duration[plan]:.2f} and a convexity of "
                f"{self.convexity[plan]:.1f} at a rate of {self.rate[plan]:.2%}"
            )
        return payments


def market_ratio(liabilities: Liabilities, curves: PlanCurves, method: Method = "cashflow") -> Floats:
    """Market value per dollar of reported liability."""
    if method == "cashflow":
        return rediscount(liabilities.payments, curves)
    return _ONE_RATE_RULES[method](liabilities, market_rate(liabilities, curves, method))


def market_rate(liabilities: Liabilities, curves: PlanCurves, method: Method = "cashflow") -> Floats:
    """The one rate that stands for the curve. Methods that need one take the zero rate at the duration."""
    if method == "cashflow":
        return single_rate(liabilities.payments, curves)
    return curves.rate_at(liabilities.duration)


def _expansion(liabilities: Liabilities, rate: Floats, *, convexity_weight: float) -> Floats:
    """1 − D·Δ + weight · C·Δ². The weight is ½; PERC (2021, appendix) halves the convexity twice, making it ¼."""
    change = rate - liabilities.rate
    return 1 - liabilities.duration * change + convexity_weight * liabilities.convexity * change**2


def _single_payment(liabilities: Liabilities, rate: Floats, *, years: int) -> Floats:
    """((1 + reported) / (1 + market))^years: 15 in Biggs (2013, Table 2), 13 in Moody's proposal of 2012."""
    return ((1 + liabilities.rate) / (1 + rate)) ** years


_ONE_RATE_RULES: dict[Method, Callable[[Liabilities, Floats], Floats]] = {
    "taylor": partial(_expansion, convexity_weight=1 / 2),
    "perc_2021": partial(_expansion, convexity_weight=1 / 4),
    "duration_15": partial(_single_payment, years=15),
    "duration_13": partial(_single_payment, years=13),
}
