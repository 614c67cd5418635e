import typer

from pipelines.cli.output import Format, FormatOption, print_rows, tell
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(reproduce)


def reproduce(format: FormatOption = Format.table) -> None:
    """Recompute the figures that the papers publish. Exit status 1 if one is missed without a known cause."""
    from collections import Counter
    from dataclasses import astuple, fields

    from pipelines.reproduce.outcomes import Outcome, outcomes

    found = outcomes(Home.from_environment().warehouse)
    columns = [field.name for field in fields(Outcome)]
    if format is Format.table:
        shown = ("id", "published", "computed", "status")
        figure = {name: lambda value: f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}" for name in shown[1:3]}
        rows = ([o.id, o.published, o.computed, o.status, "" if o.is_independent else "backed out"] for o in found)
        print_rows([*shown, "check"], rows, format, figure)
        print()
        for outcome in found:
            if outcome.status != "ok":
                cause = "it should be met, and the cause is not known" if outcome.is_lost else outcome.remark
                print(f"{outcome.id} ({outcome.status}): {cause}\n")
    else:
        print_rows(columns, map(astuple, found), format)
    tell(", ".join(f"{count} {status}" for status, count in Counter(o.status for o in found).most_common()))
    if backed_out := sum(outcome.status == "ok" and not outcome.is_independent for outcome in found):
        tell(f"{backed_out} of those met are no independent check: an input was backed out of the published figure.")
    if any(outcome.is_lost for outcome in found):
        raise typer.Exit(1)
