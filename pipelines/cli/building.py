"""Brings the warehouse up to date, for the commands that add to the archive."""

from pipelines.cli.output import tell
from pipelines.orchestration.changes import Changes
from pipelines.orchestration.refresh import Refresh
from pipelines.orchestration.runner import Runner
from pipelines.orchestration.warehouse_file import is_built, steps_due


def build(runner: Runner, refresh: Refresh, *, projections: bool = False) -> Changes | None:
    due = steps_due(runner.home, with_projections=projections)
    if not due and is_built(runner.home):
        tell("Nothing has changed; the warehouse is up to date.")
        return None
    tell(f"Building {runner.home.warehouse} ...")
    runner.work_ahead(due)
    from pipelines.orchestration.execute import execute  # Dagster takes seconds to import

    return execute("projections" if projections else "refresh", due, runner, refresh)
