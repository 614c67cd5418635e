from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, tell
from pipelines.core.home import Home
from pipelines.core.workers.lean import collecting_late

if TYPE_CHECKING:
    from pipelines.orchestration.runner import Runner


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--input", metavar="PATH", readable=False, help="A file or folder to archive; may be repeated."),
    ] = None,
    fetch: Annotated[bool, typer.Option("--fetch", help="Download from the publishers first.")] = False,
    projections: Annotated[
        bool, typer.Option("--projections", help="Also project every plan's funding, from now on.")
    ] = False,
    format: FormatOption = Format.table,
    reports: Annotated[
        bool, typer.Option("--reports", help="With --fetch: also each plan's newest report in the PPD's library.")
    ] = False,
) -> None:
    """Archive new files, and build the warehouse from everything archived."""
    from pipelines.orchestration.runner import runner_with_worker

    if reports and not fetch:
        raise InputError("--reports downloads, and so needs --fetch")
    with collecting_late(), closing(runner_with_worker(Home.from_environment())) as runner:
        _run(runner, inputs or [], fetch, reports, projections, format)


def _run(runner: "Runner", inputs: list[Path], fetch: bool, reports: bool, projections: bool, format: Format) -> None:
    from pipelines.cli import run_report
    from pipelines.cli.building import build
    from pipelines.cli.changes_report import tell_changes
    from pipelines.orchestration.refresh import refresh_archive, sole_writer, sources_to_fetch
    from pipelines.orchestration.warehouse_file import unread_files
    from warehouse.reader import Warehouse

    home = runner.home
    with sole_writer(home):
        refresh = refresh_archive(home, inputs, sources_to_fetch(reports=reports) if fetch else (), runner)
        run_report.tell_intake(refresh)
        changes = build(runner, refresh, projections=projections)
        with Warehouse(home.warehouse) as warehouse:
            run_report.tell_findings(warehouse, refresh)
            run_report.print_result(warehouse, refresh, format)
            for why in unread_files(warehouse):
                tell(f"error: {why}")
                refresh.refused.append(why)
            if changes:
                tell_changes(changes)
            run_report.tell_state(warehouse, refresh)
    if refresh.refused or refresh.stale:
        raise typer.Exit(2 if refresh.refused else 1)
