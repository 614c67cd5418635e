"""Joins prices, monthly returns and Treasury yields into daily indices. No day's level rests on anything later."""

import numpy as np
import polars as pl

from models.tables.today import MARKET_INDICES
from valuation.curves import Floats
from valuation.today.indices import YEAR, Days, bond_returns

# Large companies are about four fifths of the US market, and the S fund holds the rest.
_LARGE_SHARE = 0.8
# A seven-year Treasury bond has about the duration of the whole US bond market.
_BOND_MATURITY = 7.0
# In days. A price serves over a weekend or holiday. After a longer gap the next one catches up, unless it is too late.
_FRESH, _LONGEST_GAP = 7, 100
_EARLIEST = np.datetime64("1995-01-01").astype(np.int64)


def market_indices(index_returns: pl.DataFrame, treasury_yields: pl.DataFrame) -> pl.DataFrame:
    """The Thrift Savings Plan's prices come first, French's months fill what they leave open, and bills the rest."""
    nominal = treasury_yields.filter(curve="nominal")
    known = np.concatenate([_days(index_returns["index_date"]), _days(nominal["curve_date"])])
    if not known.size or known.max() < _EARLIEST:
        return MARKET_INDICES.frame()
    days = np.arange(max(known.min() - 31, _EARLIEST), known.max() + 1)
    bill_yields = np.roll(_yields(nominal, days, 0.25), 1)
    bill_yields[0] = 0
    bills = np.cumsum(2 * np.log1p(bill_yields / 2) / YEAR)

    # Returns above those of bills, and the days that they account for, each on the day on which it became known.
    above, priced = np.zeros((3, len(days))), np.zeros(len(days))
    prices = _prices(index_returns, days[0])
    at = _days(prices["index_date"]) - days[0]
    large, small, foreign, bonds = np.diff(np.log(prices.drop("index_date").to_numpy().T), axis=1)
    us = np.log(_LARGE_SHARE * np.exp(large) + (1 - _LARGE_SHARE) * np.exp(small))
    joined = np.diff(at) <= _LONGEST_GAP
    above[:, at[1:][joined]] = (np.array([us, foreign, bonds]) - np.diff(bills[at]))[:, joined]
    priced[at[1:][joined]] = np.diff(at)[joined]

    covered = np.zeros(len(days) + 1)
    covered[at[:-1][joined] + 1] += 1
    covered[at[1:][joined] + 1] -= 1
    covered = np.cumsum(covered)
    treasuries = np.cumsum(bond_returns(_yields(nominal, days, _BOND_MATURITY), _BOND_MATURITY))
    for end, length, us_return, foreign_return in _months(index_returns, days[0]):
        month = slice(end - length + 1, end + 1)
        if covered[month].sum() < length - _FRESH and not (priced[end + 1 :][:_LONGEST_GAP] > _FRESH).any():
            returns = np.array([us_return, foreign_return, treasuries[end] - treasuries[end - length]])
            above[:, end] += returns - (bills[end] - bills[end - length]) - above[:, month].sum(axis=1)
            priced[end] += length - priced[month].sum()

    places = np.arange(len(days))
    waited = places - np.maximum.accumulate(np.where(priced > 0, places, -len(days)))
    unpriced = (places - np.cumsum(priced) - np.where(waited <= _FRESH, waited, 0)) / YEAR
    levels = dict(zip(MARKET_INDICES.columns[1:], [bills, *(bills + above.cumsum(axis=1)), unpriced], strict=True))
    return pl.DataFrame({"index_date": days.astype("datetime64[D]"), **levels})


def _days(dates: pl.Series) -> Days:
    return dates.cast(pl.Int64).to_numpy()


def _yields(nominal: pl.DataFrame, days: Days, maturity: float) -> Floats:
    """On each day, the latest par yield at the maturity nearest to `maturity`; before the first, that one."""
    distance = (pl.col("maturity_years") / maturity).log().abs()
    quotes = nominal.sort("curve_date", distance, "maturity_years").unique(
        "curve_date", keep="first", maintain_order=True
    )
    if quotes.is_empty():
        return np.zeros(len(days))
    latest = np.searchsorted(_days(quotes["curve_date"]), days, side="right") - 1
    return quotes["par_yield"].to_numpy()[np.maximum(latest, 0)]


def _side_by_side(index_returns: pl.DataFrame, value: str, names: tuple[str, ...], first: int) -> pl.DataFrame:
    rows = index_returns.filter(pl.col("index_date").cast(pl.Int64) >= first).select("index_name", "index_date", value)
    wide = rows.pivot("index_name", on_columns=list(names), index="index_date", values=value)
    return wide.select("index_date", *names).sort("index_date")


def _prices(index_returns: pl.DataFrame, first: int) -> pl.DataFrame:
    return _side_by_side(index_returns, "index_price", ("tsp_c", "tsp_s", "tsp_i", "tsp_f"), first).drop_nulls()


def _months(index_returns: pl.DataFrame, first: int) -> list[tuple[int, int, float, float]]:
    """Each month's last day, its length, and the log returns. US stocks stand in for foreign ones that are missing."""
    months = _side_by_side(index_returns, "index_return", ("french_us", "french_foreign"), first + 31)
    end = pl.col("index_date")
    return (
        months.drop_nulls("french_us")
        .select(
            end=end.cast(pl.Int64) - first,
            length=end.dt.day(),
            us=pl.col("french_us").log1p(),
            foreign=pl.coalesce("french_foreign", "french_us").log1p(),
        )
        .rows()
    )
