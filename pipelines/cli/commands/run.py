from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, tell
from pipelines.core.home import Home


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
    from pipelines.cli import run_report
    from pipelines.cli.changes_report import tell_changes
    from pipelines.orchestration.refresh import refresh_archive, sole_writer, sources_to_fetch
    from pipelines.orchestration.warehouse_file import is_up_to_date, unread_files
    from warehouse.reader import Warehouse

    if reports and not fetch:
        raise InputError("--reports downloads, and so needs --fetch")
    home = Home.from_environment()
    with sole_writer(home):
        refresh = refresh_archive(home, inputs or (), sources_to_fetch(reports=reports) if fetch else ())
        run_report.tell_intake(refresh)
        changes = None
        if is_up_to_date(home, with_projections=projections):
            tell("Nothing has changed; the warehouse is up to date.")
        else:
            tell(f"Building {home.warehouse} ...")
            from pipelines.orchestration.execute import execute  # Dagster takes seconds to import

            changes = execute("projections" if projections else "refresh", home, refresh)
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
