"""Gives each plan-year a duration and a convexity: its own, its plan's nearest, or the model's."""

from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from models.durations import DurationModel
from pipelines.core.findings import Findings
from pipelines.restate.payments import with_steady_payments
from valuation.curves import Floats
from valuation.discounting import PlanCurves
from valuation.durations import (
    Estimate,
    Traits,
    carry_duration,
    convexity_excess,
    estimate_convexity,
    estimate_duration,
)
from valuation.methods import Liabilities, market_ratio
from valuation.sensitivities import (
    PLAUSIBLE_DURATIONS,
    Flags,
    effective_convexity,
    effective_duration,
    is_plausible,
    is_sound,
)

MODEL_FILE = Path(__file__).with_name("duration_model.json")

ENDS = ("", "_low", "_high")
TRIPLE = ("liability_rate_down_usd", "liability_usd", "liability_rate_up_usd")
_TRAITS = ("fiscal_year", "discount_rate", "liability_usd", "benefit_payments_usd")

# One wrong figure spoils a triple's convexity, and may spoil its duration too. That is believed unless it lies
# outside the range expected of the plan by more than these factors. The plan's other triples are the better witness.
_DOUBT_AGAINST_MODEL, _DOUBT_AGAINST_OWN_TRIPLES = 1.5, 1.1
# In logarithms: how far a duration must lie from the years on both sides, and how close those to each other.
_SPIKE, _STEADY = 0.2, 0.07
# Each round of the search for a duration cuts its error about tenfold.
_ROUNDS = 9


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


def with_durations(rows: pl.DataFrame) -> pl.DataFrame:
    """As `with_sensitivities`. A row with no triple takes its duration from its liability at a second rate."""
    rows = with_sensitivities(rows)
    rows = rows.with_columns(is_pair=pl.col("duration").is_null() & pl.col("liability_second_rate_usd").is_not_null())
    pairs = rows.filter("is_pair")
    if pairs.is_empty():
        return rows
    ratio = floats(pairs, "liability_second_rate_usd") / floats(pairs, "liability_usd")
    found = _duration_between(floats(pairs, "discount_rate"), floats(pairs, "second_rate"), ratio)
    places = rows["is_pair"].arg_true()
    return rows.with_columns(rows["duration"].clone().scatter(places, pl.Series(found, nan_to_null=True)))


def _duration_between(rate: Floats, second_rate: Floats, ratio: Floats) -> Floats:
    """The duration at `rate` of the stream, with the model's convexity, that is worth `ratio` at `second_rate`."""
    with np.errstate(all="ignore"):
        duration = np.log(ratio) / (rate - second_rate)
    for _ in range(_ROUNDS):
        usable = is_plausible(duration)
        tried = duration[usable]
        stream = Liabilities(rate[usable], tried, estimate_convexity(stored_model(), tried).value)
        reached = market_ratio(stream, PlanCurves.flat(second_rate[usable]))
        duration[usable] = tried * np.log(ratio[usable]) / np.log(reached)
    return np.where(np.isfinite(duration), duration, np.nan)


def assign_durations(
    rows: pl.DataFrame, filings: pl.DataFrame, findings: Findings, *, earlier_only: bool = False
) -> pl.DataFrame:
    """`rows`, which all have a liability and a rate, with the duration columns of `restatements`.

    `convexity_low` and `convexity_high` go with `duration_low` and `duration_high` to make the two ends of the range.
    `printed_convexity` is that of the row's own triple, sound or not, if any stream at all could have it.
    """
    model, triples = stored_model(), _anchors(filings, earlier_only)
    spikes = triples.filter("is_spike").select("plan_id", "fiscal_year", "duration", "is_spike").unique()
    rows = (
        with_durations(with_steady_payments(rows, findings, earlier_only=earlier_only))
        .join(spikes, on=["plan_id", "fiscal_year", "duration"], how="left", maintain_order="left")
        .with_columns(pl.col("is_spike").fill_null(False))
        .with_columns(is_sound=pl.col("is_sound") & ~pl.col("is_spike"))
    )
    plans, anchors = traits(rows), _nearest(rows, triples.filter(~pl.col("is_spike")), earlier_only)
    anchor_duration = floats(anchors, "duration")
    has_anchor = ~np.isnan(anchor_duration)
    carried = carry_duration(model, plans, traits(anchors), anchor_duration)
    expected = Estimate(*np.where(has_anchor, carried, estimate_duration(model, plans)))
    excess = np.nan_to_num(convexity_excess(model, anchor_duration, floats(anchors, "convexity")))

    own, own_convexity, sound = floats(rows, "duration"), floats(rows, "convexity"), rows["is_sound"].to_numpy()
    reported = sound | (_is_believable(own, expected, has_anchor) & ~rows["is_spike"].to_numpy())
    duration = Estimate(*np.where(reported, own, expected))
    # The duration of a pair was solved for with the model's convexity, and gives back both liabilities only with it.
    excess[reported & rows["is_pair"].to_numpy()] = 0
    convexity = np.select(
        [sound, reported],
        [own_convexity, np.array(estimate_convexity(model, duration.value, excess))],
        np.array([estimate_convexity(model, end, excess).value for end in duration]),
    )

    source = np.select([reported, has_anchor], ["reported", "carried"], "estimated")
    rows = rows.with_columns(duration_source=pl.Series(source, dtype=pl.String))
    _log_doubts(rows, findings)
    return rows.with_columns(
        *(pl.Series(f"duration{end}", values) for end, values in zip(ENDS, duration, strict=True)),
        *(pl.Series(f"convexity{end}", values) for end, values in zip(ENDS, convexity, strict=True)),
        printed_convexity=pl.when(pl.Series(reported & (own_convexity > own**2))).then("convexity"),
        convexity_estimated=~pl.col("is_sound"),
        carried_from_year=pl.when(duration_source="carried").then(anchors["fiscal_year"]),
    )


