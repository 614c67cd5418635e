import re
from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_rows
from pipelines.core.home import Home

_UNITS = {"": 1, "k": 1e3, "m": 1e6, "b": 1e9, "bn": 1e9}


def register(app: typer.Typer) -> None:
    app.command()(show)


def show(
    plan_or_state: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="A state, US, or the id or part of the name of a plan or a government."),
    ] = None,
    basis: Annotated[str, typer.Option(help="The rates to restate at.")] = "treasury",
    method: Annotated[str, typer.Option(help="How the liability is moved to those rates.")] = "cashflow",
    sources: Annotated[
        bool, typer.Option("--sources", help="For a plan: each year's files and rows, conflicts and corrections.")
    ] = False,
    worst: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=10**6, help="List the N least funded plans of a state or all.")
    ] = None,
    year: Annotated[int | None, typer.Option(min=1900, max=2200, help="With --worst: this year, not today.")] = None,
    benefit: Annotated[str | None, typer.Option(help="With --worst: pension (the default) or opeb.")] = None,
    min_liability: Annotated[
        str | None,
        typer.Option(metavar="DOLLARS", help="With --worst: the smallest plan, as 250m. The default is 1bn."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """What a plan, government or state owes today, and what it reported year by year, with sources."""
    from pipelines.cli import governments, history
    from warehouse import subjects
    from warehouse.lookup import Area, Plan, find_subject
    from warehouse.reader import Warehouse

    if worst is None and (year or benefit or min_liability):
        raise InputError("--year, --benefit and --min-liability go with --worst")
    if worst is None and not plan_or_state:
        raise InputError("name a plan, a government, a state or US; or list plans with --worst 10")
    with Warehouse(Home.from_environment().warehouse) as warehouse:
        found = find_subject(warehouse, " ".join(plan_or_state or ["US"]))
        if sources:
            if worst or not isinstance(found, Plan):
                raise InputError("--sources goes with the name of one plan")
            rows = subjects.source_rows(warehouse, found)
            if format is Format.table:
                return history.print_sources(subjects.records(rows))
        elif worst:
            if not isinstance(found, Area):
                raise InputError("--worst goes with a state, or with no name")
            size, benefit = _dollars(min_liability) if min_liability else subjects.LARGE_PLAN_USD, benefit or "pension"
            rows = subjects.worst_rows(
                warehouse, found, worst, year=year, benefit=benefit, min_liability=size, basis=basis, method=method
            )
            if format is Format.table:
                return history.print_worst(subjects.records(rows), found, benefit, size, year)
        elif format is not Format.table:
            rows = subjects.show_rows(warehouse, found, basis, method)
        elif isinstance(found, Plan):
            return history.print_plan(warehouse, found, basis, method)
        elif isinstance(found, Area):
            return history.print_area(warehouse, found, basis, method)
        else:
            return governments.print_government(warehouse, found, basis, method)
        return print_rows(*rows, format)


def _dollars(text: str) -> float:
    amount = re.fullmatch(r"\$?(\d+(?:\.\d+)?(?:e\d\d?)?) ?([a-z]*)", text.strip().casefold().replace(",", ""))
    if not amount or amount[2] not in _UNITS:
        raise InputError(f"--min-liability: {text} is not an amount; write it as 250m, 1.5bn or 250000000")
    return float(amount[1]) * _UNITS[amount[2]]
