from typing import Annotated

import typer

from pipelines.cli.output import Format, FormatOption, print_rows
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(sql)


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL. SHOW TABLES lists what there is.")],
    format: FormatOption = Format.table,
) -> None:
    """Query the warehouse, read-only."""
    from warehouse.reader import Warehouse

    with Warehouse(Home.from_environment().warehouse) as warehouse:
        columns, rows = warehouse.rows(query)
    print_rows(columns, rows, format)
