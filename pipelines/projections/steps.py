"""The steps of the projections job. numba is loaded only when they run."""

from functools import partial

import polars as pl

from models.errors import InputError
from models.projections import Simulation
from models.table import Table
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.projections import NOT_PROJECTED, PROJECTION_INPUTS, PROJECTION_RISKS, PROJECTIONS, SUSTAINABILITY
from models.tables.restatements import RESTATEMENTS
from pipelines.core.step import Step, StepInput

_EVIDENCE = (PLANS, PLAN_YEARS, PLAN_SOURCES, PPD_PLAN_YEARS, RESTATEMENTS)


def _test_sustainability(given: StepInput) -> dict[Table, pl.DataFrame]:
    from pipelines.projections.sustainability import sustainability

    return {SUSTAINABILITY: sustainability(given[PLAN_YEARS])}


def _project_plans(given: StepInput) -> dict[Table, pl.DataFrame]:
    from pipelines.projections.rows import fan_rows, risk_rows
    from pipelines.projections.starting_points import records, starting_point
    from pipelines.projections.study import STANDARD_POLICIES, compute
    from valuation.policies import policy
    from valuation.projection.promises import promises
    from valuation.projection.results import HEADLINE, Case, project

    simulation, starts, left_out = Simulation(), [], []
    for record in records(*(given[table] for table in _EVIDENCE)):
        try:
            start = starting_point(record)
            promises(start.plan, simulation.years)  # refuses figures that do not fit together
            starts.append(start)
        except InputError as error:
            left_out.append({"plan_id": record.plan["plan_id"], "reason": str(error)})

    runs = [(start, name) for start in starts for name in STANDARD_POLICIES]
    cases = [Case(start.plan, policy(name), simulation) for start, name in runs]
    projections = compute(partial(project, measures=HEADLINE), cases, scheduler=given.settings.dask_scheduler)
    fans, risks = [], []
    for (start, name), projection in zip(runs, projections, strict=True):
        year = start.fiscal_year or 0
        key = {"plan_id": start.plan_id, "fiscal_year": year, "policy": name}
        fans += [key | row for measure in HEADLINE for row in fan_rows(projection, measure, year)]
        risks += [key | row for row in risk_rows(projection, year)]
    inputs = (
        {
            "plan_id": start.plan_id,
            "fiscal_year": start.fiscal_year,
            "input_name": name,
            "input_value": float(found.value),
            "is_assumed": found.is_assumed,
            "input_origin": found.origin,
        }
        for start in starts
        for name, found in start.inputs.items()
    )
    return {
        PROJECTIONS: PROJECTIONS.frame(fans),
        PROJECTION_RISKS: PROJECTION_RISKS.frame(risks),
        PROJECTION_INPUTS: PROJECTION_INPUTS.frame(inputs),
        NOT_PROJECTED: NOT_PROJECTED.frame(left_out),
    }


STEPS = (
    Step(
        name="test_sustainability",
        group="projections",
        inputs=(PLAN_YEARS,),
        outputs=(SUSTAINABILITY,),
        compute=_test_sustainability,
        job="projections",
    ),
    Step(
        name="project_plans",
        group="projections",
        inputs=_EVIDENCE,
        outputs=(PROJECTIONS, PROJECTION_RISKS, PROJECTION_INPUTS, NOT_PROJECTED),
        compute=_project_plans,
        job="projections",
    ),
)
