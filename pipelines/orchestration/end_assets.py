"""The first asset and the last: the archive and the warehouse."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from pydantic import Field

from models.tables.provenance import ARCHIVED_FILES
from pipelines.core.graph import ARCHIVE_TABLES, all_tables
from pipelines.core.store import Store
from pipelines.orchestration.refresh import build_warehouse, refresh_archive
from pipelines.orchestration.table_assets import Result, table_result, table_spec
from pipelines.orchestration.workspace import Workspace
from warehouse.reader import Warehouse

_UNACCOUNTED = """
SELECT count(*) FROM plan_years
ANTI JOIN (FROM restatements WHERE basis = 'treasury' AND method = 'cashflow') USING (plan_id, fiscal_year)
ANTI JOIN (FROM not_restated WHERE basis = 'treasury') USING (plan_id, fiscal_year)
"""


class ArchiveConfig(dg.Config):
    inputs: list[str] = Field([], description="Files and folders to archive, besides the inbox.")
    fetch: list[str] = Field([], description="Sources to download first. Without any, the network is not used.")


@dg.multi_asset(
    name="archive",
    specs=[table_spec(table, "archive") for table in ARCHIVE_TABLES],
    check_specs=[
        dg.AssetCheckSpec("inputs_readable", asset=ARCHIVED_FILES.name, description="No input file was refused.")
    ],
    can_subset=True,
)
def archive(
    context: dg.AssetExecutionContext, config: ArchiveConfig, workspace: dg.ResourceParam[Workspace]
) -> Iterator[Result]:
    with workspace.reporting_errors():
        inputs = [Path(name).expanduser() for name in config.inputs]
        refresh = workspace.refresh = workspace.refresh or refresh_archive(workspace.home, inputs, config.fetch)
    for message in (*refresh.refused, *refresh.remarks, *refresh.stale):
        context.log.warning(message)
    for table in ARCHIVE_TABLES:
        if dg.AssetKey(table.name) in context.selected_asset_keys:
            yield table_result(Store(workspace.home), table, new_files=len(refresh.added))
    if context.selected_asset_check_keys:
        yield dg.AssetCheckResult(passed=not refresh.refused, description="\n\n".join(refresh.refused) or None)


@dg.asset(
    group_name="warehouse",
    description="pensionmark.duckdb: every table and view, built under a temporary name and renamed into place.",
    deps=[table.name for table in all_tables()],
    kinds={"duckdb"},
    check_specs=[
        dg.AssetCheckSpec(
            "every_plan_year_accounted_for",
            asset="warehouse",
            blocking=True,
            description="Each plan-year is either restated or in not_restated.",
        ),
        # It stands here, at the end, so that a failed download fails the run but holds back no other source.
        dg.AssetCheckSpec(
            "downloads_succeeded", asset="warehouse", blocking=True, description="No download of this run failed."
        ),
    ],
)
def warehouse(workspace: dg.ResourceParam[Workspace]) -> Iterator[Result]:
    path = workspace.home.warehouse
    with workspace.reporting_errors():
        rebuilt = build_warehouse(workspace.home)
        with Warehouse(path) as built:
            ((unaccounted,),) = built.rows(_UNACCOUNTED)[1]
    stale = workspace.refresh.stale if workspace.refresh else []
    yield dg.MaterializeResult(
        metadata={"path": dg.MetadataValue.path(path), "size_bytes": path.stat().st_size, "rebuilt": rebuilt},
        check_results=[
            dg.AssetCheckResult(
                check_name="every_plan_year_accounted_for", passed=not unaccounted, metadata={"missing": unaccounted}
            ),
            dg.AssetCheckResult(
                check_name="downloads_succeeded", passed=not stale, description="\n\n".join(stale) or None
            ),
        ],
    )
