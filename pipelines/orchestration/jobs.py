"""The assets, and the jobs that run them."""

import logging
from collections.abc import Iterable

import dagster as dg

from pipelines.core.step import Step
from pipelines.orchestration.archive_asset import archive
from pipelines.orchestration.site_asset import site
from pipelines.orchestration.table_assets import step_assets
from pipelines.orchestration.warehouse_asset import warehouse
from pipelines.orchestration.workspace import workspace_from_environment


@dg.logger({"log_level": dg.Field(str, default_value="WARNING")})
def _console(context: dg.InitLoggerContext) -> logging.Logger:
    logger = logging.Logger("dagster", context.logger_config["log_level"])
    logger.addHandler(logging.StreamHandler())
    return logger


def pipeline(steps: Iterable[Step]) -> dg.Definitions:
    """The archive, these steps, the warehouse and the site."""
    building = [archive, *map(step_assets, steps), warehouse]
    selections = {
        "refresh": (
            building,
            "Archive the inbox, restate, and build the warehouse. Projections made before are renewed.",
        ),
        "projections": (building, "The same, and project every plan's funding."),
        "publish": ([*building, site], "The same, and write the site and its files."),
    }
    return dg.Definitions(
        assets=[*building, site],
        jobs=[dg.define_asset_job(name, assets, description=text) for name, (assets, text) in selections.items()],
        resources={"workspace": workspace_from_environment},
        # Every event is in the run's own log. The terminal gets only what needs attention.
        loggers={"console": _console},
        # Starting a process for each asset would take longer than all their work.
        executor=dg.in_process_executor,
    )
