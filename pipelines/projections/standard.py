"""The stored projections of every plan. One whose starting point is unchanged is not simulated again."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import product

import polars as pl

from models.errors import InputError
from models.projections import Simulation
from models.tables.projections import NOT_PROJECTED, PROJECTION_INPUTS, PROJECTION_RISKS, PROJECTIONS
from pipelines.core.plan_digests import PlanDigests
from pipelines.core.step import Tables
from pipelines.projections.rows import fan_rows, risk_rows
from pipelines.projections.starting_points import Record, StartingPoint, starting_point
from pipelines.projections.study import STANDARD_POLICIES, compute
from valuation.policies import policy
from valuation.projection.promises import promises
from valuation.projection.results import HEADLINE, Case, project

_SIMULATION = Simulation()
# Rows are far larger as dictionaries than as frames.
_PLANS_AT_ONCE = 1000


def standard_projections(records: Iterable[Record], plans: PlanDigests, scheduler: str | None) -> Iterator[Tables]:
    starts: dict[str, StartingPoint] = {}
    reasons: dict[str, str] = {}
    for record in records:
        try:
            start = starting_point(record)
            promises(start.plan, _SIMULATION.years)  # refuses figures that do not fit together
            starts[start.plan_id] = start
        except InputError as error:
            reasons[record.plan["plan_id"]] = str(error)
    facts = {name: repr((one.fiscal_year, one.plan.model_dump(), one.inputs)) for name, one in starts.items()} | reasons
    due = plans.to_redo(pl.DataFrame(list(facts.items()), {"plan_id": pl.String, "facts": pl.String}, orient="row"))
    for first in range(0, len(due), _PLANS_AT_ONCE):
        batch = due[first : first + _PLANS_AT_ONCE]
        left_out = NOT_PROJECTED.frame({"plan_id": name, "reason": reasons[name]} for name in batch if name in reasons)
        yield {NOT_PROJECTED: left_out, **_simulate([starts[name] for name in batch if name in starts], scheduler)}


def _simulate(starts: Sequence[StartingPoint], scheduler: str | None) -> Tables:
    runs = list(product(starts, STANDARD_POLICIES))
    cases = [Case(start.plan, policy(name), _SIMULATION) for start, name in runs]
    projections = compute(partial(project, measures=HEADLINE), cases, scheduler=scheduler) if cases else []
    fans, risks = [], []
    for (start, name), projection in zip(runs, projections, strict=True):
        year = start.fiscal_year or 0
        key = {"plan_id": start.plan_id, "fiscal_year": year, "policy": name}
        fans += [key | row for measure in HEADLINE for row in fan_rows(projection, measure, year)]
        risks += [key | row for row in risk_rows(projection, year)]
    inputs = (
        {"plan_id": start.plan_id, "fiscal_year": start.fiscal_year, "input_name": name}
        | {"input_value": float(value), "is_assumed": is_assumed, "input_origin": origin}
        for start in starts
        for name, (value, origin, is_assumed) in start.inputs.items()
    )
    rows = {PROJECTIONS: fans, PROJECTION_RISKS: risks, PROJECTION_INPUTS: inputs}
    return {table: table.frame(found) for table, found in rows.items()}
