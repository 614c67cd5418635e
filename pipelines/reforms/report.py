"""Prices a scenario for one plan, a state or the nation."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from models.bases import BASES, Basis
from models.errors import InputError, PensionmarkError
from models.reforms import Scenario
from models.tables.reforms import OUTCOME_COLUMNS
from pipelines.reforms.grid import add_latest, in_totals
from pipelines.reforms.inputs import Facts, Inputs, common_year
from pipelines.reforms.outcomes import area_outcomes, plan_outcomes
from pipelines.reforms.study import Study
from warehouse.lookup import Area, Plan, find
from warehouse.reader import Warehouse

_NAMING = ("plan_id", "plan_name", "fiscal_year")


@dataclass(frozen=True)
class Report:
    """`results` has a row for the status quo and each reform; `plans` has those rows for each plan."""

    subject: str
    basis: str
    results: pl.DataFrame
    plans: pl.DataFrame
    fits: pl.DataFrame
    liabilities: pl.DataFrame
    payments: pl.DataFrame
    not_modelled: pl.DataFrame


def price_reforms(
    warehouse: Warehouse | None,
    subject: str | None,
    scenario: Scenario | None = None,
    bases: Mapping[str, Basis] = BASES,
    *,
    in_detail: bool = True,
) -> Report:
    """`subject` is a plan's name or id, a state, or "US". Without one, the scenario must describe the plan itself.

    Without `in_detail`, an area's `liabilities` and `payments` are left empty, which is faster.
    """
    study = Study(Inputs.from_warehouse(warehouse), scenario or Scenario(), bases)
    found = find(warehouse, subject) if warehouse and subject is not None else None
    if isinstance(found, Area):
        name, candidates = found.name, _add_area(study, found, in_detail)
    else:
        name, candidates = found.plan_name if found else "Your plan", None
        add_plan(study, found)
    inputs, amounts = study.inputs, study.amounts
    plans = plan_outcomes(amounts, inputs.economy)
    results = plans = plans.select(*_NAMING, "curve_date", "reform", "reform_description", *OUTCOME_COLUMNS)
    if isinstance(found, Area) and candidates is not None:
        results = area_outcomes(amounts, candidates, inputs.economy).filter(area=found.state or "US")
    names = inputs.rows.select("plan_id", "plan_name").unique()
    skipped = study.skipped.join(names, on="plan_id", how="left", maintain_order="left").select(*_NAMING, "reason")
    fits = study.fits.select(*_NAMING, pl.exclude(*_NAMING, "is_latest", "in_totals", "state", "curve_date"))
    return Report(name, study.basis_name, results, plans, fits, study.liabilities, study.payments, skipped)


def add_plan(study: Study, plan: Plan | None) -> Facts:
    """Adds the plan's latest year that can be modelled, or the scenario's year, and returns that year's facts."""
    scenario = study.scenario
    if scenario.sponsor_level:
        raise InputError("sponsor_level has an effect only on a state or the nation")
    years = study.inputs.rows.filter(plan_id=plan.plan_id).to_dicts() if plan else [_own_plan(scenario)]
    name = plan.plan_name if plan else "the plan"
    if scenario.year:
        known = [facts["fiscal_year"] for facts in years if facts["fiscal_year"]]
        if scenario.year not in known:
            raise InputError(f"{name} has no figures for {scenario.year}; its years are {', '.join(map(str, known))}")
        years = [facts for facts in years if facts["fiscal_year"] == scenario.year]
    elif scenario.member_table or scenario.plan.model_fields_set:
        years = years[-1:]  # the user's figures are not to be set against an older filing
    add_latest(study, years)
    if study.fits.is_empty():
        year, reason = study.skipped.select("fiscal_year", "reason").row(0)
        hint = (
            ". Give an earlier --year, or give them under [plan] in a scenario"
            if reason.startswith("no source")
            else ""
        )
        raise InputError(f"{name} cannot be modelled{f' in {year}' if year else ''}: {reason}{hint}")
    if (
        study.amounts["contribution_increase_usd"][0] is None
        and "wage_risk_premium" in scenario.funding.model_fields_set
    ):
        raise InputError("funding.wage_risk_premium has no effect without assets_usd and employer_contributions_usd")
    return next(facts for facts in years if facts["fiscal_year"] == study.fits["fiscal_year"][0])


def _own_plan(scenario: Scenario) -> Facts:
    if not (scenario.member_table or scenario.plan.model_fields_set):
        raise InputError("name a plan, a state or US; or describe your own plan with a member table or [plan]")
    year = scenario.year or (scenario.curve_date and scenario.curve_date.year)
    if not year:
        raise InputError("give the year of the valuation, which sets how far mortality has improved")
    return {"plan_id": None, "fiscal_year": year, "reason": None}


def _add_area(study: Study, area: Area, in_detail: bool) -> pl.DataFrame:
    """Adds the area's plans for one year, and returns all that belong in its total."""
    scenario, rows = study.scenario, study.inputs.rows
    if own := scenario.model_fields_set & {"plan", "member_table"}:
        raise InputError(f"{min(own)} describes one plan, and {area.name} has many")
    chosen = rows.filter(state=area.state) if area.state else rows
    if scenario.sponsor_level:
        chosen = chosen.filter(sponsor_level=scenario.sponsor_level)
    year = scenario.year or common_year(rows)
    if not scenario.year and in_totals(chosen, year)["reason"].null_count() == 0:
        year = common_year(chosen) or max(chosen["fiscal_year"].drop_nulls(), default=None)
    candidates = in_totals(chosen, year)
    for facts in candidates.sort("measurement_date", "plan_id").iter_rows(named=True):
        study.add(facts, in_detail=in_detail)
    if study.fits.is_empty():
        reasons = study.skipped["reason"]
        why = f"for most, {reasons.mode().sort()[0]}" if len(reasons) else "the warehouse has none"
        raise PensionmarkError(f"no pension plan of {area.name} can be modelled{f' in {year}' if year else ''}: {why}")
    return candidates
