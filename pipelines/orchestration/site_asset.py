"""The site as a Dagster asset."""

import dagster as dg

from pipelines.orchestration.workspace import Workspace


@dg.asset(
    group_name="publication",
    description="The site, workbook and data files, in publish_dir of settings.toml or else in the home's site folder.",
    deps=["warehouse"],
)
def site(context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
    from pipelines.publish.release import default_folder, publish_home  # most runs publish nothing

    with workspace.reporting_errors():
        release, remarks = publish_home(workspace.home, default_folder(workspace.home))
    for remark in remarks:
        context.log.warning(remark)
    return dg.MaterializeResult(
        metadata={
            "path": dg.MetadataValue.path(release.folder),
            "pages": release.pages,
            "changes": release.changes.summary,
        }
    )