def _anchors(filings: pl.DataFrame, earlier_only: bool) -> pl.DataFrame:
    """The triples from which durations may be carried, unless `is_spike`.

    They are the sound ones. But one copied from the wrong table looks sound, and shows only against the years around
    it. And a plan that never prints a sound one is believed if it prints much the same duration again and again,
    or gives its liability at a second rate.
    """
    rows = filings.filter(pl.col("discount_rate") > 0, pl.col("liability_usd") > 0)
    has_sensitivity = pl.any_horizontal(pl.col(TRIPLE[0], "liability_second_rate_usd").is_not_null())
    rows = with_steady_payments(
        rows.filter(has_sensitivity.any().over("plan_id")), Findings(), earlier_only=earlier_only
    )
    rows = with_durations(rows).drop_nulls("duration").sort("plan_id", "fiscal_year", "source", "duration")
    slope = stored_model().carried_without_payout.coefficients["rate"]
    level, year = pl.col("duration").log() - slope * pl.col("discount_rate"), pl.col("fiscal_year")

    believable = _is_believable(floats(rows, "duration"), estimate_duration(stored_model(), traits(rows)), False)
    is_steady = (level - level.median().over("plan_id")).abs() < _STEADY
    # A cash-balance plan is far shorter than its payout suggests, and says so in every year.
    is_repeated = pl.col("is_pair") & is_steady & (year.filter(is_steady).n_unique().over("plan_id") > 1)
    is_repeated &= pl.col("duration").is_between(*PLAUSIBLE_DURATIONS)
    believed = rows.filter((is_repeated | pl.Series(believable)) & ~pl.col("is_sound").any().over("plan_id"))
    believed = believed.with_columns(convexity=None, is_spike=False)
    persistent = believed.filter(~pl.col("is_pair")).filter(is_steady).filter(year.n_unique().over("plan_id") > 1)

    before, after = level.shift(1), level.shift(-1)
    surrounded = (pl.col("plan_id").shift(1) == pl.col("plan_id").shift(-1)) & (year.shift(-1) - year.shift(1) <= 4)
    stands_out = ((level - (before + after) / 2).abs() > _SPIKE) & ((before - after).abs() < _STEADY)
    sound = rows.filter("is_sound").with_columns(
        is_spike=(surrounded & stands_out).fill_null(False) & (not earlier_only)
    )
    return pl.concat([sound, persistent, believed.filter("is_pair")], how="vertical_relaxed")


def _is_believable(duration: Floats, expected: Estimate, is_carried: Flags | bool) -> Flags:
    doubt = np.where(is_carried, _DOUBT_AGAINST_OWN_TRIPLES, _DOUBT_AGAINST_MODEL)
    return is_plausible(duration) & (duration >= expected.low / doubt) & (duration <= expected.high * doubt)


def _nearest(rows: pl.DataFrame, triples: pl.DataFrame, earlier_only: bool) -> pl.DataFrame:
    """For each row, its plan's triple of the nearest year, the earlier of two as near; or else nulls."""
    wanted = rows.select("plan_id", "benefit", year="fiscal_year").with_row_index("order")
    nearest = (
        wanted.join(triples.select("plan_id", "source", *_TRAITS, "duration", "convexity"), on="plan_id")
        .filter(pl.col("fiscal_year") <= pl.col("year") if earlier_only else pl.lit(True))
        .sort("order", (pl.col("fiscal_year") - pl.col("year")).abs(), "fiscal_year", "source", "duration")
        .unique("order", keep="first")
    )
    return wanted.join(nearest.drop("plan_id", "benefit", "year"), on="order", how="left", maintain_order="left")


def _log_doubts(rows: pl.DataFrame, findings: Findings) -> None:
    doubtful = rows.filter(pl.col("duration").is_not_null() & ~pl.col("is_sound"))
    doubtful = doubtful.with_columns(pl.col("duration", "convexity").round(2))
    reported = pl.col("duration_source") == "reported"
    findings.flag(
        doubtful.filter(reported, ~pl.col("is_pair")),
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
        detail=pl.when("is_spike")
        .then(pl.lit("the sensitivities give a duration far from those of the plan's years before and after"))
        .when("is_pair")
        .then(pl.lit("the liability at the second rate gives a duration far from that expected of the plan"))
        .when(pl.col("duration").is_between(*PLAUSIBLE_DURATIONS))
        .then(pl.lit("the sensitivities give an unsound convexity and a duration far from that expected of the plan"))
        .otherwise(pl.lit("the sensitivities give a duration outside {:g} to {:g} years".format(*PLAUSIBLE_DURATIONS))),
    )
