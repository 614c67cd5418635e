"""How the graph is drawn: assets in a few groups from left to right, with no more lines than it takes."""

from collections.abc import Iterable
from functools import cache

from models.table import Table
from pipelines.core.graph import all_steps
from pipelines.core.step import STAGES, Step


@cache
def _makers() -> dict[Table, Step]:
    return {table: step for step in all_steps() for table in (*step.outputs, step.findings_table)}


@cache
def stage_of(step: Step) -> str:
    """Its own, unless it reads a table of a later stage: no line runs from right to left."""
    earlier = (stage_of(_makers()[table]) for table in step.inputs if table in _makers())
    return max([step.stage, *earlier], key=STAGES.index)


@cache
def _upstream(step: Step) -> frozenset[Step]:
    makers = {_makers()[table] for table in step.inputs if table in _makers()}
    return frozenset(makers.union(*map(_upstream, makers)))


def last_of(steps: Iterable[Step]) -> list[str]:
    """The first table of each of these steps that feeds none of the others. To wait for those is to wait for all."""
    steps = list(steps)
    implied = set[Step]().union(*map(_upstream, steps))
    return [step.outputs[0].name for step in steps if step not in implied]


def needs_of(step: Step) -> list[str]:
    """The assets that the step reads. Findings are no asset, so whoever reads them waits for their steps."""
    findings = [
        _makers()[table] for table in step.inputs if table in _makers() and table not in _makers()[table].outputs
    ]
    tables = set(step.inputs) - {maker.findings_table for maker in findings}
    return sorted({*(table.name for table in tables), *last_of(findings)})
