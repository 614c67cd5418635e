"""Durations and convexities for plan-years that have no sound triple, each with its 90% range."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.durations import DurationModel, Regression
from valuation.curves import Floats
from valuation.sensitivities import PLAUSIBLE_DURATIONS, Flags, sound_convexity_ratios

Terms = Mapping[str, Floats]
Kinds = NDArray[np.str_]

# A plan that pays out more than this share of its liability in a year has an error in one of the two figures.
MAX_PAYOUT = 0.25
# Keeps the duration finite for a new plan that pays almost nothing yet.
PAYOUT_OFFSET = 0.03
_YOUNG_PAYOUT = 0.025
SMALL_USD = 1e9
_SIZES = {"under_10m": 1e7, "under_100m": 1e8, "under_1bn": 1e9, "under_10bn": 1e10}


@dataclass(frozen=True, eq=False)
class Traits:
    """What the model knows of each plan-year. Unknown benefit payments are NaN."""

    year: Floats
    rate: Floats
    liability: Floats
    benefit_payments: Floats
    is_opeb: Flags

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def payout(self) -> Floats:
        payout = self.benefit_payments / self.liability
        return np.where((payout > 0) & (payout <= MAX_PAYOUT), payout, np.nan)

    @property
    def has_payout(self) -> Flags:
        return ~np.isnan(self.payout)

    @property
    def terms(self) -> Terms:
        """A small plan's payout swings with a few retirements, and says less. `small` runs from 1 down to 0."""
        log_payout, small = np.log(self.payout + PAYOUT_OFFSET), 1 / (1 + self.liability / SMALL_USD)
        return {
            "constant": np.ones_like(self.rate),
            "log_payout": log_payout,
            "rate": self.rate,
            "small": small,
            "small_log_payout": small * log_payout,
        }

    @property
    def sizes(self) -> Kinds:
        """Small plans vary more, so they get a wider range."""
        return np.select([self.liability < limit for limit in _SIZES.values()], list(_SIZES), "larger")

    @property
    def kinds(self) -> Kinds:
        return np.where(self.payout < _YOUNG_PAYOUT, "young", self.sizes)

    def changes_since(self, anchors: Self) -> Terms:
        now, then = self.terms, anchors.terms
        return {name: now[name] - then[name] for name in ("log_payout", "rate")} | {"years": self.year - anchors.year}

    def drift_since(self, anchors: Self) -> Floats:
        """The error of a carried duration grows as a random walk's does."""
        return np.sqrt(np.maximum(np.abs(self.year - anchors.year), 1))


class Estimate(NamedTuple):
    value: Floats
    low: Floats
    high: Floats


def estimate_duration(model: DurationModel, plans: Traits) -> Estimate:
    """log duration = a + b · log(payout + 3%) + c · rate, with a and b sliding by size.

    Without a payout, the rate alone; for OPEB, a.
    """
    logs = np.select(
        [plans.is_opeb, plans.has_payout],
        [_with_range(model.opeb, plans.terms), _with_range(model.with_payout, plans.terms, plans.kinds)],
        _with_range(model.without_payout, plans.terms, plans.sizes),
    )
    return Estimate(*np.clip(np.exp(logs), *PLAUSIBLE_DURATIONS))


def carry_duration(model: DurationModel, plans: Traits, anchors: Traits, anchor_duration: Floats) -> Estimate:
    """The duration of another of the plan's filings, adjusted for the changes in rate and payout since."""
    changes, drift = plans.changes_since(anchors), plans.drift_since(anchors)
    logs = np.where(
        plans.has_payout & anchors.has_payout,
        _with_range(model.carried_with_payout, changes, anchors.sizes, drift),
        _with_range(model.carried_without_payout, changes, anchors.sizes, drift),
    )
    return Estimate(*np.clip(anchor_duration * np.exp(logs), *PLAUSIBLE_DURATIONS))


def convexity_terms(duration: Floats) -> Terms:
    return {"constant": np.ones_like(duration), "log_duration": np.log(duration)}


def convexity_excess(model: DurationModel, duration: Floats, convexity: Floats) -> Floats:
    """How far a sound convexity lies above the model's, in the model's own logarithm."""
    return np.asarray(np.log(convexity / duration**2 - 1) - predict(model.convexity, convexity_terms(duration)))


def estimate_convexity(model: DurationModel, duration: Floats, excess: Floats | float = 0.0) -> Estimate:
    """log(convexity / duration² − 1) = a + b · log duration + the plan's own excess, kept within the sound band."""
    ratios = 1 + np.exp(_with_range(model.convexity, convexity_terms(duration)) + excess)
    return Estimate(*np.clip(ratios, *sound_convexity_ratios(duration)) * duration**2)


def predict(regression: Regression, terms: Terms) -> Floats:
    return np.asarray(sum(weight * terms[name] for name, weight in regression.coefficients.items()))


def _with_range(regression: Regression, terms: Terms, kinds: Kinds | None = None, scale: Floats | float = 1) -> Floats:
    """Three rows: the prediction, and the low and high ends of its range."""
    centre = predict(regression, terms)
    errors = np.tile(regression.ranges["all"], (len(centre), 1))
    if kinds is not None:
        for kind, ends in regression.ranges.items():
            errors[kinds == kind] = ends
    return np.vstack([centre, centre + scale * errors.T])
