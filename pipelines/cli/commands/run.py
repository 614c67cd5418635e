from pathlib import Path
from typing import Annotated

import typer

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
    projections: Annotated[bool, typer.Option("--projections", help="Also project every plan's funding.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """Archive new files, and build the warehouse from everything archived."""
    from models.tables.projections import PROJECTIONS
    from pipelines.cli import run_report
    from pipelines.core.discovery import sources
    from pipelines.core.store import Store
    from pipelines.orchestration.refresh import is_up_to_date, refresh_archive, sole_writer
    from warehouse.reader import Warehouse

    home = Home.from_environment()
    with sole_writer(home):
        refresh = refresh_archive(home, inputs or (), [source.name for source in sources()] if fetch else ())
        run_report.tell_intake(refresh)
        if is_up_to_date(home, with_projections=projections):
            tell("Nothing has changed; the warehouse is up to date.")
        else:
            tell(f"Building {home.warehouse} ...")
            from pipelines.orchestration.execute import execute  # Dagster takes seconds to import

            execute("projections" if projections else "refresh", home, refresh)
            if Store(home).path(PROJECTIONS).exists() and not is_up_to_date(home, with_projections=True):
                tell("note: the funding projections are out of date and were left out; add --projections to renew them")
        with Warehouse(home.warehouse) as warehouse:
            run_report.tell_findings(warehouse, refresh)
            run_report.print_summary(warehouse, format)
            run_report.tell_state(warehouse, refresh)
    if refresh.refused or refresh.stale:
        raise typer.Exit(2 if refresh.refused else 1)
