"""The table `plan_positions`."""

import numpy as np
import polars as pl

from models.tables.today import PLAN_POSITIONS
from pipelines.restate.durations import floats
from pipelines.restate.today.evidence import evidence_of
from pipelines.restate.today.ledger import LOADINGS
from valuation.today.following import follow
from valuation.today.indices import Indices
from valuation.today.model import LONGEST_SILENCE_YEARS, RollModel

_OF_THE_FILING = (
    *("fiscal_year", "source", "in_totals", "reported_rate", "duration", "duration_source", "duration_width"),
    *("stream_a", "stream_b", "stream_c", "filed_assets_usd"),
)
_NO_RATE = "no filing gives a usable discount rate for its liability"
_NO_ASSETS = "no filing gives usable assets"
_ENDED = "it has closed or merged"
_SILENT = "its newest {} is over six years old"


def plan_positions(gathered: pl.DataFrame, indices: Indices, model: RollModel) -> pl.DataFrame:
    """From the rows of `gather`, starting with each plan's first liability."""
    if gathered.is_empty():
        return PLAN_POSITIONS.frame()
    evidence = evidence_of(gathered)
    line, followed = evidence.timeline, follow(evidence, indices, model)
    plans, reported = followed.positions, floats(gathered, "reported_liability_usd")
    # Until a plan has a liability that can be rolled, one that cannot shows how much is missing.
    filing = np.where(np.isnan(plans.liability), line.last_row(reported > 0), followed.liability_row)
    filed_assets = floats(gathered, "filed_assets_usd")[filing]
    filed_assets = np.where(np.isnan(filed_assets), plans.assets[filing], filed_assets)
    numbers = {
        "reported_liability_usd": reported[filing],
        "rolled_liability_usd": plans.liability,
        "assets_usd": plans.assets,
        "filed_assets_usd": filed_assets,
        "smoothing_gap_usd": filed_assets - plans.assets[filing],
        "service_cost_usd": plans.service_cost,
        "benefit_payments_usd": plans.benefits,
        "contributions_usd": plans.contributions,
        "service_cost_growth": plans.service_cost_growth,
        "benefit_growth": plans.benefit_growth,
        "contribution_growth": plans.contribution_growth,
        "liability_drift": plans.drift,
        "benefits_earned_usd": followed.earned,
        "benefits_paid_usd": followed.paid,
        "contributions_paid_usd": followed.contributed,
        "own_return_years": followed.own_return_years,
        "unpriced_years": followed.unpriced_years,
        **{name: line.latest(floats(gathered, name)) for name in ("inflation_rate", "municipal_bond_rate")},
        **dict(zip(LOADINGS, plans.loadings.T, strict=True)),
    }
    days, has_ended = gathered["day"], gathered["has_ended"].fill_null(False).to_numpy()
    tells_of_assets = ~(
        np.isnan(evidence.market_assets) & np.isnan(evidence.smoothed_assets) & np.isnan(evidence.own_return)
    )
    rows = gathered.select(_OF_THE_FILING)[filing].with_columns(
        *(pl.Series(name, values, nan_to_null=True) for name, values in numbers.items()),
        plan_id=gathered["plan_id"],
        position_date=days,
        liability_date=days[filing],
        assets_date=days[followed.assets_row],
        returns_date=days[followed.returns_row],
        last_heard_of_assets=days[line.last_row(tells_of_assets)],
        assets_measure=pl.Series(np.where(followed.is_smoothed, "smoothed", "market")),
        flows_estimated=np.any([flow.is_estimated for flow in followed.flows], axis=0),
        has_ended=line.last_row(has_ended) > np.maximum(filing, followed.assets_row - 1),
    )
    rows = _with_lapses(rows.drop_nulls("reported_liability_usd"))
    return PLAN_POSITIONS.conform(rows.with_columns(pl.col("^.*_usd$").round()))


def _with_lapses(rows: pl.DataFrame) -> pl.DataFrame:
    day, oldest = pl.col("position_date"), pl.min_horizontal("liability_date", "last_heard_of_assets")
    obstacle = (
        pl.when("has_ended")
        .then(pl.lit(_ENDED))
        .when(pl.col("rolled_liability_usd").is_null())
        .then(pl.lit(_NO_RATE))
        .when(pl.col("assets_usd").is_null())
        .then(pl.lit(_NO_ASSETS))
    )
    part = pl.when(oldest == pl.col("liability_date")).then(pl.lit("liability")).otherwise(pl.lit("value of assets"))
    return rows.with_columns(
        superseded_on=pl.when(pl.col("plan_id") == pl.col("plan_id").shift(-1)).then(day.shift(-1)),
        lapses_on=pl.when(obstacle.is_null()).then(oldest.dt.offset_by(f"{LONGEST_SILENCE_YEARS}y1d")).otherwise(day),
        reason=pl.coalesce(obstacle, pl.format(_SILENT, part)),
    )
