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
    """Query the warehouse, which stays unchanged.

    A query can read and write other files, as COPY (...) TO 'file.csv' does, so run only queries that you trust. It may
    not write over the warehouse, the archive or your settings.
    """
    from pipelines.core.sql_guard import refuse_overwriting
    from warehouse.reader import Warehouse

    home = Home.from_environment()
    with Warehouse(home.warehouse) as warehouse:
        refuse_overwriting(query, home)
        columns, rows = warehouse.rows(query)
    print_rows(columns, rows, format)
