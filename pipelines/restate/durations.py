"""Gives each plan-year a duration and a convexity: its own, its plan's nearest, or the model's."""

from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from models.durations import DurationModel
from pipelines.core.findings import Findings
from valuation.curves import Floats
from valuation.durations import (
    MAX_PAYOUT,
    Estimate,
    Traits,
    carry_duration,
    convexity_excess,
    estimate_convexity,
    estimate_duration,
)
from valuation.sensitivities import (
    PLAUSIBLE_DURATIONS,
    effective_convexity,
    effective_duration,
    is_plausible,
    is_sound,
)

MODEL_FILE = Path(__file__).with_name("duration_model.json")

TRIPLE = ("liability_rate_down_usd", "liability_usd", "liability_rate_up_usd")
_TRAITS = ("fiscal_year", "discount_rate", "liability_usd", "benefit_payments_usd")

# One wrong figure spoils a triple's convexity, and may spoil its duration too. That is believed unless it lies
# outside the range expected of the plan by more than this factor.
_BENEFIT_OF_DOUBT = 1.5


@cache
def stored_model() -> DurationModel:
    return DurationModel.model_validate_json(MODEL_FILE.read_bytes())


def floats(rows: pl.DataFrame, column: str) -> Floats:
    """A column with NaN for null."""
    return np.asarray(rows[column].cast(pl.Float64).to_numpy(), dtype=float)


def traits(rows: pl.DataFrame) -> Traits:
    year, rate, liability, payments = (floats(rows, column) for column in _TRAITS)
    return Traits(year, rate, liability, payments, rows["benefit"].eq_missing("opeb").to_numpy())


def with_sensitivities(rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` that have a positive liability, with the `duration` and `convexity` of their triples, and `is_sound`."""
    rows = rows.filter(pl.col("liability_usd") > 0)
    triple = [floats(rows, column) for column in TRIPLE]
    duration, convexity = effective_duration(*triple), effective_convexity(*triple)
    return rows.with_columns(
        pl.Series("duration", duration, nan_to_null=True),
        pl.Series("convexity", convexity, nan_to_null=True),
        pl.Series("is_sound", is_sound(duration, convexity)),
    )


def assign_durations(rows: pl.DataFrame, filings: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`rows`, which all have a liability and a rate, with the duration columns of `restatements`.

    `convexity_low` and `convexity_high` go with `duration_low` and `duration_high` to make the two ends of the range.
    """
    model, rows = stored_model(), with_sensitivities(rows)
    plans, anchors = traits(rows), _nearest_triples(rows, filings)
    anchor_duration = floats(anchors, "duration")
    has_anchor = ~np.isnan(anchor_duration)
    carried = carry_duration(model, plans, traits(anchors), anchor_duration)
    expected = Estimate(*np.where(has_anchor, carried, estimate_duration(model, plans)))
    excess = np.nan_to_num(convexity_excess(model, anchor_duration, floats(anchors, "convexity")))

    own, sound = floats(rows, "duration"), rows["is_sound"].to_numpy()
    believable = (own >= expected.low / _BENEFIT_OF_DOUBT) & (own <= expected.high * _BENEFIT_OF_DOUBT)
    reported = sound | (is_plausible(own) & believable)
    duration = Estimate(*np.where(reported, own, expected))
    convexity = np.select(
        [sound, reported],
        [floats(rows, "convexity"), np.array(estimate_convexity(model, duration.value, excess))],
        np.array([estimate_convexity(model, end, excess).value for end in duration]),
    )

    source = np.select([reported, has_anchor], ["reported", "carried"], "estimated")
    rows = rows.with_columns(duration_source=pl.Series(source, dtype=pl.String))
    _log_doubts(rows, findings)
    return rows.with_columns(
        *(pl.Series(f"duration{end}", values) for end, values in zip(("", "_low", "_high"), duration, strict=True)),
        *(pl.Series(f"convexity{end}", values) for end, values in zip(("", "_low", "_high"), convexity, strict=True)),
        convexity_estimated=~pl.col("is_sound"),
        carried_from_year=pl.when(duration_source="carried").then(anchors["fiscal_year"]),
    )


def _nearest_triples(rows: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    """For each row, its plan's sound triple of the nearest year, the earlier of two as near; or else nulls."""
    sound = with_sensitivities(filings.filter(pl.col("discount_rate") > 0)).filter("is_sound")
    wanted = rows.select("plan_id", "benefit", year="fiscal_year").with_row_index("order")
    return (
        wanted.join(sound.select("plan_id", "source", *_TRAITS, "duration", "convexity"), on="plan_id", how="left")
        .sort("order", (pl.col("fiscal_year") - pl.col("year")).abs(), "fiscal_year", "source", "duration")
        .unique("order", keep="first", maintain_order=True)
    )


def _log_doubts(rows: pl.DataFrame, findings: Findings) -> None:
    doubtful = rows.filter(pl.col("duration").is_not_null() & ~pl.col("is_sound"))
    doubtful = doubtful.with_columns(pl.col("duration", "convexity").round(2))
    reported = pl.col("duration_source") == "reported"
    findings.flag(
        doubtful.filter(reported),
        "convexity",
        rule="unsound_convexity",
        action="duration kept, convexity estimated",
        detail=pl.format(
            "the sensitivities give a convexity of {} times the duration squared, which no sensible stream has",
            (pl.col("convexity") / pl.col("duration") ** 2).round(2),
        ),
    )
    findings.flag(
        doubtful.filter(~reported),
        "duration",
        rule="implausible_duration",
        action="sensitivities ignored",
        detail=pl.when(pl.col("duration").is_between(*PLAUSIBLE_DURATIONS))
        .then(pl.lit("the sensitivities give an unsound convexity and a duration far from that expected of the plan"))
        .otherwise(pl.lit("the sensitivities give a duration outside {:g} to {:g} years".format(*PLAUSIBLE_DURATIONS))),
    )
    findings.flag(
        rows.filter(~reported, pl.col("benefit_payments_usd") > MAX_PAYOUT * pl.col("liability_usd")),
        "benefit_payments_usd",
        rule="implausible_payout",
        action="not used for the duration",
        detail=f"one year's benefit payments are over {MAX_PAYOUT:.0%} of the liability",
    )
