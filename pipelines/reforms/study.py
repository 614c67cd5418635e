"""Values plans under a scenario, one after another."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from models.bases import BASES, Basis
from models.cohort import COST_METHODS
from models.errors import InputError
from models.reforms import Scenario
from pipelines.reforms.inputs import Facts, Inputs, years_to_try
from pipelines.reforms.modelling import Model, model_plan
from pipelines.reforms.results import LIABILITY_PARTS, PACKED, pack
from pipelines.reforms.savings import priced_reforms, reform_amounts
from valuation.bases import basis_curve
from valuation.cohort.projection import Valuation, project, project_on
from valuation.curves import ZeroCurve

Result = dict[str, Any]
"""A row of `results.PACKED`."""

# Plans with one rate share a curve, and so the indices that are priced on it.
_flat_curve = lru_cache(maxsize=128)(ZeroCurve.flat)


class Study:
    def __init__(self, inputs: Inputs, scenario: Scenario, bases: Mapping[str, Basis] = BASES) -> None:
        if scenario.basis not in bases:
            raise InputError(f"basis: there is no basis {scenario.basis}; the bases are {', '.join(bases)}")
        self.inputs, self.scenario = inputs, scenario
        flat = scenario.rate is not None
        self.basis = Basis(rate=scenario.rate) if flat else bases[scenario.basis]
        self.basis_name = f"fixed_{100 * (scenario.rate or 0):g}pct" if flat else scenario.basis
        if scenario.curve_date and not self.basis.curve:
            raise InputError(f"curve_date has no effect with the basis {scenario.basis}, which uses no market curve")
        self._is_headline = self.basis == BASES["treasury"] and not scenario.curve_date
        self._curves: dict[tuple[Any, ...], tuple[ZeroCurve, dt.date | None]] = {}

    def value(self, facts: Facts, *, is_latest: bool = False, in_detail: bool = False) -> Result:
        """One plan-year, or why it cannot be valued. `in_detail` keeps its liabilities and payments."""
        naming = {name: facts.get(name) for name in ("plan_id", "plan_name", "state", "fiscal_year")}
        try:
            return naming | self._valued(facts, in_detail) | {"is_latest": is_latest, "reason": None}
        except InputError as error:
            return naming | {"reason": str(error)}

    def value_latest(self, years: list[Facts]) -> list[Result]:
        """The years of one plan that were tried, from the newest back to the first that could be valued."""
        tried = []
        for facts in years_to_try(years):
            tried.append(self.value(facts, is_latest=True, in_detail=True))
            if tried[-1]["reason"] is None:
                break
        return tried

    def _valued(self, facts: Facts, in_detail: bool) -> Result:
        scenario, model = self.scenario, model_plan(facts, self.scenario)
        plan = model.plan if scenario.inflation is None else model.plan.at_inflation(scenario.inflation)
        curve, curve_date = self._curve(facts, plan.assumptions.inflation)
        reported, reforms = model.fit["reported_rate"], priced_reforms(model, scenario)
        projection, *own = project_on(model.plan, [curve, _flat_curve(reported)] if reported else [curve])
        own_basis = (own[0], own[0].values(reforms)) if own else None

        values = projection.values(reforms)
        restated = self._restated_liability(model, curve)
        scale = restated / _status_quo(values).liability("ean") if restated else 1.0
        if plan is not model.plan:
            projection = project(plan, curve)
            values = projection.values(reforms)
        values = _each_figure(values, lambda figure: figure * scale)
        growth = self._payroll_growth(model, plan.assumptions.wage_growth)
        today = [_status_quo(values), _status_quo(own_basis[1]) if own_basis else None]
        result = model.fit | {
            "curve_date": curve_date,
            "market_scale": scale if restated else None,
            "abo_ratio": _abo_ratio(today[0]),
            "own_abo_ratio": _abo_ratio(today[1]),
            "amounts": pack(reform_amounts(model, scenario, growth, (projection, values), own_basis, scale)),
        }
        if in_detail:
            result["liabilities"] = pack(np.array([_liability_parts(value) for value in today]))
            result["payments"] = pack(projection.all_payments() * scale)
        return result

    def _restated_liability(self, model: Model, curve: ZeroCurve) -> float | None:
        """What `restate` gives on this curve. It rests on the plan's own sensitivities, and so sets the level."""
        facts = model.facts
        is_as_filed = self.scenario.plan.model_fields_set.isdisjoint({"liability_usd", "discount_rate"})
        if not (is_as_filed and model.fit.get("fitted_to") and facts.get("convexity")):
            return None
        if self._is_headline and facts["market_liability_usd"]:
            return float(facts["market_liability_usd"])
        from valuation.discounting import PlanCurves  # its kernels take time to load
        from valuation.methods import Liabilities, market_ratio

        shape = Liabilities(*(np.array([facts[name]]) for name in ("discount_rate", "duration", "convexity")))
        return float(facts["liability_usd"] * market_ratio(shape, PlanCurves.of([curve], np.zeros(1, int)))[0])

    def _curve(self, facts: Facts, inflation: float) -> tuple[ZeroCurve, dt.date | None]:
        basis = self.basis
        day = (self.scenario.curve_date or facts.get("measurement_date")) if basis.curve else None
        prices = inflation if basis.needs_inflation else None
        municipal = (facts.get("municipal_bond_rate") or None) if basis.municipal_tax_rate is not None else None
        if (key := (day, prices, municipal)) not in self._curves:
            if basis.curve and day is None:
                raise InputError("there is no measurement_date on which to take the curve; give curve_date or rate")
            quote = self.inputs.market.quote(basis.curve, day) if basis.curve and day else None
            curve = basis_curve(basis, quote.curve if quote else None, inflation=prices, municipal_rate=municipal)
            self._curves[key] = curve, quote.curve_date if quote else None
        return self._curves[key]

    def _payroll_growth(self, model: Model, wage_growth: float) -> float:
        growth = self.scenario.funding.payroll_growth
        if growth == "state_gdp":
            return self.inputs.gdp_growth(model.facts.get("state"), model.facts["fiscal_year"])
        return wage_growth if growth == "wages" else growth


def packed(results: Iterable[Result]) -> pl.DataFrame:
    return pl.DataFrame(list(results), schema=PACKED, orient="row")


def _each_figure(value: Valuation, change: Callable[[Any], Any]) -> Valuation:
    active, costs = ({method: change(x) for method, x in part.items()} for part in (value.active, value.normal_cost))
    return Valuation(active, change(value.deferred), change(value.retired), costs)


def _status_quo(values: Valuation) -> Valuation:
    return _each_figure(values, lambda figure: figure.item(0))


def _abo_ratio(value: Valuation | None) -> float | None:
    return value.liability("abo") / value.liability("ean") if value and value.liability("ean") else None


def _liability_parts(value: Valuation | None) -> list[tuple[float, ...]]:
    if value is None:
        return [(math.nan,) * len(LIABILITY_PARTS)] * len(COST_METHODS)
    return [(value.active[m], value.deferred, value.retired, value.normal_cost.get(m, math.nan)) for m in COST_METHODS]
