"""Turns each step into assets: one per table, under the table's name."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg
import polars as pl

from models.table import Table
from pipelines.core.graph import all_steps
from pipelines.core.step import Step
from pipelines.core.store import SchemaViolation, Store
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
    # A step's findings are no asset of their own, so whoever reads them depends on its first table.
    stand_ins = {other.findings_table: other.outputs[0] for other in all_steps()}
    deps = sorted({stand_ins.get(table, table).name for table in step.inputs})
    first = step.outputs[0].name

    @dg.multi_asset(
        name=f"compute_{step.name}",
        specs=[table_spec(table, step.group, deps) for table in step.outputs],
        check_specs=[
            dg.AssetCheckSpec(
                "schema",
                asset=first,
                blocking=True,
                description="The step's tables meet their pandera schemas. One that does not is never stored.",
            ),
            dg.AssetCheckSpec(
                "no_findings",
                asset=first,
                description="No value was dropped, replaced or doubted. Those that were are in data_issues.",
            ),
        ],
        can_subset=True,
    )
    def compute(context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]) -> Iterator[Result]:
        store = Store(workspace.home)
        checks = {key.name for key in context.selected_asset_check_keys}
        with workspace.reporting_errors():
            try:
                computed = store.run(step)
            except SchemaViolation as violation:
                if "schema" in checks:
                    yield dg.AssetCheckResult(passed=False, check_name="schema", description=str(violation))
                raise
        for table in step.outputs:
            if dg.AssetKey(table.name) in context.selected_asset_keys:
                yield table_result(store, table, recomputed=computed)
        if "schema" in checks:
            yield dg.AssetCheckResult(passed=True, check_name="schema")
        if "no_findings" in checks:
            yield _findings_check(store.read(step.findings_table))

    return compute


def _findings_check(findings: pl.DataFrame) -> dg.AssetCheckResult:
    by_rule = dict(findings["rule"].value_counts().sort("rule").iter_rows())
    return dg.AssetCheckResult(
        passed=findings.is_empty(), check_name="no_findings", severity=dg.AssetCheckSeverity.WARN, metadata=by_rule
    )
