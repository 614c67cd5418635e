from typing import Annotated, Any

import typer

from models.parsing import parse_date
from pipelines.cli.output import Format, FormatOption, print_records
from pipelines.cli.rates import rate_option
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(value)


def value(
    name: Annotated[
        list[str] | None, typer.Argument(help="A state, US, or part of a plan's or government's name.")
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Such as 2025-06-30. By default, the newest that data allows.")
    ] = None,
    basis: Annotated[str, typer.Option(help="The rates to value at.")] = "treasury",
    shift: Annotated[float | None, rate_option(help="Added to every rate of the basis, such as 1% or -0.5%.")] = None,
    plans: Annotated[bool, typer.Option("--plans", help="One row a plan, in place of totals.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """What is owed today, or on another date: the newest filings, rolled forward and priced at that day's rates."""
    from pipelines.cli.governments import print_government_value, print_opeb_headline
    from pipelines.cli.today import print_value
    from pipelines.restate.today import query
    from warehouse.lookup import Government, Plan, find_subject
    from warehouse.reader import Warehouse

    home, day = Home.from_environment(), parse_date(as_of, "--as-of") if as_of is not None else None
    bases = None if basis == "treasury" else home.settings().all_bases
    choices: dict[str, Any] = {"as_of": day, "basis": basis, "shift": shift or 0.0, "plans": plans, "bases": bases}
    with Warehouse(home.warehouse) as warehouse:
        subject = find_subject(warehouse, " ".join(name)) if name else None
        if isinstance(subject, Government):
            print_government_value(warehouse, subject, format, **choices)
            return
        rows = query.value(warehouse, subject, **choices)
        if format is not Format.table:
            print_records(rows, format)
            return
        is_stored = not (day or shift or bases)
        print_value(warehouse, rows, as_list=plans and not isinstance(subject, Plan), is_stored=is_stored)
        if is_stored and not (isinstance(subject, Plan) or plans):
            print()
            print_opeb_headline(warehouse, subject.state if subject else None)
