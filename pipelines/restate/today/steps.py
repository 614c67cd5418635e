"""The steps from filings, prices and yields to today's values."""

import datetime as dt

import numpy as np
import polars as pl

from models.table import Table
from models.tables.boards import MISSOURI_QUARTERS
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.filings import FILINGS, PLAN_YEARS, PLANS
from models.tables.identity import PLAN_RELATIONS, PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.today import (
    CURRENT_SENSITIVITIES,
    CURRENT_TOTALS,
    CURRENT_VALUES,
    FILED_STREAMS,
    INDEX_RETURNS,
    MARKET_INDICES,
    NOT_VALUED,
    PLAN_POSITIONS,
    PLAN_VALUE_HISTORY,
    VALUE_HISTORY,
)
from pipelines.core.step import Step, StepInput
from pipelines.restate.market import Market
from pipelines.restate.today.evidence import Filed, filed_streams, gather
from pipelines.restate.today.frames import frame_of, indices_from, ledger_from, quotes_from
from pipelines.restate.today.history import histories
from pipelines.restate.today.indices import market_indices
from pipelines.restate.today.ledger import stored_model
from pipelines.restate.today.positions import plan_positions
from pipelines.restate.today.rates import Rates
from pipelines.restate.today.values import Valuation, value_plans

_FILINGS = (PLAN_YEARS, FILINGS, PLAN_RELATIONS)
_EVIDENCE = (*_FILINGS, PLAN_SOURCES, PPD_PLAN_YEARS, MISSOURI_QUARTERS)
_VALUES = (CURRENT_VALUES, CURRENT_TOTALS, VALUE_HISTORY, PLAN_VALUE_HISTORY, CURRENT_SENSITIVITIES, NOT_VALUED)
_PLANS_WITH_HISTORY = 1000
_SHIFTS = (-0.01, 0.01)
_NO_LIABILITY = "no filing gives a liability and its date"


def _rebuild_streams(given: StepInput) -> dict[Table, pl.DataFrame]:
    """A step of its own, so that a new day of prices does not repeat it."""
    filed = Filed(**{t.name: given[t] for t in _FILINGS}, opeb_discount_rate=given.settings.opeb_discount_rate)
    return {FILED_STREAMS: filed_streams(filed)}


def _follow_plans(given: StepInput) -> dict[Table, pl.DataFrame]:
    levels = market_indices(given[INDEX_RETURNS], given[TREASURY_YIELDS])
    filed = Filed(**{t.name: given[t] for t in _EVIDENCE}, opeb_discount_rate=given.settings.opeb_discount_rate)
    gathered = gather(filed, given.findings, given[FILED_STREAMS])
    positions = plan_positions(gathered, indices_from(levels), stored_model())
    return {MARKET_INDICES: levels, PLAN_POSITIONS: positions}


def _value_today(given: StepInput) -> dict[Table, pl.DataFrame]:
    quotes = quotes_from(Market(given[TREASURY_YIELDS], given[SPOT_RATES]))
    as_of = max(quotes.dates("treasury"), default=None)
    if as_of is None or given[PLAN_POSITIONS].is_empty():
        reason = _NO_LIABILITY if as_of else "there is no Treasury curve"
        unvalued = given[PLANS].with_columns(is_missing=False, reason=pl.lit(reason))
        return {table: table.frame() for table in _VALUES} | {NOT_VALUED: unvalued}

    indices = indices_from(given[MARKET_INDICES])
    ledger = ledger_from(given[PLAN_POSITIONS], given[PLANS], indices, given[PLAN_RELATIONS])
    today = value_plans(ledger, Rates(quotes), as_of)
    counted = today.plans["in_totals"]
    largest = np.argsort(-today.plans["market_liability_usd"][counted], kind="stable")[:_PLANS_WITH_HISTORY]
    history, plan_history = histories(ledger, quotes, as_of, today.numbers[counted][largest])
    alternatives = [Rates(quotes, name, basis) for name, basis in given.settings.all_bases.items()]
    alternatives += [Rates(quotes, shift=shift) for shift in _SHIFTS]
    return {
        CURRENT_VALUES: frame_of(today.plans).filter("in_totals"),
        CURRENT_TOTALS: frame_of(today.totals()),
        VALUE_HISTORY: history,
        PLAN_VALUE_HISTORY: plan_history,
        CURRENT_SENSITIVITIES: _sensitivities(today, alternatives),
        NOT_VALUED: _not_valued(today, given[PLANS], as_of),
    }


def _sensitivities(today: Valuation, alternatives: list[Rates]) -> pl.DataFrame:
    counted = today.plans["in_totals"]
    rows = today.standing.row[today.numbers[counted]]
    payments = today.ledger.payments(rows) * today.plans["rolled_liability_usd"][counted, None]
    plans, frames = frame_of({"plan_id": today.plans["plan_id"][counted]}), []
    for rates in alternatives:
        priced = rates.price(today.ledger, rows, np.full(len(rows), today.day), shift=rates.shift)
        values = pl.Series(np.rint(priced.present_values(payments).sum(axis=1)), nan_to_null=True)
        frames.append(plans.with_columns(basis=pl.lit(rates.name), rate_shift=rates.shift, market_liability_usd=values))
    return pl.concat(frames, how="vertical_relaxed").drop_nulls()


def _not_valued(today: Valuation, plans: pl.DataFrame, as_of: dt.date) -> pl.DataFrame:
    standing, names = today.standing, ("plan_id", "liability_date", "reported_liability_usd", "reason")
    known = {name: today.ledger.positions[name][standing.row] for name in names}
    known["reason"][standing.is_live] = "totals count these dollars under another plan, or doubt them; see data_issues"
    known["reason"][~standing.has_filed] = f"it was first measured after the newest Treasury curve, of {as_of}"
    known["reason"][list(today.unpriced)] = list(today.unpriced.values())
    valued = today.plans["plan_id"][today.plans["in_totals"]].tolist()
    return (
        plans.filter(~pl.col("plan_id").is_in(valued))
        .join(frame_of(known | {"is_missing": standing.is_missing}), on="plan_id", how="left")
        .with_columns(pl.col("reason").fill_null(_NO_LIABILITY), pl.col("is_missing").fill_null(False), as_of=as_of)
    )


STEPS = (
    Step(name="streams", inputs=_FILINGS, outputs=(FILED_STREAMS,), compute=_rebuild_streams),
    Step(
        name="positions",
        inputs=(*_EVIDENCE, FILED_STREAMS, INDEX_RETURNS, TREASURY_YIELDS),
        outputs=(MARKET_INDICES, PLAN_POSITIONS),
        compute=_follow_plans,
    ),
    Step(
        name="today",
        inputs=(PLAN_POSITIONS, MARKET_INDICES, PLANS, PLAN_RELATIONS, TREASURY_YIELDS, SPOT_RATES),
        outputs=_VALUES,
        compute=_value_today,
    ),
)
