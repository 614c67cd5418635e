"""Values plans under a scenario, one after another, and keeps the rows."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from models.bases import BASES, Basis
from models.cohort import COST_METHODS
from models.errors import InputError
from models.reforms import Scenario
from models.tables.reforms import COHORT_FITS, COHORT_LIABILITIES, COHORT_PAYMENTS, NOT_MODELLED
from pipelines.reforms.inputs import Facts, Inputs
from pipelines.reforms.modelling import Model, model_plan
from pipelines.reforms.outcomes import AMOUNTS, reform_amounts
from valuation.bases import basis_curve
from valuation.cohort.projection import Projection, project
from valuation.curves import Floats, ZeroCurve

_PAYMENTS = ("active_payment_usd", "deferred_payment_usd", "retired_payment_usd")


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
        self._curves: dict[tuple[Any, ...], tuple[ZeroCurve, dt.date | None]] = {}
        self._plans: list[dict[str, Any]] = []
        self._amounts: list[Floats] = []
        self._liabilities: list[dict[str, Any]] = []
        self._payments: list[tuple[int, Floats]] = []
        self._skipped: list[dict[str, Any]] = []

    def add(self, facts: Facts, *, is_latest: bool = False, in_detail: bool = False) -> bool:
        """Values one plan-year, or notes why not and returns False. `in_detail` keeps its liabilities and payments."""
        try:
            model, projection, curve_date = self.project(facts)
            growth = self._payroll_growth(model, projection)
        except InputError as error:
            self.skip(facts, str(error))
            return False
        row = model.fit | {"is_latest": is_latest, "state": facts.get("state"), "curve_date": curve_date}
        self._amounts.append(reform_amounts(model, projection, self.scenario, growth))
        row["abo_ratio"] = projection.value().liability("abo") / projection.value().liability("ean")
        if reported := model.fit["reported_rate"]:
            own = project(model.plan, ZeroCurve.flat(reported))
            row["own_abo_ratio"] = own.value().liability("abo") / own.value().liability("ean")
        if in_detail:
            self._liabilities += _liability_rows(row, self.basis_name, projection)
            if reported := model.fit["reported_rate"]:
                self._liabilities += _liability_rows(row, "reported", project(model.plan, ZeroCurve.flat(reported)))
            self._payments.append((len(self._plans), np.array([projection.payments(m) for m in COST_METHODS])))
        self._plans.append(row | {"plan_name": facts.get("plan_name")})
        return True

    def skip(self, facts: Facts, reason: str) -> None:
        self._skipped.append({"plan_id": facts.get("plan_id"), "fiscal_year": facts["fiscal_year"], "reason": reason})

    def project(self, facts: Facts) -> tuple[Model, Projection, dt.date | None]:
        """The fitted plan, its payments on the scenario's basis, and the date of the curve."""
        model = model_plan(facts, self.scenario)
        plan = model.plan if self.scenario.inflation is None else model.plan.at_inflation(self.scenario.inflation)
        basis = self.basis
        day = (self.scenario.curve_date or facts.get("measurement_date")) if basis.curve else None
        inflation = plan.assumptions.inflation if basis.needs_inflation else None
        municipal = (facts.get("municipal_bond_rate") or None) if basis.municipal_tax_rate is not None else None
        if (key := (day, inflation, municipal)) not in self._curves:
            if basis.curve and day is None:
                raise InputError("there is no measurement_date on which to take the curve; give curve_date or rate")
            quote = self.inputs.market.quote(basis.curve, day) if basis.curve and day else None
            curve = basis_curve(basis, quote.curve if quote else None, inflation=inflation, municipal_rate=municipal)
            self._curves[key] = curve, quote.curve_date if quote else None
        curve, curve_date = self._curves[key]
        return model, project(plan, curve), curve_date

    def _payroll_growth(self, model: Model, projection: Projection) -> float:
        growth = self.scenario.funding.payroll_growth
        if growth == "state_gdp":
            return self.inputs.gdp_growth(model.facts.get("state"), model.facts["fiscal_year"])
        return projection.plan.assumptions.wage_growth if growth == "wages" else growth

    @property
    def fits(self) -> pl.DataFrame:
        """As `cohort_fits`, with each plan's name, state and curve date."""
        more = {"plan_name": pl.String, "state": pl.String, "curve_date": pl.Date}
        return pl.DataFrame(self._plans, schema={**COHORT_FITS.dtypes, **more}, orient="row")

    @property
    def liabilities(self) -> pl.DataFrame:
        return COHORT_LIABILITIES.frame(self._liabilities)

    @property
    def skipped(self) -> pl.DataFrame:
        return NOT_MODELLED.frame(self._skipped)

    @property
    def amounts(self) -> pl.DataFrame:
        """Whole dollars that can be added over plans: one row per plan-year and reform, the status quo first."""
        reforms = [("status_quo", "Status quo"), *((r.name, r.description) for r in self.scenario.reforms)]
        named = pl.DataFrame(reforms, schema=["reform", "reform_description"], orient="row")
        values = np.rint(np.array(self._amounts).reshape(-1, len(AMOUNTS)))
        dollars = pl.DataFrame(values, schema=AMOUNTS, orient="row").fill_nan(None).cast(pl.Int64)
        return self.fits.join(named, how="cross", maintain_order="left_right").hstack(dollars)

    @property
    def payments(self) -> pl.DataFrame:
        if not self._payments:
            return COHORT_PAYMENTS.frame()
        values = np.rint([streams for _, streams in self._payments])
        plan, method, year = np.nonzero(values.any(axis=2))
        plans = self.fits.select("plan_id", "fiscal_year", "uses_default_profile")[[row for row, _ in self._payments]]
        rows = plans[plan].with_columns(
            **{name: values[plan, method, status, year] for status, name in enumerate(_PAYMENTS)},
            cost_method=pl.Series(COST_METHODS)[method],
            years_ahead=year + 1,
        )
        return COHORT_PAYMENTS.conform(rows)


def _liability_rows(fit: dict[str, Any], basis: str, projection: Projection) -> list[dict[str, Any]]:
    value = projection.value()
    same = {key: fit[key] for key in ("plan_id", "fiscal_year", "uses_default_profile")} | {"basis": basis}
    others = {"deferred_liability_usd": round(value.deferred), "retired_liability_usd": round(value.retired)}
    rows = []
    for method in COST_METHODS:
        active, cost = round(value.active[method]), value.normal_cost.get(method, math.nan)
        amounts = {"active_liability_usd": active, "model_liability_usd": active + sum(others.values())}
        rows.append(
            same
            | others
            | amounts
            | {"cost_method": method, "normal_cost_usd": None if math.isnan(cost) else round(cost)}
        )
    return rows
