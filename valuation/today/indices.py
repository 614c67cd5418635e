"""Market indices by day, and the factors that explain a plan's return."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.curves import Floats

Days = NDArray[np.int64]
"""Days since 1970."""

YEAR = 365.25

# Private assets are appraised late. Their return follows what stocks did 3 and 12 months before, and what interest
# rates did to bonds one to two years before.
FACTORS = ("us_stocks", "foreign_stocks", "bonds", "stocks_3m_before", "stocks_12m_before", "bonds_before", "steady")
_STOCK_LAGS, _BOND_LAGS = (91, 365), (365, 548, 730)
_US_SHARE_OF_STOCKS, _STOCK_VOLATILITY = 0.65, 0.16


@dataclass(frozen=True, eq=False)
class Indices:
    """Logarithms of total-return indices, a value for each day from `first_day`; flat before and after.

    `unpriced_years` adds up the time for which there are no index prices, and all three earn what bills do.
    """

    first_day: int
    bills: Floats
    us_stocks: Floats
    foreign_stocks: Floats
    bonds: Floats
    unpriced_years: Floats

    def factors(self, days: ArrayLike) -> Floats:
        """A column for each of `FACTORS`: the return so far above that of bills. `steady` grows by 1 a priced year."""
        days = np.asarray(days, dtype=np.int64)
        now, stocks, bonds = self._above_bills
        before = [self._on(stocks, days - lag) for lag in _STOCK_LAGS]
        before.append(np.mean([self._on(bonds, days - lag) for lag in _BOND_LAGS], axis=0))
        return np.column_stack([self._on(now, days), *before, days / YEAR - self.unpriced(days)])

    def level(self, loadings: Floats, days: Days) -> Floats:
        """The logarithm of each plan's own index: the return of bills + Σ loading · return of factor."""
        return np.asarray(self.bill_level(days) + np.einsum("pk,pk->p", loadings, self.factors(days)))

    def growth(self, loadings: Floats, start: Days, end: Days) -> Floats:
        """What a dollar becomes."""
        return np.asarray(np.exp(self.level(loadings, end) - self.level(loadings, start)))

    def bill_level(self, days: ArrayLike) -> Floats:
        return self._on(self.bills, days)

    def unpriced(self, days: ArrayLike) -> Floats:
        """`unpriced_years`, which goes on growing outside the days that the indices have."""
        since = np.asarray(days, dtype=np.int64) - self.first_day
        outside = since - np.clip(since, 0, len(self.bills) - 1)
        return np.asarray(self._on(self.unpriced_years, days) + outside / YEAR)

    @cached_property
    def _above_bills(self) -> tuple[Floats, Floats, Floats]:
        us, foreign, bonds = (level - self.bills for level in (self.us_stocks, self.foreign_stocks, self.bonds))
        return (
            np.column_stack([us, foreign, bonds]),
            _US_SHARE_OF_STOCKS * us + (1 - _US_SHARE_OF_STOCKS) * foreign,
            bonds,
        )

    def _on(self, series: Floats, days: ArrayLike) -> Floats:
        return series.take(np.asarray(days, dtype=np.int64) - self.first_day, axis=0, mode="clip")


def with_rebalancing(loadings: Floats) -> Floats:
    """Adds to `steady` what a mix earns beyond the mean of its parts' log returns: (Σ w σ² − σ² of the mix) / 2."""
    us, foreign, _, lately, last_year, _, steady = loadings.T
    stocks = np.array([us + foreign, lately, last_year])
    return np.column_stack([loadings[:, :-1], steady + _STOCK_VOLATILITY**2 / 2 * (stocks - stocks**2).sum(axis=0)])


def bond_returns(par_yields: Floats, maturity: float) -> Floats:
    """Daily log returns of a par bond that is kept at one maturity: its coupon, less duration · rise in yield."""
    before = np.concatenate([par_yields[:1], par_yields[:-1]])
    half_years = np.arange(1, round(2 * maturity) + 1)
    duration = ((1 + par_yields[:, None] / 2) ** -half_years).sum(axis=1) / 2
    return np.asarray(2 * np.log1p(before / 2) / YEAR + np.log1p(duration * (before - par_yields)))


def month_ends(first: int, last: int) -> Days:
    """Those from `first` to `last`, both included."""
    months = np.array([first, last], dtype="datetime64[D]").astype("datetime64[M]")
    ends = (np.arange(months[0], months[1] + 1) + 1).astype("datetime64[D]").astype(np.int64) - 1
    return np.asarray(ends[ends <= last])
