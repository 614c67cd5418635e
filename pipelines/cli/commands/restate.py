from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines.cli.output import Format, FormatOption, dollars, percent, print_rows, printable, rate, tell
from pipelines.cli.rates import rate_option
from pipelines.cli.tables import Columns, print_table
from pipelines.core.home import Home

if TYPE_CHECKING:
    from pipelines.restate.table import RestatedTable

# What fits a terminal. CSV and JSON have every column.
_SHOWN: Columns = {
    "plan_name": ("plan", printable),
    "fiscal_year": ("year", str),
    "reported_rate": ("rate", rate),
    "reported_liability_usd": ("liability", dollars),
    "reported_funded_ratio": ("funded", percent),
    "market_rate": ("market rate", rate),
    "market_liability_usd": ("market value", dollars),
    "market_liability_low_usd": ("low", dollars),
    "market_liability_high_usd": ("high", dollars),
    "market_funded_ratio": ("market funded", percent),
    "duration": ("duration", "{:.1f}".format),
    "duration_source": ("from", str),
}


def register(app: typer.Typer) -> None:
    @app.command()
    def restate(
        file: Annotated[Path, typer.Argument(metavar="FILE", help="A government's annual report, or a filings table.")],
        basis: Annotated[
            str | None,
            typer.Option(
                help="treasury (the default), tips, corporate, real_plus_inflation, muni_tax_adjusted, fixed_4pct, "
                "or one of your own from settings.toml."
            ),
        ] = None,
        flat_rate: Annotated[
            float | None, rate_option("--rate", help="One rate, compounded yearly, in place of a basis: 0.04 or 4%.")
        ] = None,
        method: Annotated[
            str, typer.Option(help="cashflow, taylor, perc_2021, duration_15 or duration_13.")
        ] = "cashflow",
        format: FormatOption = Format.table,
    ) -> None:
        """Restate an annual report (PDF) or a filings table at market value, without changing the warehouse.

        A table (CSV, a workbook, HTML or PDF) needs plan_name, discount_rate, total_liability, net_position, and
        fiscal_year or measurement_date. With net_liability_rate_down and net_liability_rate_up the duration is the
        plan's own, not an estimate. Only a basis on a market curve needs a warehouse. A row that cannot be restated
        says why; if no row can, the exit status is 2.
        """
        from pipelines.cli.governments import print_report
        from pipelines.restate.one_file import restate_file
        from pipelines.restate.table import RestatedTable

        name, found = restate_file(file, Home.from_environment(), basis, flat_rate, method)
        if isinstance(found, RestatedTable):
            _print_table(found, format)
            done, what = found.rows["reason"].null_count(), "rows"
        else:
            print_report(found.rows.to_dicts(), found.ties.to_dicts(), found.findings.to_dicts(), format)
            done, what = found.rows["market_unfunded_usd"].count(), "plans"
        tell(f"Restated {done:,} of {found.rows.height:,} {what} on the basis {name} by the method {method}.")
        if not done:
            raise typer.Exit(2)


def _print_table(found: "RestatedTable", format: Format) -> None:
    if format is Format.table:
        print_table(_SHOWN, found.rows.iter_rows(named=True))
    else:
        print_rows(found.rows.columns, found.rows.iter_rows(), format)
    for remark in found.remarks:
        tell(remark)
