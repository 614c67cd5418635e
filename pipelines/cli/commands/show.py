from typing import Annotated

import typer

from pipelines.cli.output import Format, FormatOption
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(show)


def show(
    plan_or_state: Annotated[list[str], typer.Argument(help="A state, US, a plan's id, or part of a plan's name.")],
    basis: Annotated[str, typer.Option(help="The rates to restate at.")] = "treasury",
    method: Annotated[str, typer.Option(help="How the liability is moved to those rates.")] = "cashflow",
    format: FormatOption = Format.table,
) -> None:
    """Reported against market value, year by year, with sources."""
    from pipelines.cli import history
    from warehouse.lookup import Plan, find
    from warehouse.reader import Warehouse

    with Warehouse(Home.from_environment().warehouse) as warehouse:
        history.check_choice(warehouse, basis, method)
        found = find(warehouse, " ".join(plan_or_state))
        if isinstance(found, Plan):
            history.print_plan(warehouse, found, basis, method, format)
        else:
            history.print_area(warehouse, found, basis, method, format)
