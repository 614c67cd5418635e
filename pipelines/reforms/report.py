"""Prices a scenario for one plan, a state or the nation."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from models.bases import BASES, Basis
from models.errors import InputError, PensionmarkError
from models.reforms import Scenario
from models.tables.reforms import OUTCOME_COLUMNS
from pipelines.reforms import results
from pipelines.reforms.inputs import Facts, Inputs, common_year, in_totals
from pipelines.reforms.outcomes import area_outcomes, plan_outcomes
from pipelines.reforms.scenarios import read_scenario
from pipelines.reforms.study import Study, packed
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
    plans_of_other_years: int = 0
    """How many of an area's pension plans count in the totals of some year, but not of this one."""


def price_reforms(
    warehouse: Warehouse | str | Path | None,
    subject: str | None,
    scenario: Scenario | str | Path | None = None,
    bases: Mapping[str, Basis] = BASES,
    *,
    in_detail: bool = True,
) -> Report:
    """`subject` is a plan's name or id, a state, or "US". Without one, the scenario must describe the plan itself.

    `warehouse` may be the path of the DuckDB file, and `scenario` that of a TOML file or the name of an example.
    Without `in_detail`, an area's `liabilities` and `payments` are left empty, which is faster.
    """
    if isinstance(warehouse, str | Path):
        with Warehouse(Path(warehouse)) as opened:
            return price_reforms(opened, subject, scenario, bases, in_detail=in_detail)
    scenario = read_scenario(scenario) if isinstance(scenario, str | Path) else scenario
    found = find(warehouse, subject) if warehouse and subject is not None else None
    inputs = Inputs.from_warehouse(warehouse, found.plan_id if isinstance(found, Plan) else None)
    study = Study(inputs, scenario or Scenario(), bases)
    if isinstance(found, Area):
        name, (valued, candidates) = found.name, _value_area(study, found, in_detail)
    else:
        name, candidates, (valued, _) = found.plan_name if found else "Your plan", None, value_plan(study, found)
    amounts, others = results.amounts(valued, study.scenario.reforms), 0
    plans = plan_outcomes(amounts, inputs.economy)
    totals = plans = plans.select(
        *_NAMING, "curve_date", "reform", "reform_description", *OUTCOME_COLUMNS, "cola_known"
    )
    if isinstance(found, Area) and candidates is not None:
        totals = area_outcomes(amounts, candidates, inputs.economy).filter(area=found.state or "US")
        ever = _rows_of(study, found).filter("in_totals", benefit="pension")
        others = ever.join(candidates, on="plan_id", how="anti")["plan_id"].n_unique()
    levels = inputs.rows.select("plan_id", "sponsor_level").unique()
    fits = results.fits(valued).select(*_NAMING, pl.exclude(*_NAMING, "is_latest", "in_totals", "state", "curve_date"))
    return Report(
        name,
        study.basis_name,
        totals,
        plans,
        fits.join(levels, on="plan_id", how="left", maintain_order="left"),
        results.liabilities(valued, study.basis_name),
        results.payments(valued),
        valued.select(*_NAMING, "reason").drop_nulls("reason"),
        others,
    )


def value_plan(study: Study, plan: Plan | None) -> tuple[pl.DataFrame, Facts]:
    """The packed results of the plan's latest year that can be modelled, or of the scenario's year; and its facts."""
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
    tried = study.value_latest(years)
    if tried[-1]["reason"]:
        year, reason = tried[0]["fiscal_year"], tried[0]["reason"]
        hint = ". Give an earlier --year, or give them under [plan] in a scenario" * reason.startswith("no source")
        raise InputError(f"{name} cannot be modelled{f' in {year}' if year else ''}: {reason}{hint}")
    valued = packed(tried)
    has_increase = results.amounts(valued, scenario.reforms)["contribution_increase_usd"][0] is not None
    if not has_increase and "wage_risk_premium" in scenario.funding.model_fields_set:
        raise InputError("funding.wage_risk_premium has no effect without assets_usd and employer_contributions_usd")
    return valued, next(facts for facts in years if facts["fiscal_year"] == tried[-1]["fiscal_year"])


def _own_plan(scenario: Scenario) -> Facts:
    if not (scenario.member_table or scenario.plan.model_fields_set):
        raise InputError("name a plan, a state or US; or describe your own plan with a member table or [plan]")
    year = scenario.year or (scenario.curve_date and scenario.curve_date.year)
    if not year:
        raise InputError("give the year of the valuation, which sets how far mortality has improved")
    return {"plan_id": None, "fiscal_year": year, "reason": None}


def _rows_of(study: Study, area: Area) -> pl.DataFrame:
    wanted = {"state": area.state, "sponsor_level": study.scenario.sponsor_level}
    return study.inputs.rows.filter(True, **{name: value for name, value in wanted.items() if value})


def _value_area(study: Study, area: Area, in_detail: bool) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The packed results of the area's plans in one year, and the facts of all that belong in its total."""
    scenario, rows = study.scenario, study.inputs.rows
    if own := scenario.model_fields_set & {"plan", "member_table"}:
        raise InputError(f"{min(own)} describes one plan, and {area.name} has many")
    chosen = _rows_of(study, area)
    year = scenario.year or common_year(rows)
    if not scenario.year and in_totals(chosen, year)["reason"].null_count() == 0:
        year = common_year(chosen) or max(chosen["fiscal_year"].drop_nulls(), default=None)
    candidates = in_totals(chosen, year)
    in_order = candidates.sort("measurement_date", "plan_id").iter_rows(named=True)
    valued = packed(study.value(facts, in_detail=in_detail) for facts in in_order)
    if not (reasons := valued["reason"]).null_count():
        why = f"for most, {reasons.mode().sort()[0]}" if len(reasons) else "the warehouse has none"
        raise PensionmarkError(f"no pension plan of {area.name} can be modelled{f' in {year}' if year else ''}: {why}")
    return valued, candidates
