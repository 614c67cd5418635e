"""Runs a job in this process, for the command line."""

from typing import Any

import dagster as dg

from models.errors import PensionmarkError
from pipelines.core.home import Home
from pipelines.orchestration.automation import build_definitions
from pipelines.orchestration.history import run_history
from pipelines.orchestration.refresh import Refresh
from pipelines.orchestration.workspace import Workspace

_SILENT: dict[str, Any] = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def execute(job_name: str, home: Home, refresh: Refresh) -> None:
    """The caller holds `sole_writer`, and has made `refresh`. Raises what the first failed asset raised."""
    workspace = Workspace(home, refresh)
    tags = {"pensionmark/command_line": str(home.root)}
    with run_history(home) as instance:
        for killed in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)):
            instance.report_run_failed(killed, "The process ended before the run did.")
        result = (
            build_definitions(home)
            .resolve_job_def(job_name)
            .execute_in_process(_SILENT, instance, raise_on_error=False, resources={"workspace": workspace}, tags=tags)
        )
    if workspace.errors:
        raise workspace.errors[0]
    failed = [check.check_name for check in result.get_asset_check_evaluations() if not check.passed]
    if not result.success and ("every_plan_year_accounted_for" in failed or "downloads_succeeded" not in failed):
        causes = [event.step_failure_data.error for event in result.get_step_failure_events()]
        raise PensionmarkError(f"the run failed: {causes[0].to_string() if causes and causes[0] else 'interrupted'}")
