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
        print_rows(shown, ([getattr(outcome, name) for name in shown] for outcome in found), format, figure)
        for outcome in found:
            if outcome.status != "ok":
                print(f"\n{outcome.id} ({outcome.status}): {outcome.remark or 'the cause is not known'}")
    else:
        print_rows(columns, map(astuple, found), format)
    tell("\n" + ", ".join(f"{count} {status}" for status, count in Counter(o.status for o in found).most_common()))
    if any(outcome.status == "missed" and not outcome.remark for outcome in found):
        raise typer.Exit(1)
