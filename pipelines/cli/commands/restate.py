from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError, PensionmarkError
from pipelines.cli.output import CellStyle, Format, FormatOption, dollars, percent, print_rows, rate, tell
from pipelines.cli.rates import rate_option
from pipelines.core.home import Home

if TYPE_CHECKING:
    from models.bases import Basis, Method
    from pipelines.core.document import Document
    from pipelines.restate.market import Market

# What fits a terminal. CSV and JSON have every column.
_SHOWN: dict[str, tuple[str, CellStyle | None]] = {
    "plan_name": ("plan", None),
    "fiscal_year": ("year", None),
    "reported_rate": ("rate", rate),
    "reported_liability_usd": ("liability", dollars),
    "reported_funded_ratio": ("funded", percent),
    "market_rate": ("market rate", rate),
    "market_liability_usd": ("market value", dollars),
    "market_liability_low_usd": ("low", dollars),
    "market_liability_high_usd": ("high", dollars),
    "market_funded_ratio": ("market funded", percent),
    "duration": ("duration", "{:.1f}".format),
    "duration_source": ("from", None),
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
        from models.bases import METHODS
        from pipelines.orchestration.intake import open_input, recognise
        from pipelines.restate.table import restate_table

        if method not in METHODS:
            raise InputError(f"--method: there is no method {method}; the methods are {', '.join(METHODS)}")
        home = Home.from_environment()
        settings = home.settings()
        name, chosen = _choose_basis(basis, flat_rate, settings.all_bases)
        if file.is_dir():
            raise InputError(f"{file}: is a folder; give one report or filings table")
        document = open_input(file, home)
        _need_curves(home, name, chosen)
        if document.is_pdf and recognise(document).name == "report":
            _restate_report(document, home, name, chosen, method, format)
            return
        rows, remarks = restate_table(
            document,
            name,
            chosen,
            method,
            market=_market(home) if chosen.curve else None,
            opeb_discount_rate=settings.opeb_discount_rate,
        )
        if format is Format.table:
            headings = {column: heading for column, (heading, _) in _SHOWN.items()}
            styles = {column: style for column, (_, style) in _SHOWN.items() if style}
            print_rows(list(_SHOWN), rows.select(list(_SHOWN)).iter_rows(), format, styles, headings)
        else:
            print_rows(rows.columns, rows.iter_rows(), format)
        for remark in remarks:
            tell(remark)
        done = rows["reason"].null_count()
        tell(f"Restated {done:,} of {rows.height:,} rows on the basis {name} by the method {method}.")
        if not done:
            raise typer.Exit(2)


def _restate_report(
    document: "Document", home: Home, name: str, basis: "Basis", method: "Method", format: Format
) -> None:
    from pipelines.cli.governments import print_report
    from pipelines.restate.governments.query import restate_report

    rows, ties, findings = restate_report(document, home, name, basis, method)
    print_report(rows.to_dicts(), ties.to_dicts(), findings.to_dicts(), format)
    done = rows["market_unfunded_usd"].count()
    tell(f"Restated {done:,} of {rows.height:,} plans on the basis {name} by the method {method}.")
    if not done:
        raise typer.Exit(2)


def _choose_basis(name: str | None, flat_rate: float | None, bases: dict[str, "Basis"]) -> tuple[str, "Basis"]:
    from models.bases import Basis

    if flat_rate is None:
        name = "treasury" if name is None else name
        if name not in bases:
            raise InputError(f"--basis: there is no basis {name}; the bases are {', '.join(bases)}")
        return name, bases[name]
    if name is not None:
        raise InputError("give --basis or --rate, not both")
    try:
        basis = Basis(rate=flat_rate)
    except ValueError:
        raise InputError(f"--rate: {flat_rate:g} is not a rate from -2% to 20%; write 4% as 0.04 or 4%") from None
    return f"fixed_{100 * (basis.rate or 0):g}pct", basis


def _need_curves(home: Home, name: str, basis: "Basis") -> None:
    if basis.curve and not home.warehouse.exists():
        raise PensionmarkError(
            f"the basis {name} needs market curves, and there is no warehouse at {home.warehouse}; build it with "
            "`pensionmark run`, or restate at one rate with --rate"
        )


def _market(home: Home) -> "Market":
    from pipelines.restate.market import Market
    from warehouse.reader import Warehouse

    with Warehouse(home.warehouse) as warehouse:
        return Market.from_warehouse(warehouse)
