"""The benchmark employee's career, the returns that it meets, and the price of a pension."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.designs import DesignEconomy, GlidePath
from valuation.curves import Floats
from valuation.projection.economy import normal_draws

AGES = np.arange(30, 67)
RETIRED_YEARS = 50
# Years of returns before the career, for credits that average over the past.
LEAD_YEARS = 10

# The spread of Gompertz's law, in years: mortality doubles about every six and a half.
_DISPERSION = 9.5


@dataclass(frozen=True, eq=False)
class Market:
    """Growth factors by year and path."""

    economy: DesignEconomy
    risky: Floats
    bonds: Floats

    @classmethod
    def draw(cls, economy: DesignEconomy, years: int = LEAD_YEARS + len(AGES)) -> Self:
        risky, bonds = (normal_draws(economy.seed, stream, years, economy.paths) for stream in (0, 1))
        return cls(
            economy,
            (1 + economy.risky_return) * np.exp(economy.risky_volatility * risky),
            (1 + economy.bond_return) * np.exp(economy.bond_volatility * bonds),
        )

    def growth(self, risky_share: ArrayLike) -> Floats:
        """A fund rebalanced yearly, after expenses. One share gives every year; one for each age gives the career."""
        share = np.reshape(risky_share, (-1, 1))
        years = slice(-len(share), None) if len(share) > 1 else slice(None)
        return np.asarray(share * self.risky[years] + (1 - share) * self.bonds[years] - self.economy.expense_rate)

    @property
    def pay(self) -> Floats:
        """At each age, as a share of final pay."""
        rise = (1 + self.economy.wage_growth) * (1 + self.economy.merit_growth)
        return np.asarray(rise ** (AGES - AGES[-1]))

    @property
    def annuity_price(self) -> float:
        """An insurer's price for a dollar a year that rises with inflation."""
        economy = self.economy
        fair = annuity(survival(economy.life_expectancy), economy.annuity_rate, economy.inflation_rate)
        return float(fair[0] * (1 + economy.annuity_load))

    def accumulate(self, growth: Floats) -> Floats:
        """What contributing all of pay, at the start of each year, has come to by retirement."""
        balance = np.zeros(growth.shape[1])
        for pay, factor in zip(self.pay, growth[-len(AGES) :], strict=True):
            balance = (balance + pay) * factor
        return balance


@dataclass(frozen=True, eq=False)
class Outcome:
    """On each path: the cost as a level share of pay, and the pension as a share of final pay."""

    cost: Floats
    pension: Floats

    def scaled(self, factor: float) -> "Outcome":
        return Outcome(factor * self.cost, factor * self.pension)


def risky_shares(glide: GlidePath) -> Floats:
    return np.interp(AGES, (35, 65), (glide.start, glide.end))


@cache
def survival(life_expectancy: float) -> Floats:
    """The chance of living each number of years past retirement, by Gompertz's law with that expectancy."""
    from scipy.optimize import brentq  # slow to import

    def curve(mode: float) -> Floats:
        return np.asarray(np.exp(-np.exp(-mode / _DISPERSION) * np.expm1(np.arange(RETIRED_YEARS) / _DISPERSION)))

    return curve(brentq(lambda mode: curve(mode).sum() - 0.5 - life_expectancy, 0, 60))


def annuity(paid: Floats, rate: float, growth: float) -> Floats:
    """For each year, the value then of the remaining expected payments `paid`, if that year's pension is 1."""
    weights = ((1 + growth) / (1 + rate)) ** np.arange(len(paid))
    return np.asarray(np.cumsum((paid * weights)[::-1])[::-1] / weights)
