"""Between the pipeline's Polars frames and the plain arrays on which values are computed."""

import datetime as dt
from contextlib import suppress

import polars as pl

from models.bases import CurveName
from models.errors import InputError
from models.tables.identity import PLAN_RELATIONS
from pipelines.restate.market import Market
from pipelines.restate.today.ledger import Columns, Ledger, indices_of, stored_model
from pipelines.restate.today.rates import Quotes
from valuation.curves import ZeroCurve
from valuation.today.indices import Indices
from valuation.today.model import RollModel


def columns_of(frame: pl.DataFrame) -> Columns:
    return {column.name: column.to_numpy() for column in frame}


def frame_of(columns: Columns) -> pl.DataFrame:
    return pl.DataFrame(
        pl.Series(name, values.tolist(), pl.String)
        if values.dtype == object
        else pl.Series(name, values, nan_to_null=True)
        for name, values in columns.items()
    )


def indices_from(market_indices: pl.DataFrame) -> Indices:
    return indices_of(columns_of(market_indices))


def ledger_from(
    positions: pl.DataFrame,
    plans: pl.DataFrame,
    indices: Indices,
    relations: pl.DataFrame | None = None,
    model: RollModel | None = None,
) -> Ledger:
    named = positions.join(
        plans.select("plan_id", "plan_name", "state", "benefit"), on="plan_id", maintain_order="left"
    )
    relations = PLAN_RELATIONS.frame() if relations is None else relations
    return Ledger(columns_of(named), columns_of(relations), indices, model or stored_model())


def quotes_from(market: Market) -> Quotes:
    def curves(name: CurveName, dates: list[dt.date]) -> dict[dt.date, ZeroCurve]:
        found = {}
        for date in dates:
            with suppress(InputError):
                found[date] = market.quote(name, date).curve
        return found

    return Quotes(market.dates, curves)
