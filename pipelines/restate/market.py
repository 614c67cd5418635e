"""Which market curve applies on a measurement date."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import polars as pl

from models.bases import CurveName
from models.errors import InputError
from models.tables.curves import LONG_TERM_MATURITY, SPOT_RATES, TREASURY_YIELDS
from valuation.curves import ZeroCurve
from warehouse.reader import Warehouse

LOOK_BACK = dt.timedelta(days=7)

# A day that stops short of this cannot price a pension: its last rate would be held flat for a century.
_SHORTEST_LONG_END = 10

_HOW_TO_ADD = {
    "treasury": "add Treasury's daily par yields for {year} with `pensionmark run --fetch` or `--input`",
    "tips": "add Treasury's daily real yields for {year} with `pensionmark run --fetch` or `--input`",
    "corporate": "add a spot-curve file, such as HQM or FTSE, with `pensionmark run --input`",
}


@dataclass(frozen=True)
class Quote:
    curve_date: dt.date
    curve: ZeroCurve


class _History:
    """One curve's quotes, by day."""

    def __init__(self, rows: pl.DataFrame, rate: str) -> None:
        days = rows.group_by("curve_date").agg("maturity_years", rate)
        maturities = pl.col("maturity_years").list
        self._days = days.filter(maturities.max() >= _SHORTEST_LONG_END).sort("curve_date")
        self.dates: list[dt.date] = self._days["curve_date"].to_list()

    def on(self, day: dt.date) -> tuple[list[float], list[float]]:
        _, maturities, rates = self._days.row(bisect_right(self.dates, day) - 1)
        return maturities, rates

    def candidates(self, day: dt.date, *, rest_of_month: bool) -> Iterator[dt.date]:
        """The days that may stand for `day`, best first."""
        after = bisect_right(self.dates, day)
        yield from (
            earlier for earlier in reversed(self.dates[max(0, after - 8) : after]) if day - earlier <= LOOK_BACK
        )
        if rest_of_month:
            yield from (later for later in self.dates[after : after + 1] if later.replace(day=1) == day.replace(day=1))


class Market:
    """The curves of `treasury_yields` and `spot_rates`. Without them it serves the flat bases only."""

    def __init__(self, treasury_yields: pl.DataFrame | None = None, spot_rates: pl.DataFrame | None = None) -> None:
        yields = TREASURY_YIELDS.frame() if treasury_yields is None else treasury_yields
        spots = SPOT_RATES.frame() if spot_rates is None else spot_rates
        self._histories: dict[CurveName, _History] = {
            "treasury": _History(yields.filter(curve="nominal"), "par_yield"),
            "tips": _History(_real_yields(yields), "par_yield"),
            "corporate": _History(_one_file_a_day(spots), "spot_rate"),
        }
        self._quotes: dict[tuple[CurveName, dt.date], Quote] = {}

    @classmethod
    def from_warehouse(cls, warehouse: Warehouse) -> Self:
        return cls(warehouse.frame("FROM treasury_yields"), warehouse.frame("FROM spot_rates"))

    def dates(self, name: CurveName) -> list[dt.date]:
        """The days on which the curve was quoted, in order."""
        return self._histories[name].dates

    def quote(self, name: CurveName, day: dt.date) -> Quote:
        """The curve of the last trading day on or up to 7 days before `day`; `tips` is in real terms.

        A monthly spot curve, dated at its month's end, also serves the rest of its month. Raises InputError if there
        is no curve.
        """
        if (name, day) not in self._quotes:
            self._quotes[name, day] = self._find(name, day)
        return self._quotes[name, day]

    def as_quoted(self, day: dt.date) -> str:
        """All that the curves for `day` are built from, as text. It tells cheaply whether new yields change them."""
        days = ((history, self._quoted_on(name, day)) for name, history in self._histories.items())
        return repr([quoted and (quoted, history.on(quoted)) for history, quoted in days])

    def _quoted_on(self, name: CurveName, day: dt.date) -> dt.date | None:
        return next(self._histories[name].candidates(day, rest_of_month=name == "corporate"), None)

    def _find(self, name: CurveName, day: dt.date) -> Quote:
        history, is_spot, quoted = self._histories[name], name == "corporate", self._quoted_on(name, day)
        if quoted is None:
            when = "for the month of" if is_spot else "on or up to 7 days before"
            raise InputError(
                f"there is no {name} curve {when} the measurement_date {day}; "
                + _HOW_TO_ADD[name].format(year=day.year)
            )
        if is_spot:
            return Quote(quoted, ZeroCurve.from_spot_rates(*history.on(quoted), "semiannual"))
        try:
            return Quote(quoted, ZeroCurve.from_par_yields(*history.on(quoted)))
        except InputError as error:
            raise InputError(f"the {name} curve of {quoted} cannot be used: {error}") from None


def _real_yields(yields: pl.DataFrame) -> pl.DataFrame:
    """The real curve, with the long-term average as its long end on the days that it has none, until mid-2004."""
    real = yields.filter(curve="real")
    long_enough = real.filter(pl.col("maturity_years") >= LONG_TERM_MATURITY)
    return pl.concat([real, yields.filter(curve="real_long_term").join(long_enough, on="curve_date", how="anti")])


def _one_file_a_day(spots: pl.DataFrame) -> pl.DataFrame:
    """A later file replaces an earlier one's rates only at the maturities that they share. Never mix the two."""
    latest = pl.col("file_sha256").sort_by((pl.col("maturity_years") - _SHORTEST_LONG_END).abs()).first()
    return spots.filter(pl.col("file_sha256").eq_missing(latest.over("curve_date")))
