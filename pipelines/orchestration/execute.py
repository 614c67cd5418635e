"""Runs a job in this process, for the command line."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dagster as dg
from sqlalchemy.exc import DBAPIError

from models.errors import PensionmarkError
from pipelines.core.home import Home
from pipelines.orchestration.automation import build_definitions
from pipelines.orchestration.instance import prepare_dagster_home
from pipelines.orchestration.refresh import Refresh
from pipelines.orchestration.workspace import Workspace

_SILENT: dict[str, Any] = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@contextmanager
def _history(home: Home) -> Iterator[dg.DagsterInstance]:
    folder = prepare_dagster_home(home)
    try:
        with dg.DagsterInstance.from_config(str(folder)) as instance:
            yield instance
    except (DBAPIError, sqlite3.Error, dg.DagsterInvalidConfigError) as error:
        cause = getattr(error, "orig", error)
        raise PensionmarkError(f"Dagster's run history in {folder} cannot be used: {cause}") from None


def execute(job_name: str, home: Home, refresh: Refresh) -> None:
    """The caller holds `sole_writer`, and has made `refresh`. Raises what the first failed asset raised."""
    workspace = Workspace(home, refresh)
    tags = {"pensionmark/command_line": str(home.root)}
    with _history(home) as instance:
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
