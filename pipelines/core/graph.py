"""Every step of the pipeline, in an order in which they can run."""

from collections.abc import Mapping
from functools import cache
from graphlib import TopologicalSorter

import polars as pl

from models.table import Table
from models.tables.identity import PLAN_SOURCES
from models.tables.provenance import ARCHIVED_FILES, DATA_ISSUES, SOURCE_STATUS
from pipelines.core.discovery import sources, steps
from pipelines.core.releases import source_step
from pipelines.core.step import Step, StepInput

ARCHIVE_TABLES = (ARCHIVED_FILES, SOURCE_STATUS)


@cache
def all_steps() -> tuple[Step, ...]:
    found = [*map(source_step, sources()), *steps()]
    findings = tuple(step.findings_table for step in found if step.job == "main")
    found.append(Step("data_issues", (PLAN_SOURCES, *findings), (DATA_ISSUES,), _gather_findings, stage="warehouse"))
    makers = {table: step.name for step in found for table in (*step.outputs, step.findings_table)}
    needs = {step.name: [makers[table] for table in step.inputs if table not in ARCHIVE_TABLES] for step in found}
    by_name = {step.name: step for step in found}
    return tuple(by_name[name] for name in TopologicalSorter(needs).static_order())


def all_tables() -> list[Table]:
    """The tables of the warehouse."""
    return [*ARCHIVE_TABLES, *(table for step in all_steps() for table in step.outputs)]


def _gather_findings(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    """Findings made before plans were matched get their plan here, and its year if the source's was shifted."""
    found = pl.concat(frame for table, frame in inputs.frames.items() if table != PLAN_SOURCES)
    keys = inputs[PLAN_SOURCES].select("source", "source_key", "year_shift", matched="plan_id")
    shift = pl.when(pl.col("plan_id").is_null()).then("year_shift").fill_null(0)
    found = found.join(keys, on=["source", "source_key"], how="left").with_columns(
        fiscal_year=pl.col("fiscal_year") + shift, plan_id=pl.coalesce("plan_id", "matched")
    )
    # A finding may be about an impossible year, row or page; the finding itself must still be storable.
    found = found.with_columns(
        pl.when(pl.col(field.name).is_between(field.minimum, field.maximum or 2**62)).then(field.name)
        for field in DATA_ISSUES.fields
        if field.type == "integer"
    )
    return {DATA_ISSUES: DATA_ISSUES.conform(found).unique().sort(DATA_ISSUES.columns, nulls_last=True)}
