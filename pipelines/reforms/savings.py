"""What each reform does for one plan, in dollars."""

import math
from functools import lru_cache

import numpy as np

from models.cohort import COST_METHODS
from models.reforms import Reform, Scenario
from pipelines.reforms.modelling import Model
from pipelines.reforms.results import LEVELS, SAVINGS
from valuation.cohort.projection import Projection, Valuation
from valuation.curves import Floats
from valuation.full_funding import RevenueDemand, equivalent_dc_contribution, payroll_annuity, revenue_demand

_FACTS = ("assets_usd", "payroll_usd", "contributions_usd", "employee_contributions_usd", "social_security_covered")


# Plans share curves, and few rates of growth are in use.
_payroll_annuity = lru_cache(maxsize=256)(payroll_annuity)


def priced_reforms(model: Model, scenario: Scenario) -> tuple[Reform | None, ...]:
    """The status quo, and the scenario's reforms unless the plan's COLA would be a guess.

    A plan that the user made up is nobody's, and a guess says nothing false of it.
    """
    is_priced = model.fit["cola_known"] or scenario.infer_cola or model.facts["plan_id"] is None
    return (None, *scenario.reforms) if is_priced else (None,)


def reform_amounts(
    model: Model,
    scenario: Scenario,
    payroll_growth: float,
    market: tuple[Projection, Valuation],
    own_basis: tuple[Projection, Valuation] | None,
    market_scale: float,
) -> Floats:
    """`AMOUNTS` for the status quo and each reform; NaN where a fact that one needs is not known.

    Each projection comes with its `values` under `priced_reforms`, and the market's have been multiplied by
    `market_scale`. A reform that is not priced leaves the plan as it is.
    """
    (projection, values), terms = market, scenario.funding
    assets, payroll, paid, by_members, covered = (math.nan if (v := model.facts.get(n)) is None else v for n in _FACTS)
    annuity = _payroll_annuity(projection.curve, terms.years, payroll_growth, projection.times[0])
    # The saving and its equivalents do not depend on the assets, so they are found without them.
    demand = revenue_demand(values, 0.0, annuity, terms.wage_risk_premium)
    total, today = np.asarray(demand.total), RevenueDemand(np.asarray(demand.amortization)[0], 0.0, 0.0)
    offset = assets / annuity + paid
    social_security = terms.social_security_rate * payroll * (1 - covered)

    levels = (
        *(assets, payroll, *(values.liability(method) for method in COST_METHODS), demand.service_cost),
        total - offset,
        demand.amortization + demand.service_cost_with_wage_risk - offset,
        demand.service_cost - paid,
        math.nan if math.isnan(offset) else payroll,
    )
    changes = _abo_changes(model, priced_reforms(model, scenario), projection, values, market_scale)
    own_change, own_saving = _on_own_basis(own_basis, terms.years, payroll_growth) if own_basis else (np.nan, np.nan)
    savings = {
        "abo_change_usd": changes[0],
        "abo_change_low_usd": changes.min(axis=0),
        "abo_change_high_usd": changes.max(axis=0),
        "yearly_saving_usd": total[0] - total,
        "own_basis_change_usd": own_change,
        "own_basis_saving_usd": own_saving,
        "dc_contributions": equivalent_dc_contribution(today, demand, by_members, social_security),
        "dc_payroll": math.nan if math.isnan(covered) else payroll,
        "saving_payroll": payroll,
    }
    columns = np.full((len(LEVELS) + len(SAVINGS), 1 + len(scenario.reforms)), np.nan)
    for column, level in enumerate(levels):
        columns[column] = level
    for column, name in enumerate(SAVINGS, len(LEVELS)):
        columns[column, : len(total)] = savings[name]
    return columns.T


def _abo_changes(
    model: Model, reforms: tuple[Reform | None, ...], projection: Projection, values: Valuation, scale: float
) -> Floats:
    """By [case, reform]: at the plan's COLA, and at each end of the range of an inferred one."""
    abo = [values.liability("abo")]
    for case in model.cola_cases if len(reforms) > 1 else ():
        rate = case.rate * (projection.plan.cola_rate / model.plan.cola_rate if model.plan.cola_rate else 1)
        abo.append(scale * case.scale * projection.values(reforms, rate).liability("abo"))
    return np.asarray(np.array(abo) - np.array(abo)[:, :1])


def _on_own_basis(own_basis: tuple[Projection, Valuation], years: int, growth: float) -> tuple[Floats, Floats]:
    """The change in the reported liability, and the yearly saving as the plan's actuary would find it.

    That is the fall in the normal cost, plus the change in the liability spread over `years` as a level share of pay.
    """
    projection, values = own_basis
    found = np.array([values.liability("ean"), values.normal_cost["ean"]])
    change, cost_change = found - found[:, :1]
    return change, -cost_change - change / _payroll_annuity(projection.curve, years, growth, projection.times[0])
