"""The collective payout fund (section 9): retirees pool their savings, and bonuses and COLAs follow the fund."""

from dataclasses import dataclass

import numpy as np

from models.designs import PayoutFund
from valuation.curves import Floats
from valuation.designs.market import RETIRED_YEARS, Market, annuity, survival


@dataclass(frozen=True, eq=False)
class FundHistory:
    """By year and path, at the start of the year, once that year's cohort has bought in."""

    funded_ratio: Floats
    bonus: Floats
    suspended: Floats
    """1 if the COLA at the end of the year is not paid."""
    cola_index: Floats
    price: float
    """Of a base pension of 1."""

    def income(self, cohort: int) -> Floats:
        """A survivor's income in each year of retirement, per dollar brought. The first cohort is 1."""
        years = slice(cohort - 1, cohort - 1 + RETIRED_YEARS)
        return np.asarray(self.cola_index[years] / self.cola_index[cohort - 1] * (1 + self.bonus[years]) / self.price)


def payout_fund(market: Market, design: PayoutFund) -> FundHistory:
    """One cohort retires each year of the market, with savings that grow with wages. Pensions are paid in advance.

    The liability is the base pension with all future COLAs. A fund that cannot pay it pays what it has.
    """
    growth = market.growth(design.risky_share)
    paid = np.where(np.arange(RETIRED_YEARS) < design.certain_years, 1.0, survival(market.economy.life_expectancy))
    value = annuity(paid, design.pricing_rate, design.cola)
    funded, bonus, suspended, index, units = np.zeros((5, *growth.shape))
    assets, level, stopped = np.zeros(growth.shape[1]), np.ones(growth.shape[1]), np.zeros(growth.shape[1], bool)
    for year, factor in enumerate(growth):
        savings = (1 + market.economy.wage_growth) ** year
        index[year], units[year] = level, savings / value[0] / level
        oldest = max(year + 1 - RETIRED_YEARS, 0)
        retired_for = np.arange(year - oldest, -1, -1)
        liability, pensions = level * np.einsum(
            "kc,cp->kp", [value[retired_for], paid[retired_for]], units[oldest : year + 1]
        )
        funded[year] = ratio = (assets + savings) / liability
        if year >= design.quiet_years:
            earned = np.minimum(ratio - 1 + np.maximum(ratio - design.double_bonus_above, 0), design.bonus_cap)
            bonus[year] = np.where(ratio > design.bonus_above, earned, 0)
            _, trigger = max((step for step in design.suspension_triggers if step[0] <= year), default=(0, 0.0))
            recent = funded[max(year - 2, 0) : year + 1]
            recovered = (recent > trigger + design.restoration_gap).sum(axis=0) >= 2
            suspended[year] = stopped = np.where(stopped, ~recovered, (recent < trigger).sum(axis=0) >= 2)
        bonus[year] = np.minimum(bonus[year], (assets + savings) / pensions - 1)
        assets = (assets + savings - pensions * (1 + bonus[year])) * factor
        level = level * np.where(stopped, 1, 1 + design.cola)
    return FundHistory(funded, bonus, suspended, index, float(value[0]))
