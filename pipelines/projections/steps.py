"""The steps of the projections job. numba is loaded only when they run."""

from collections.abc import Iterator

import polars as pl

from models.table import Table
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.projections import NOT_PROJECTED, PROJECTION_INPUTS, PROJECTION_RISKS, PROJECTIONS, SUSTAINABILITY
from models.tables.restatements import MAIN_RESTATEMENTS, RESTATEMENTS
from pipelines.core.step import Step, StepInput, Tables

_EVIDENCE = (PLANS, PLAN_YEARS, PLAN_SOURCES, PPD_PLAN_YEARS, RESTATEMENTS)


def _test_sustainability(given: StepInput) -> dict[Table, pl.DataFrame]:
    from pipelines.projections.sustainability import sustainability

    return {SUSTAINABILITY: sustainability(given[PLAN_YEARS])}


def _project_plans(given: StepInput) -> Iterator[Tables]:
    from pipelines.projections.standard import standard_projections
    from pipelines.projections.starting_points import records

    found = records(*(given[table] for table in _EVIDENCE))
    return standard_projections(found, given.plans, given.settings.dask_scheduler)


STEPS = (
    Step(
        name="test_sustainability",
        inputs=(PLAN_YEARS,),
        outputs=(SUSTAINABILITY,),
        compute=_test_sustainability,
        job="projections",
    ),
    Step(
        name="project_plans",
        inputs=_EVIDENCE,
        outputs=(PROJECTIONS, PROJECTION_RISKS, PROJECTION_INPUTS, NOT_PROJECTED),
        compute=_project_plans,
        only=MAIN_RESTATEMENTS,
        job="projections",
    ),
)
