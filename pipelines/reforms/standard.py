"""The standard calculations that need a plan from the warehouse, or a member table."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from models.calculations import RetireeHealth
from models.cohort import PROFILES, Assumptions, ProfileName
from models.errors import InputError
from models.parameters import Parameters
from models.reforms import Scenario
from pipelines.reforms.inputs import Facts, Inputs
from pipelines.reforms.modelling import model_plan
from pipelines.reforms.mortality import mortality_of
from pipelines.reforms.report import value_plan
from pipelines.reforms.study import Study
from valuation.cohort.careers import careers
from valuation.cohort.projection import project
from valuation.curves import Floats, ZeroCurve
from valuation.gasb import Depletion, depletion
from valuation.retiree_health import HealthValuation, value_retiree_health
from warehouse.lookup import find_plan
from warehouse.reader import Warehouse

# The rules that decide who retires when. The rest of the assumptions are about pay and pensions.
_HEALTH_ASSUMPTIONS = {
    *("termination", "retirement", "early_retirement_rate", "vesting_years", "normal_age", "early_age"),
    *("unreduced_service", "mortality", "improvement", "female_share"),
}


class HealthScenario(Parameters):
    member_table: str
    year: int = Field(ge=1900, le=2200)
    health: RetireeHealth
    profile: ProfileName = "general"
    assumptions: Assumptions = Assumptions()

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        if idle := self.assumptions.model_fields_set - _HEALTH_ASSUMPTIONS:
            raise ValueError(f"assumptions.{min(idle)} has no effect on retiree health")
        return self


def retiree_health(scenario: HealthScenario) -> HealthValuation:
    from pipelines.reforms.member_tables import read_members  # the table reader is a slow import

    assumptions = PROFILES[scenario.profile].assumptions.changed(**scenario.assumptions.given)
    members = read_members(scenario.member_table, amounts=False)
    return value_retiree_health(
        members, careers(assumptions), mortality_of(assumptions, scenario.year), scenario.health
    )


def closed_group_flows(
    warehouse: Warehouse, plan: str, scenario: Scenario, contribution_rate: float | None = None
) -> tuple[Facts, Floats, Floats]:
    """A plan's facts, and Statement 67's payments and contributions for its present members, from the fitted model.

    Contributions stay at `contribution_rate`, by default today's, of a payroll that grows with wages. Of those made on
    the pay of future members, only the excess over their normal cost counts. Unknown contributions are NaN.
    """
    found = find_plan(warehouse, plan)
    study = Study(Inputs.from_warehouse(warehouse, found.plan_id), scenario.model_copy(update={"rate": 0.0}))
    model = model_plan(value_plan(study, found)[1], scenario)
    facts = model.facts
    projection = project(model.plan, ZeroCurve.flat(facts["expected_return"] or facts["discount_rate"]))
    present = projection.payroll
    future = np.maximum(present[0] * (1 + model.plan.assumptions.wage_growth) ** np.arange(len(present)) - present, 0)
    paid = np.nan if facts["contributions_usd"] is None else facts["contributions_usd"] / present[0]
    paid = paid if contribution_rate is None else contribution_rate
    cost = facts["normal_cost_rate"] or model.fit["model_normal_cost_rate"]
    facts |= {"contribution_rate": float(paid), "cola_rate": model.plan.cola_rate}
    return facts, projection.payments("pvb").sum(axis=0), paid * present + max(paid - cost, 0) * future


def plan_depletion(
    warehouse: Warehouse,
    plan: str,
    scenario: Scenario,
    *,
    contribution_rate: float | None = None,
    municipal_rate: float | None = None,
) -> tuple[Facts, Floats, Floats, Depletion]:
    """As `closed_group_flows`, with the test's result. The facts hold the two rates that it used."""
    facts, payments, contributions = closed_group_flows(warehouse, plan, scenario, contribution_rate)
    where = f"{facts['plan_name']} in {facts['fiscal_year']}"
    if np.isnan(contributions).any():
        raise InputError(f"no source gives the contributions of {where}; give --contribution-rate")
    if municipal_rate is None and not facts["municipal_bond_rate"]:
        raise InputError(f"no source gives the municipal bond rate of {where}; give it with --municipal-rate")
    expected = facts["expected_return"] or facts["discount_rate"]
    municipal = facts["municipal_bond_rate"] if municipal_rate is None else municipal_rate
    found = depletion(facts["assets_usd"], payments, contributions, expected_return=expected, municipal_rate=municipal)
    return facts | {"expected_return": expected, "municipal_bond_rate": municipal}, payments, contributions, found
