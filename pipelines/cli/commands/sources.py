from dataclasses import astuple
from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_rows, tell
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(sources)


def sources(
    names: Annotated[list[str] | None, typer.Argument(help="Only these sources.", show_default=False)] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Ask the publishers whether each address answers as expected.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """List the sources and where each is downloaded from. Only --check uses the network."""
    from pipelines.core import discovery

    known = {source.name: source for source in discovery.sources() if source.name != "published"}
    if unknown := [name for name in names or () if name not in known]:
        raise InputError(f"there is no source {unknown[0]}; the sources are {', '.join(sorted(known))}")
    chosen, home = [known[name] for name in names or sorted(known)], Home.from_environment()
    if not check:
        from pipelines.core.downloads.status import COLUMNS, download_status

        print_rows(COLUMNS, download_status(home, chosen), format)
        return

    from pipelines.core.downloads.check import check_addresses

    tell("Asking the publishers. This can take a minute, and nothing is archived.")
    answers = check_addresses(home, chosen)
    styles = {"url": lambda url: url if len(url) <= 120 else f"{url[:117]}..."}
    print_rows(("source", "status", "url", "detail"), map(astuple, answers), format, styles)
    if faults := sum(answer.is_fault for answer in answers):
        tell(f"\n{faults} of {len(answers)} did not answer as expected. Other addresses go in {home.settings_file}.")
        raise typer.Exit(1)
