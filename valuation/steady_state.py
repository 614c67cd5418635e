"""Steady states, from Costrell and McGee, "Economics of Sustainable Public Pension Funding".

Assets and liabilities are multiples of payroll, and contributions, benefits and normal cost are shares of it. Cash
flows fall at the end of the year. `r` is the return, `d` the discount rate and `g` the growth of payroll.
"""

from dataclasses import dataclass
from typing import Literal, TypeVar

from models.errors import InputError
from valuation.curves import Floats

Number = TypeVar("Number", float, Floats)
Regime = Literal["monotonic divergence", "monotonic convergence", "oscillatory convergence", "oscillatory divergence"]


def steady_rate(benefit_rate: Number, assets: Number, r: Number | float, g: float) -> Number:
    """c* = cᵖ − (r − g)·a (equation 1*): the contribution that holds assets level, and so is sustainable."""
    return benefit_rate - (r - g) * assets


def break_even_return(benefit_rate: Number, contribution_rate: Number, assets: Number, g: float) -> Number:
    """The return at which `contribution_rate` is the steady rate."""
    return g + (benefit_rate - contribution_rate) / assets


def critical_funded_ratio(r: float, d: float, g: float) -> float:
    """(d − g) / (r − g) (equation 4″): with a higher target, steady contributions are below the normal cost."""
    if r <= g:
        raise InputError(f"the return must be above the growth of payroll (found {r:.2%} and {g:.2%})")
    return (d - g) / (r - g)


@dataclass(frozen=True)
class TradeOff:
    """The three costs that a target funded ratio sets against one another."""

    funded_ratio: float
    transition_cost: float
    """a* − a₀: the assets still to be found, in years of pay."""
    expected_rate: float
    risk: float
    """σ·a*: the standard deviation of a year's investment income, as a share of pay."""
    risk_premium: float
    """(r − d)·f·λ (equation 4‴): the share of pay that the plan expects to be paid for bearing that risk."""


def trade_off(
    funded_ratio: float,
    *,
    assets: float,
    liability: float,
    normal_cost_rate: float,
    r: float,
    d: float,
    g: float,
    volatility: float,
) -> TradeOff:
    """The steady state at today's `liability`, whose benefits are cᵖ = cⁿ + (d − g)·λ."""
    target = funded_ratio * liability
    expected = steady_rate(normal_cost_rate + (d - g) * liability, target, r, g)
    return TradeOff(funded_ratio, target - assets, expected, volatility * target, (r - d) * target)


@dataclass(frozen=True)
class GammaBounds:
    """The two-gap rule converges for a gamma between `least` and `greatest`, and oscillates above `border`."""

    least: float
    border: float
    greatest: float

    def regime(self, gamma: float) -> Regime:
        """Table 2."""
        converges = self.least < gamma < self.greatest
        if gamma > self.border:
            return "oscillatory convergence" if converges else "oscillatory divergence"
        return "monotonic convergence" if converges else "monotonic divergence"


def gamma_bounds(beta: float, r: float, g: float, flow_interest: float = 1.0) -> GammaBounds:
    """Conditions (i) to (iii). `flow_interest` is what a contribution is worth by the end of its year."""
    big_r, big_g = 1 + r, 1 + g
    bounds = beta * (r - g), big_g * (big_r / big_g - (1 - beta)) ** 2 / 4, big_g - big_r * (1 - beta)
    return GammaBounds(*(bound / flow_interest for bound in bounds))
