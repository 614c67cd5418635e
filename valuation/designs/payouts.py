"""Ways to draw an income from savings, set against Davis's baseline annuity (section 10.3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.designs import DesignEconomy, PayoutFund
from valuation.curves import Floats
from valuation.designs.market import AGES, RETIRED_YEARS, Market, annuity, survival
from valuation.designs.payout_fund import payout_fund
from valuation.projection.summary import Fan, fan

COHORTS = (1, 11, 21, 31)
BASELINE_RATE = 0.0585
EARLY_YEARS = 25

_UNTIL_85 = 85 - int(AGES[-1]) - 1
_UNTIL_100 = _UNTIL_85 + 15
_LONGEVITY_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Payout:
    """Income over the baseline's, averaged over the survivors' first 25 years and over the rest. Fans have one row."""

    early: Fan
    late: Fan
    wealth_at_85: float
    """The median savings still at hand, per dollar at retirement, in the prices of then."""


def withdraw(growth: Floats, savings: float, wanted: Callable[[int, Floats], Floats | float]) -> tuple[Floats, Floats]:
    """Income and opening balance by year and path. Each year begins by taking what `wanted` asks, if it is there."""
    income, balances = np.zeros((2, *growth.shape))
    balance = np.full(growth.shape[1], savings)
    for year, factor in enumerate(growth):
        balances[year], income[year] = balance, np.minimum(wanted(year, balance), balance)
        balance = (balance - income[year]) * factor
    return income, balances


def compare_payouts(economy: DesignEconomy, design: PayoutFund) -> dict[str, Payout]:
    """The fund's cohorts, an insured annuity and four withdrawal rules, all invested as the fund is."""
    market = Market.draw(economy, RETIRED_YEARS + COHORTS[-1] - 1)
    fund, growth = payout_fund(market, design), market.growth(design.risky_share)[:RETIRED_YEARS]
    alive, inflation = survival(economy.life_expectancy), economy.inflation_rate
    prices = (1 + inflation) ** np.arange(RETIRED_YEARS)
    baseline = prices / annuity(alive, BASELINE_RATE, inflation)[0]

    def spread_over(years: int) -> float:
        return float(annuity(np.ones(years), BASELINE_RATE, inflation)[0])

    # The tax rule divides by the years until the last of the retiree and a partner ten years younger has died.
    younger = survival(min(economy.life_expectancy + 9, 40))
    last_death = [
        (1 - (1 - alive[year:] / alive[year]) * (1 - younger[year:] / younger[year])).sum()
        for year in range(len(alive))
    ]
    deferred = np.where(np.arange(RETIRED_YEARS) >= _UNTIL_85, 1.0, 0.0)
    deferred_price = annuity(alive * deferred, economy.annuity_rate, inflation)[0] * (1 + economy.annuity_load)
    bridge, bridge_balances = withdraw(
        growth, 1 - _LONGEVITY_SHARE, lambda year, balance: balance / spread_over(max(_UNTIL_85 - year, 1))
    )
    nothing = np.zeros_like(growth)
    streams = {f"fund_cohort_{cohort}": (fund.income(cohort), nothing) for cohort in COHORTS} | {
        "insured_annuity": (nothing + prices[:, None] / market.annuity_price, nothing),
        "four_percent_rule": withdraw(growth, 1.0, lambda year, _: 0.04 * prices[year]),
        "minimum_distribution": withdraw(growth, 1.0, lambda year, balance: balance / last_death[year]),
        "virtual_annuity": withdraw(
            growth, 1.0, lambda year, balance: balance / spread_over(max(_UNTIL_100 - year, 5))
        ),
        "longevity_annuity": (
            bridge + (deferred * prices * _LONGEVITY_SHARE / deferred_price)[:, None],
            bridge_balances,
        ),
    }

    def average(income: Floats, years: slice) -> Fan:
        return fan(np.average(income[years] / baseline[years, None], axis=0, weights=alive[years])[None], "low")

    return {
        name: Payout(
            average(income, slice(EARLY_YEARS)),
            average(income, slice(EARLY_YEARS, None)),
            float(np.median(balances[_UNTIL_85]) / prices[_UNTIL_85]),
        )
        for name, (income, balances) in streams.items()
    }
