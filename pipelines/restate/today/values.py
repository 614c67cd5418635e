"""Values plans on one day, explains their move since they filed, and adds them up."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipelines.restate.today.ledger import Columns, Ledger, Rows, Standing
from pipelines.restate.today.rates import Rates
from pipelines.restate.today.totals import Groups, coverage, ranges, returns_source
from valuation.curves import Floats
from valuation.stream_shape import TIMES
from valuation.today.indices import YEAR
from valuation.today.ranges import Widths, widths
from valuation.today.roll import Rolled, roll

_PLAN = ("plan_id", "plan_name", "state", "benefit")
_EVIDENCE = ("liability_date", "assets_date", "returns_date", "assets_measure", "flows_estimated")
_FILING = ("fiscal_year", "source", "reported_rate", "reported_liability_usd", "duration", "duration_source")
_AMOUNTS = ("rolled_liability_usd", "market_liability_usd", "assets_usd")
_NEWTON_STEPS = 4


@dataclass(frozen=True, eq=False)
class Valuation:
    """`plans` has the columns of `current_values`, for those of the chosen plans that can be valued."""

    ledger: Ledger
    standing: Standing
    day: int
    numbers: Rows
    """Each row's plan, as the ledger numbers them."""
    plans: Columns
    widths: Widths
    move: Columns
    priced_as: dict[str, Any]
    unpriced: dict[int, str]
    """Why the basis has no rates for a plan."""

    def totals(self) -> Columns:
        """The columns of `current_totals`."""
        groups, counted = Groups.of(self.ledger), self.plans["in_totals"]
        is_counted = np.isin(np.arange(len(self.standing.row)), self.numbers[counted])
        is_missing = self.standing.is_missing | (self.standing.is_counted & ~is_counted)
        weights = groups.weigh(self.ledger, self.standing.row, is_counted, is_missing, self.day)
        totals = coverage(weights, self.ledger.indices, self.day)

        def total(values: Floats) -> Floats:
            return groups.add(self.numbers[counted], values[counted])

        rolled, market, assets = (total(self.plans[name]) for name in _AMOUNTS)
        totals |= ranges(rolled, market, assets, Widths(*map(total, self.widths)))
        for name in ("market_rate", "market_duration"):
            totals[name] = total(self.plans[name] * self.plans["market_liability_usd"]) / np.maximum(market, 1)
        totals |= {name: total(values) for name, values in self.move.items()}
        totals = groups.labels | _repeated(self.priced_as, len(rolled)) | totals
        return {name: values[totals["plans_covered"] > 0] for name, values in totals.items()}


def value_plans(ledger: Ledger, rates: Rates, as_of: dt.date, chosen: NDArray[np.bool_] | None = None) -> Valuation:
    """`chosen` has a flag for each plan of the ledger; by default all are."""
    day = int(np.datetime64(as_of).astype(np.int64))
    standing = ledger.standing(day)
    numbers = np.flatnonzero(standing.is_live if chosen is None else standing.is_live & chosen)
    priced = rates.price(ledger, standing.row[numbers], np.full(len(numbers), day), shift=rates.shift)
    unpriced = {
        n: problem for n, i in zip(numbers.tolist(), priced.row, strict=True) if (problem := priced.problems[i])
    }
    has_rates = ~np.isnan(priced.zero_rates[priced.row, 0])
    numbers, priced = numbers[has_rates], priced._replace(row=priced.row[has_rates])
    rows = standing.row[numbers]

    state, payments = ledger.state(rows), ledger.payments(rows)
    rolled, present = roll(state, ledger.indices, day), priced.present_values(payments)
    ratio = present.sum(axis=1)
    duration = (present * (TIMES / (1 + priced.zero_rates))[priced.row]).sum(axis=1) / ratio
    unpriced_years = ledger.indices.unpriced(day) - ledger.indices.unpriced(state.day)
    years = (day - state.day) / YEAR
    spread = widths(
        ledger.model.errors, ledger.doubts(rows), years, unpriced_years, rolled.liability, ratio, rolled.assets
    )
    amounts = ranges(rolled.liability, rolled.liability * ratio, rolled.assets, spread)
    move = _move(ledger, rows, rates, day, rolled, payments, amounts)

    def stored(names: tuple[str, ...]) -> dict[str, NDArray[Any]]:
        return {name: ledger.positions[name][rows] for name in names}

    priced_as = {"as_of": as_of, "basis": rates.name, "rate_shift": rates.shift, "curve_date": rates.curve_date(as_of)}
    plans = {
        **stored(_PLAN),
        **_repeated(priced_as, len(rows)),
        **amounts,
        "market_rate": _single_rate(payments, ratio, priced.zero_rates[priced.row, 15]),
        "market_duration": duration,
        **stored(_EVIDENCE),
        "liability_age_years": (day - ledger.days["liability_date"][rows]) / YEAR,
        "assets_age_years": (day - ledger.days["assets_date"][rows]) / YEAR,
        "returns_source": returns_source(ledger.indices, ledger.days["returns_date"][rows], day),
        **stored(_FILING),
        "in_totals": standing.is_counted[numbers],
        **move,
    }
    return Valuation(ledger, standing, day, numbers, plans, spread, move, priced_as, unpriced)


def _move(
    ledger: Ledger, rows: Rows, rates: Rates, day: int, rolled: Rolled, payments: Floats, amounts: Columns
) -> dict[str, Floats]:
    """All but the effect of rates is measured at the rates of the filing's day. The parts add up to the dollar."""
    then = rates.price(ledger, rows, ledger.days["liability_date"][rows], shift=0)
    ratio = then.present_values(payments).sum(axis=1)
    earned, paid, contributed = (
        np.rint(ledger.column(name, rows) + since)
        for name, since in (
            ("benefits_earned_usd", rolled.earned),
            ("benefits_paid_usd", rolled.paid),
            ("contributions_paid_usd", rolled.contributed),
        )
    )
    filed, at_old_rates = np.rint(ratio * [ledger.column("reported_liability_usd", rows), rolled.liability])
    filed_assets, gap = ledger.column("filed_assets_usd", rows), ledger.column("smoothing_gap_usd", rows)
    earned = np.rint(ratio * earned)
    move = {
        "filed_market_unfunded_usd": filed - filed_assets,
        "change_from_benefits_earned_usd": earned,
        "change_from_interest_usd": at_old_rates - filed - earned + paid,
        "change_from_contributions_usd": -contributed,
        "change_from_rates_usd": amounts["market_liability_usd"] - at_old_rates,
        "change_from_returns_usd": filed_assets - gap + contributed - paid - amounts["assets_usd"],
        "change_from_smoothing_usd": gap,
        "benefits_paid_usd": paid,
    }
    is_known = ~np.isnan(ratio + gap)
    return {name: np.where(is_known, values, np.nan) for name, values in move.items()}


def _single_rate(payments: Floats, values: Floats, guesses: Floats) -> Floats:
    """As `valuation.discounting.single_rate`, without numba."""
    force = np.log1p(guesses)
    for _ in range(_NEWTON_STEPS):
        present = payments * np.exp(np.outer(-force, TIMES))
        value = present.sum(axis=1)
        force = force + np.log(value / values) * value / (present @ TIMES)
    return np.asarray(np.expm1(force).round(8))


def _repeated(values: dict[str, Any], times: int) -> dict[str, NDArray[Any]]:
    kinds: dict[str, Any] = {"as_of": "datetime64[D]", "curve_date": "datetime64[D]", "rate_shift": float}
    return {name: np.full(times, value, dtype=kinds.get(name, object)) for name, value in values.items()}
