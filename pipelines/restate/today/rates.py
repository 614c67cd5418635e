"""The rates at which a day's values are priced. Unlike `Market`, it never takes a later day's, and needs no Polars."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from models.errors import InputError
from pipelines.restate.today.ledger import Ledger, Rows
from valuation.bases import basis_curve
from valuation.curves import Floats, ZeroCurve
from valuation.stream_shape import TIMES

if TYPE_CHECKING:
    from models.bases import Basis, CurveName

# Spot curves come once a month.
_LOOK_BACK_DAYS = {"treasury": 7, "tips": 7, "corporate": 31}


@dataclass(frozen=True)
class Quotes:
    """`dates` lists the days on which a curve was quoted, in order, and `curves` gives it on some of them."""

    dates: Callable[["CurveName"], list[dt.date]]
    curves: Callable[["CurveName", list[dt.date]], dict[dt.date, ZeroCurve]]

    def on(self, name: "CurveName", days: Iterable[dt.date]) -> dict[dt.date, tuple[dt.date, ZeroCurve]]:
        """For each of `days` that has one, the latest curve that may stand for it, with its date."""
        dates = self.dates(name)
        latest = {day: dates[after - 1] for day in days if (after := bisect_right(dates, day))}
        latest = {day: quoted for day, quoted in latest.items() if (day - quoted).days <= _LOOK_BACK_DAYS[name]}
        curves = self.curves(name, sorted(set(latest.values())))
        return {day: (quoted, curves[quoted]) for day, quoted in latest.items() if quoted in curves}


class Priced(NamedTuple):
    """`zero_rates` has a row of yearly rates for each distinct curve, NaN if there is none; `row` is each plan's."""

    zero_rates: Floats
    row: Rows
    problems: list[str | None]

    def present_values(self, payments: Floats) -> Floats:
        return np.asarray(payments * ((1 + self.zero_rates) ** -TIMES)[self.row])


@dataclass(frozen=True)
class Rates:
    """`basis` is None for the Treasury curve: a `Basis` needs pydantic, which is slow to load."""

    quotes: Quotes
    name: str = "treasury"
    basis: "Basis | None" = None
    shift: float = 0.0

    @property
    def curve_name(self) -> "CurveName | None":
        return self.basis.curve if self.basis else "treasury"

    def curve_date(self, day: dt.date) -> dt.date | None:
        quote = self.quotes.on(self.curve_name, [day]).get(day) if self.curve_name else None
        return quote[0] if quote else None

    def price(self, ledger: Ledger, rows: Rows, days: Rows, *, shift: float) -> Priced:
        """Each position's curve on its own day."""
        basis, name = self.basis, self.curve_name
        needs = np.zeros((len(rows), 3))
        needs[:, 0] = days if name else 0
        if basis and basis.needs_inflation:
            inflation = ledger.column("inflation_rate", rows)
            needs[:, 1] = np.where(inflation > 0, inflation, basis.default_inflation or 0)
        if basis and basis.municipal_tax_rate is not None:
            needs[:, 2] = np.nan_to_num(ledger.column("municipal_bond_rate", rows))
        distinct, index = np.unique(needs, axis=0, return_inverse=True)
        dates = distinct[:, 0].astype(np.int64).astype("datetime64[D]").tolist()
        quoted = self.quotes.on(name, dates) if name else {}
        zero_rates, problems = np.full((len(distinct), len(TIMES)), np.nan), list[str | None]()
        for rates, date, (_, inflation, municipal_rate) in zip(zero_rates, dates, distinct.tolist(), strict=True):
            try:
                if name and date not in quoted:
                    raise InputError(f"there is no {name} curve for {date}")
                curve = quoted[date][1] if name else ZeroCurve.flat(0)
                if basis:
                    curve = basis_curve(
                        basis, curve, inflation=inflation or None, municipal_rate=municipal_rate or None
                    )
                rates[:] = curve.zero_rates(TIMES, "annual") + shift
                problems.append(None)
            except InputError as error:
                problems.append(str(error))
        return Priced(zero_rates, index.ravel(), problems)
