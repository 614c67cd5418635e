"""Turns each step into assets: one per table, under the table's name."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg
import polars as pl

from models.table import Table
from pipelines.core.step import Step
from pipelines.core.store import SchemaViolation, Store
from pipelines.orchestration.stages import needs_of, stage_of
from pipelines.orchestration.warehouse_file import keeps_projections
from pipelines.orchestration.workspace import Workspace

Result = dg.MaterializeResult[None] | dg.AssetCheckResult

_PREVIEW_ROWS = 5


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


def table_result(store: Store, table: Table, **more: Any) -> dg.MaterializeResult[None]:
    rows = pl.scan_parquet(store.path(table))
    head = rows.head(_PREVIEW_ROWS).collect().with_columns(pl.col(pl.Date).cast(pl.String))
    metadata = {"dagster/row_count": rows.select(pl.len()).collect().item(), **more}
    if head.height:
        columns = [dg.TableColumn(field.name, field.type) for field in table.fields]
        records = [dg.TableRecord(row) for row in head.iter_rows(named=True)]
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
        store = Store(workspace.home)
        tables = [table for table in step.outputs if dg.AssetKey(table.name) in context.selected_asset_keys]
        if step.job != "main" and context.job_name == "refresh" and not keeps_projections(workspace.home):
            note = {"dagster/row_count": 0, "note": "Empty until the job projections has run once."}
            yield from (dg.MaterializeResult(asset_key=table.name, metadata=note) for table in tables)
        else:
            with workspace.reporting_errors():
                try:
                    computed = store.run(step)
                except SchemaViolation as violation:
                    if context.selected_asset_check_keys:
                        yield dg.AssetCheckResult(passed=False, description=str(violation))
                    raise
            findings = dict(store.read(step.findings_table)["rule"].value_counts().sort("rule").iter_rows())
            yield from (table_result(store, table, recomputed=computed, findings=findings) for table in tables)
        if context.selected_asset_check_keys:
            yield dg.AssetCheckResult(passed=True)
        workspace.step_done()

    return compute
