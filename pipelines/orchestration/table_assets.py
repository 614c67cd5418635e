"""Turns each step into assets: one per table, under the table's name."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from models.table import Table
from pipelines.core.step import Step
from pipelines.core.store import SchemaViolation
from pipelines.orchestration.outcomes import Glimpse
from pipelines.orchestration.stages import needs_of, stage_of
from pipelines.orchestration.warehouse_file import keeps_projections
from pipelines.orchestration.workspace import Workspace

Result = dg.MaterializeResult[None] | dg.AssetCheckResult


def table_spec(table: Table, group: str, deps: Iterable[str] = ()) -> dg.AssetSpec:
    columns = [dg.TableColumn(field.name, field.type, field.comment) for field in table.fields]
    return dg.AssetSpec(
        table.name,
        description=table.description,
        group_name=group,
        deps=list(deps),
        kinds={"polars", "parquet"},
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
    )


def table_result(table: Table, seen: Glimpse, **more: Any) -> dg.MaterializeResult[None]:
    metadata: dict[str, Any] = {"dagster/row_count": seen.row_count, **more}
    if seen.first_rows:
        columns = [dg.TableColumn(field.name, field.type) for field in table.fields]
        records = [dg.TableRecord(row) for row in seen.first_rows]
        metadata["preview"] = dg.MetadataValue.table(records, dg.TableSchema(columns))
    return dg.MaterializeResult(asset_key=table.name, metadata=metadata)


def step_assets(step: Step) -> dg.AssetsDefinition:
    description = "The step's tables meet their pandera schemas. One that does not is never stored."

    @dg.multi_asset(
        name=f"compute_{step.name}",
        specs=[table_spec(table, stage_of(step), needs_of(step)) for table in step.outputs],
        check_specs=[dg.AssetCheckSpec("schema", asset=step.outputs[0].name, blocking=True, description=description)],
        can_subset=True,
    )
    def compute(context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]) -> Iterator[Result]:
        tables = [table for table in step.outputs if dg.AssetKey(table.name) in context.selected_asset_keys]
        if step.job != "main" and context.job_name == "refresh" and not keeps_projections(workspace.home):
            note: dict[str, Any] = {"dagster/row_count": 0, "note": "Empty until the job projections has run once."}
            yield from (dg.MaterializeResult(asset_key=table.name, metadata=note) for table in tables)
        else:
            with workspace.reporting_errors():
                try:
                    recomputed, findings, seen = workspace.runner.compute(step)
                except SchemaViolation as violation:
                    if context.selected_asset_check_keys:
                        yield dg.AssetCheckResult(passed=False, description=str(violation))
                    raise
            for table in tables:
                yield table_result(table, seen[table.name], recomputed=recomputed, findings=findings)
        if context.selected_asset_check_keys:
            yield dg.AssetCheckResult(passed=True)
        workspace.step_done()

    return compute
