"""Fits the duration model to plans that print a triple, and tests it on plans left out of the fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from models.durations import DurationModel, Regression
from models.errors import InputError
from valuation.curves import Floats
from valuation.discounting import Positions
from valuation.durations import SMALL_USD, Kinds, Terms, Traits, convexity_terms
from valuation.sensitivities import is_sound

# Fewer plans than this give no regression, and a kind of plan with fewer takes the range of all.
_FEWEST_PLANS = 8


@dataclass(frozen=True, eq=False)
class Triples:
    """Plan-years with a reported duration. `plan` numbers the plans. One from a second rate has NaN for convexity."""

    plan: Positions
    traits: Traits
    duration: Floats
    convexity: Floats

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def pairs(self) -> tuple[Positions, Positions]:
        """Every ordered pair of different years of one plan."""
        order = np.argsort(self.plan, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(self.plan[order])) + 1)
        first = np.concatenate([np.repeat(rows, len(rows)) for rows in groups])
        second = np.concatenate([np.tile(rows, len(rows)) for rows in groups])
        apart = self.traits.year[first] != self.traits.year[second]
        return first[apart], second[apart]


def fit_pensions(triples: Triples, model: DurationModel) -> DurationModel:
    """`model` with its pension parts fitted anew, by least squares on sound triples and second rates."""
    usable = is_sound(triples.duration, triples.convexity) | np.isnan(triples.convexity)
    pensions = triples[usable & ~triples.traits.is_opeb]
    traits, log_duration = pensions.traits, np.log(pensions.duration)
    is_small = traits.liability < SMALL_USD
    has_both_sizes = min(len(np.unique(pensions.plan[side])) for side in (is_small, ~is_small)) >= _FEWEST_PLANS
    with_payout = ("constant", "log_payout", "rate", *(("small", "small_log_payout") if has_both_sizes else ()))
    without_payout = _regress(pensions, log_duration, traits.terms, ("constant", "rate"), traits.sizes)

    anchor, target = pensions.pairs()
    then, now = traits[anchor], traits[target]
    change = log_duration[target] - log_duration[anchor]

    def carried(*names: str) -> Regression:
        return _regress(pensions[anchor], change, now.changes_since(then), names, then.sizes, now.drift_since(then))

    sound = pensions[~np.isnan(pensions.convexity)]
    log_ratio = np.log(sound.convexity / sound.duration**2 - 1)
    return DurationModel(
        with_payout=_regress(pensions, log_duration, traits.terms, with_payout, traits.kinds),
        without_payout=without_payout,
        opeb=model.opeb,
        carried_with_payout=carried("log_payout", "rate", "years"),
        carried_without_payout=carried("rate", "years"),
        convexity=_regress(sound, log_ratio, convexity_terms(sound.duration), ("constant", "log_duration")),
        fitted_on=model.fitted_on,
    )


def fit_opeb(triples: Triples, model: DurationModel) -> DurationModel:
    """`model` with its OPEB part fitted anew.

    OPEB triples are few, and many have a doubtful convexity, so all that curve the right way are used. They give one
    level for all rates: plans with a trust, and so a high rate, also tend to promise benefits for longer.
    """
    opeb = triples[triples.traits.is_opeb & (triples.convexity > 0)]
    return model.model_copy(update={"opeb": _regress(opeb, np.log(opeb.duration), opeb.traits.terms, ("constant",))})


FITS = {"pension": fit_pensions, "opeb": fit_opeb}


def leave_one_plan_out(triples: Triples, model: DurationModel) -> Iterator[tuple[Positions, DurationModel]]:
    """Each plan's rows, with the model and its ranges fitted to all other plans."""
    for plan in np.unique(triples.plan):
        rows = np.flatnonzero(triples.plan == plan)
        fit = fit_opeb if triples.traits.is_opeb[rows[0]] else fit_pensions
        yield rows, fit(triples[triples.plan != plan], model)


def _regress(
    triples: Triples,
    outcome: Floats,
    terms: Terms,
    names: Sequence[str],
    kinds: Kinds | None = None,
    scale: Floats | float = 1.0,
) -> Regression:
    """Weights grow with the fourth root of the liability: large plans make the totals, and small ones still count."""
    design = np.column_stack([terms[name] for name in names])
    known = np.isfinite(design).all(axis=1)
    plan = triples.plan[known]
    if (plans := len(np.unique(plan))) < _FEWEST_PLANS:
        raise InputError(f"the duration model needs triples of at least {_FEWEST_PLANS} plans, and there are {plans}")
    root_weights = triples.traits.liability ** (1 / 8) / scale
    coefficients = np.linalg.lstsq((design * root_weights[:, None])[known], (outcome * root_weights)[known])[0]
    errors = ((outcome - design @ coefficients) / scale)[known]

    ranges = {"all": _range(errors)}
    for kind in () if kinds is None else np.unique(kinds):
        rows = np.asarray(kinds)[known] == kind
        if len(np.unique(plan[rows])) >= _FEWEST_PLANS:
            ranges[str(kind)] = _range(errors[rows])
    return Regression(
        coefficients={name: round(float(value), 5) for name, value in zip(names, coefficients, strict=True)},
        ranges=ranges,
        observations=len(errors),
        plans=plans,
    )


def _range(errors: Floats) -> tuple[float, float]:
    """Weibull's positions, p · (n + 1), hold a new case 90% of the time even when there are few old ones."""
    low, high = np.quantile(errors, [0.05, 0.95], method="weibull").tolist()
    return round(min(low, 0.0), 5), round(max(high, 0.0), 5)
