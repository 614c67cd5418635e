"""Runs a job in this process, for the command line."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import dagster as dg

from models.errors import PensionmarkError
from pipelines.core import progress
from pipelines.core.step import Step
from pipelines.orchestration.changes import Changes
from pipelines.orchestration.history import run_history
from pipelines.orchestration.jobs import pipeline
from pipelines.orchestration.refresh import Refresh
from pipelines.orchestration.runner import Runner
from pipelines.orchestration.workspace import Workspace

_SILENT: dict[str, Any] = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
# The caller has already told of these.
_CHECKS_OF_THE_REFRESH = {"downloads_succeeded", "inputs_readable"}


def execute(job_name: str, due: Sequence[Step], runner: Runner, refresh: Refresh) -> Changes | None:
    """Takes only the steps that are `due`, and raises what the first failed asset raised.

    The caller holds `sole_writer`, and has made `refresh`.
    """
    home, done = runner.home, count(1)
    tags = {"pensionmark/command_line": str(home.root)}
    with progress.counting("Building", len(due), "steps") as advance, run_history(home) as instance:
        workspace = Workspace(runner, refresh, step_done=lambda: advance(next(done)))
        for killed in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)):
            instance.report_run_failed(killed, "The process ended before the run did.")
        result = (
            pipeline(due)
            .resolve_job_def(job_name)
            .execute_in_process(_SILENT, instance, raise_on_error=False, resources={"workspace": workspace}, tags=tags)
        )
    if workspace.errors:
        raise workspace.errors[0]
    failed = {
        check.check_name
        for check in result.get_asset_check_evaluations()
        if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
    }
    if not (result.success or (failed and failed <= _CHECKS_OF_THE_REFRESH)):
        causes = [event.step_failure_data.error for event in result.get_step_failure_events()]
        raise PensionmarkError(f"the run failed: {causes[0].to_string() if causes and causes[0] else 'interrupted'}")
    return workspace.changes
