"""The stored projections of every plan. One whose starting point is unchanged is not simulated again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import polars as pl

from models.errors import InputError
from models.projections import Simulation
from models.table import Table
from models.tables.projections import NOT_PROJECTED, PROJECTION_INPUTS, PROJECTION_RISKS, PROJECTIONS
from pipelines.core import fingerprint
from pipelines.core.files import write_frame
from pipelines.projections.rows import Row, fan_rows, risk_rows
from pipelines.projections.starting_points import Record, StartingPoint, starting_point
from pipelines.projections.study import STANDARD_POLICIES, compute
from valuation.policies import policy
from valuation.projection.promises import promises
from valuation.projection.results import HEADLINE, Case, project

_SIMULATION = Simulation()
_SIMULATED = (PROJECTIONS, PROJECTION_RISKS)
# Rows are far larger as dictionaries than as frames.
_PLANS_AT_ONCE = 1000


def standard_projections(records: Iterable[Record], memory: Path, scheduler: str | None) -> dict[Table, pl.DataFrame]:
    """`memory` is a folder that keeps the last results, each plan's under a hash of all that they depend on."""
    starts: dict[str, StartingPoint] = {}
    left_out = []
    for record in records:
        try:
            start = starting_point(record)
            promises(start.plan, _SIMULATION.years)  # refuses figures that do not fit together
        except InputError as error:
            left_out.append({"plan_id": record.plan["plan_id"], "reason": str(error)})
            continue
        basis = fingerprint.of_code(), start.plan_id, str(start.fiscal_year), start.plan.model_dump_json()
        starts[fingerprint.of_texts(basis)] = start

    kept = {table: _recall(memory, table) for table in _SIMULATED}
    known = set(starts).intersection(*(frame["basis"].unique() for frame in kept.values()))
    parts = {table: [frame.filter(pl.col("basis").is_in(list(known)))] for table, frame in kept.items()}
    due = [item for item in starts.items() if item[0] not in known]
    for first in range(0, len(due), _PLANS_AT_ONCE):
        for table, frame in _simulate(dict(due[first : first + _PLANS_AT_ONCE]), scheduler).items():
            parts[table].append(frame)
    tables = {table: pl.concat(frames).sort(table.key) for table, frames in parts.items()}
    for table, frame in tables.items():
        if due or len(frame) != len(kept[table]):
            write_frame(memory / f"{table.name}.parquet", frame)

    inputs = (
        {"plan_id": start.plan_id, "fiscal_year": start.fiscal_year, "input_name": name}
        | {"input_value": float(value), "is_assumed": is_assumed, "input_origin": origin}
        for start in starts.values()
        for name, (value, origin, is_assumed) in start.inputs.items()
    )
    return {table: frame.drop("basis") for table, frame in tables.items()} | {
        PROJECTION_INPUTS: PROJECTION_INPUTS.frame(inputs),
        NOT_PROJECTED: NOT_PROJECTED.frame(left_out),
    }


def _frame(table: Table, rows: list[Row]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=table.dtypes | {"basis": pl.String()}, orient="row")


def _recall(memory: Path, table: Table) -> pl.DataFrame:
    """No rows, if the file is missing, damaged or of another layout."""
    nothing = _frame(table, [])
    with suppress(OSError, pl.exceptions.PolarsError):
        if (frame := pl.read_parquet(memory / f"{table.name}.parquet")).schema == nothing.schema:
            return frame
    return nothing


def _simulate(starts: Mapping[str, StartingPoint], scheduler: str | None) -> dict[Table, pl.DataFrame]:
    runs = [(basis, start, name) for basis, start in starts.items() for name in STANDARD_POLICIES]
    cases = [Case(start.plan, policy(name), _SIMULATION) for _, start, name in runs]
    projections = compute(partial(project, measures=HEADLINE), cases, scheduler=scheduler)
    fans, risks = [], []
    for (basis, start, name), projection in zip(runs, projections, strict=True):
        year = start.fiscal_year or 0
        key = {"basis": basis, "plan_id": start.plan_id, "fiscal_year": year, "policy": name}
        fans += [key | row for measure in HEADLINE for row in fan_rows(projection, measure, year)]
        risks += [key | row for row in risk_rows(projection, year)]
    return {PROJECTIONS: _frame(PROJECTIONS, fans), PROJECTION_RISKS: _frame(PROJECTION_RISKS, risks)}
