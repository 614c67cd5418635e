"""What each reform does: in dollars for a plan, then added up and set against payroll, households, GDP and revenue."""

import math

import numpy as np
import polars as pl

from models.cohort import COST_METHODS
from models.reforms import Scenario
from models.tables.reforms import OUTCOME_COLUMNS, REFORM_TOTALS
from pipelines.reforms.modelling import Model
from valuation.cohort.projection import Projection
from valuation.curves import Floats
from valuation.full_funding import equivalent_dc_contribution, payroll_annuity, revenue_demand

# Facts are missing for some plans, so a ratio of sums needs the payroll of just those that have them.
_BASES = ("dc_contributions", "dc_payroll", "increase_payroll")
AMOUNTS = (
    "assets_usd",
    "payroll_usd",
    *(f"{method}_usd" for method in COST_METHODS),
    "abo_change_usd",
    "abo_change_low_usd",
    "abo_change_high_usd",
    "abo_service_cost_usd",
    "contribution_increase_usd",
    "wage_risk_increase_usd",
    "service_cost_increase_usd",
    "yearly_saving_usd",
    *_BASES,
)
_DENOMINATORS = ("households", "gdp_usd", "own_source_revenue_usd")


def reform_amounts(model: Model, projection: Projection, scenario: Scenario, payroll_growth: float) -> Floats:
    """`AMOUNTS` for the status quo and each reform; NaN where a fact that one needs is not known."""
    terms, reforms = scenario.funding, (None, *scenario.reforms)
    names = ("assets_usd", "payroll_usd", "contributions_usd", "employee_contributions_usd", "social_security_covered")
    assets, payroll, paid, by_members, covered = (math.nan if (v := model.facts.get(n)) is None else v for n in names)
    annuity = payroll_annuity(projection.curve, terms.years, payroll_growth, projection.times[0])
    values = [projection.value(reform) for reform in reforms]
    # The saving and its equivalents do not depend on the assets, so they are found without them.
    demands = [revenue_demand(value, 0.0, annuity, terms.wage_risk_premium) for value in values]
    offset = assets / annuity + paid

    changes = [np.array([value.liability("abo") for value in values])]
    for case in model.cola_cases:
        rate = case.rate * projection.plan.cola_rate / model.plan.cola_rate
        changes.append(case.scale * np.array([projection.value(reform, rate).liability("abo") for reform in reforms]))
    change = np.array(changes) - np.array(changes)[:, :1]

    social_security = terms.social_security_rate * payroll * (1 - covered)
    rows = [
        (
            assets,
            payroll,
            *(value.liability(method) for method in COST_METHODS),
            *spread,
            demand.service_cost,
            demand.total - offset,
            demand.amortization + demand.service_cost_with_wage_risk - offset,
            demand.service_cost - paid,
            demands[0].total - demand.total,
            equivalent_dc_contribution(demands[0], demand, by_members, social_security),
            math.nan if math.isnan(covered) else payroll,
            math.nan if math.isnan(offset) else payroll,
        )
        for value, demand, *spread in zip(
            values, demands, change[0], change.min(axis=0), change.max(axis=0), strict=True
        )
    ]
    return np.array(rows)


def plan_outcomes(amounts: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """Each plan's amounts against its own payroll and its state's economy."""
    return _with_ratios(_with_economy(amounts, economy))


def area_outcomes(amounts: pl.DataFrame, candidates: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """`reform_totals` of one year's `amounts`. `candidates` are all the plans that belong in the totals.

    The nation's households, GDP and revenue are those of the states that have an increase, and only those states'
    increases are set against them.
    """
    reform = ("fiscal_year", "reform", "reform_description")
    added = pl.col(*AMOUNTS, "reported_liability_usd", "plans_modelled", "plans_with_contributions")
    sums = [pl.when(added.count() > 0).then(added.sum()), pl.col("uses_default_profile").any()]
    increase = pl.col("contribution_increase_usd")
    counted = amounts.filter("in_totals").with_columns(
        plans_modelled=pl.lit(1, pl.Int64), plans_with_contributions=increase.is_not_null().cast(pl.Int64)
    )
    states = _with_economy(counted.group_by("state", *reform, maintain_order=True).agg(sums), economy)
    known = [(name, increase.is_not_null() & pl.col(name).is_not_null()) for name in _DENOMINATORS]
    nation = states.group_by(reform, maintain_order=True).agg(
        *sums,
        *(pl.col(name).filter(both).sum() for name, both in known),
        *(increase.filter(both).sum().alias(f"increase_{name}") for name, both in known),
    )
    areas = pl.concat(
        [states.drop_nulls("state").rename({"state": "area"}), nation.with_columns(area=pl.lit("US"))],
        how="diagonal_relaxed",
    )
    sizes = (
        pl.concat([candidates.with_columns(area="state"), candidates.with_columns(area=pl.lit("US"))])
        .group_by("area")
        .agg(plans=pl.len(), liability=pl.col("liability_usd").sum())
    )
    totals = _with_ratios(areas.join(sizes, on="area", maintain_order="left")).with_columns(
        plans_not_modelled=pl.col("plans") - pl.col("plans_modelled"),
        modelled_share=pl.col("reported_liability_usd") / pl.col("liability"),
    )
    return REFORM_TOTALS.conform(totals)


def _with_economy(rows: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """Each denominator is that of the fiscal year, or of the nearest year for which it is known."""
    place = ["state", "fiscal_year"]
    years = rows.select(place).unique().join(economy, on="state")
    years = years.sort((pl.col("data_year") - pl.col("fiscal_year")).abs(), "data_year")
    nearest = years.group_by(place).agg(pl.col(_DENOMINATORS).first(ignore_nulls=True))
    return rows.join(nearest, on=place, how="left", maintain_order="left")


def _with_ratios(rows: pl.DataFrame) -> pl.DataFrame:
    def share(amount: str, of: str) -> pl.Expr:
        return pl.when(pl.col(of).is_finite() & (pl.col(of) != 0)).then(pl.col(amount) / pl.col(of))

    increase = "contribution_increase_usd"

    def against(denominator: str) -> pl.Expr:
        return pl.coalesce(share(name, denominator) for name in (f"increase_{denominator}", increase) if name in rows)

    rows = rows.with_columns(
        increase_share_of_payroll=share(increase, "increase_payroll"),
        increase_per_household_usd=against("households").round().cast(pl.Int64),
        increase_share_of_gdp=against("gdp_usd"),
        increase_share_of_revenue=against("own_source_revenue_usd"),
        equivalent_employee_rate=share("yearly_saving_usd", "payroll_usd"),
        equivalent_dc_rate=share("dc_contributions", "dc_payroll"),
    )
    return rows.select(pl.exclude(*OUTCOME_COLUMNS, *_DENOMINATORS, *_BASES), *OUTCOME_COLUMNS)
