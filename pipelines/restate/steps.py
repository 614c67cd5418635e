"""The step from reconciled plan-years to restatements."""

from collections.abc import Iterator, Mapping
from itertools import repeat

import numpy as np
import polars as pl

from models.bases import METHODS, Basis
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.filings import FILINGS, PLAN_YEARS
from models.tables.restatements import (
    KEY_RATE_DURATIONS,
    MARKET_CHANGES,
    NOT_RESTATED,
    PAYMENT_STREAMS,
    RESTATEMENTS,
)
from pipelines.core.step import Step, StepInput, Tables
from pipelines.restate.market import Market
from pipelines.restate.restate import Book
from valuation.curves import Floats
from valuation.discounting import KEY_RATE_YEARS, PlanCurves, key_rate_durations, rediscount
from valuation.streams import YEARS

# Each plan-year becomes some 25 rows and six streams of payments.
_BATCH_YEARS = 4_000
_KEY = ("plan_id", "fiscal_year")
_AMOUNTS = ("reported_liability_usd", "market_liability_usd", "assets_usd", "market_unfunded_usd")
_FOR_STREAMS = (*_KEY, "basis", "method", "position", *_AMOUNTS)


def _restate_plans(given: StepInput) -> Iterator[Tables]:
    market = Market(given[TREASURY_YIELDS], given[SPOT_RATES])
    book = Book.of(
        given[PLAN_YEARS],
        filings=given[FILINGS],
        opeb_discount_rate=given.settings.opeb_discount_rate,
        findings=given.findings,
    )
    changed = given.plans.to_redo(*book.facts(market))
    # Unlike a loop, `map` lets go of a batch's streams before its tables are stored.
    return map(_restate, book.by_plans(changed, _BATCH_YEARS), repeat(market), repeat(given.settings.all_bases))


def _restate(book: Book, market: Market, bases: Mapping[str, Basis]) -> Tables:
    pricings = {name: book.price(basis, market) for name, basis in bases.items()}
    outcomes = [book.restate(name, pricing, METHODS) for name, pricing in pricings.items()]

    # From here on, `stream` is a plan-year's row in `payments` and in `curves`.
    payments, curves = book.liabilities.payments, pricings["treasury"].curves
    valued = pl.concat(outcome.restated.select(_FOR_STREAMS).filter(method="cashflow") for outcome in outcomes).join(
        book.rows.select("position").with_row_index("stream"), on="position"
    )
    headline = valued.filter(basis="treasury")
    return {
        RESTATEMENTS: pl.concat(outcome.restated.select(RESTATEMENTS.columns) for outcome in outcomes),
        NOT_RESTATED: pl.concat(NOT_RESTATED.conform(o.refused.filter(method="cashflow")) for o in outcomes),
        KEY_RATE_DURATIONS: _key_rates(headline, payments, curves),
        PAYMENT_STREAMS: _latest_streams(valued, payments),
        MARKET_CHANGES: _changes(headline, payments, curves),
    }


def _key_rates(headline: pl.DataFrame, payments: Floats, curves: PlanCurves) -> pl.DataFrame:
    durations = key_rate_durations(payments, curves)[headline["stream"].to_numpy()]
    return _repeat(headline, len(KEY_RATE_YEARS)).with_columns(
        key_rate_years=np.tile(KEY_RATE_YEARS, headline.height), key_rate_duration=durations.ravel()
    )


def _latest_streams(valued: pl.DataFrame, payments: Floats) -> pl.DataFrame:
    """Each plan's latest year in `market_values`, or if it has none there, its latest on any basis."""
    latest = valued.sort(pl.col("basis") == "treasury", "fiscal_year").unique("plan_id", keep="last")
    dollars = payments[latest["stream"].to_numpy()] * latest["reported_liability_usd"].to_numpy()[:, None]
    streams = _repeat(latest, YEARS).with_columns(
        years_ahead=np.tile(np.arange(1, YEARS + 1), latest.height), rebuilt_payment_usd=np.rint(dollars).ravel()
    )
    # A stream that overflows the dictionary's limit belongs to no real plan, and is left out whole.
    payment, limit = pl.col("rebuilt_payment_usd"), PAYMENT_STREAMS.fields[-1].maximum
    return PAYMENT_STREAMS.conform(streams.filter(payment > 0, payment.max().over("plan_id") <= limit))


def _changes(headline: pl.DataFrame, payments: Floats, curves: PlanCurves) -> pl.DataFrame:
    """The effect of rates is the mean of their effects on last year's payments and on this year's."""
    pairs = headline.join(headline.with_columns(pl.col("fiscal_year") + 1), on=_KEY, suffix="_before")

    def value(payments_of: str, curve_of: str) -> Floats:
        on = PlanCurves(curves.zero_rates, curves.index[pairs[f"stream{curve_of}"].to_numpy()])
        ratio = rediscount(payments[pairs[f"stream{payments_of}"].to_numpy()], on)
        return np.asarray(ratio * pairs[f"reported_liability_usd{payments_of}"].to_numpy())

    def change(column: str) -> pl.Expr:
        return pl.col(column) - pl.col(f"{column}_before")

    effects = [value(year, "") - value(year, "_before") for year in ("", "_before")]
    rates = pl.Series(np.rint(np.mean(effects, axis=0))).cast(pl.Int64)
    return pairs.select(
        *_KEY,
        market_unfunded_change_usd=change("market_unfunded_usd"),
        change_from_rates_usd=rates,
        change_from_liabilities_usd=change("market_liability_usd") - rates,
        change_from_assets_usd=-change("assets_usd"),
    )


def _repeat(rows: pl.DataFrame, times: int) -> pl.DataFrame:
    return rows.select(_KEY)[np.repeat(np.arange(rows.height), times)]


STEPS = (
    Step(
        name="restate",
        inputs=(PLAN_YEARS, FILINGS, TREASURY_YIELDS, SPOT_RATES),
        outputs=(RESTATEMENTS, NOT_RESTATED, KEY_RATE_DURATIONS, PAYMENT_STREAMS, MARKET_CHANGES),
        compute=_restate_plans,
    ),
)
