"""The first asset: the archive."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from pydantic import Field

from pipelines.core.graph import ARCHIVE_TABLES
from pipelines.core.store import Store
from pipelines.orchestration.outcomes import glimpse
from pipelines.orchestration.refresh import refresh_archive
from pipelines.orchestration.table_assets import Result, table_result, table_spec
from pipelines.orchestration.workspace import Workspace


class ArchiveConfig(dg.Config):
    inputs: list[str] = Field([], description="Files and folders to archive, besides the inbox.")
    fetch: list[str] = Field([], description="Sources to download first. Without any, the network is not used.")


@dg.multi_asset(
    name="archive",
    specs=[table_spec(table, "archive") for table in ARCHIVE_TABLES],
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
            yield table_result(table, glimpse(Store(workspace.home), table), new_files=len(refresh.added))
