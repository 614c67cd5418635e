"""Restates one file, a report or a filings table, without changing the warehouse."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from models.bases import METHODS, Basis
from models.errors import InputError, PensionmarkError
from pipelines.core.discovery import sources
from pipelines.core.document import open_input
from pipelines.core.downloads.collector import first_to_recognise
from pipelines.core.home import Home
from pipelines.restate.market import Market
from pipelines.restate.table import RestatedTable, restate_table
from warehouse.reader import Warehouse

if TYPE_CHECKING:
    from pipelines.restate.governments.query import RestatedReport


def restate_file(
    file: Path, home: Home, basis_name: str | None, rate: float | None, method: str, *, called: str | None = None
) -> "tuple[str, RestatedTable | RestatedReport]":
    """The name of the basis, and the result. Messages name the file as `called`, if that is given."""
    if method not in METHODS:
        raise InputError(f"--method: there is no method {method}; the methods are {', '.join(METHODS)}")
    settings = home.settings()
    name, basis = _choose_basis(basis_name, rate, settings.all_bases)
    if file.is_dir():
        raise InputError(f"{file}: is a folder; give one report or filings table")
    document = open_input(file, home)
    document = replace(document, name=called) if called else document
    if basis.curve and not home.warehouse.exists():
        raise PensionmarkError(
            f"the basis {name} needs market curves, and there is no warehouse at {home.warehouse}; build it with "
            "`pensionmark run`, or restate at one rate with --rate"
        )
    if document.is_pdf and (source := first_to_recognise(document, sources())) and source.name == "report":
        from pipelines.restate.governments.query import restate_report  # a table needs none of its imports

        return name, restate_report(document, home, name, basis, method)
    market = None
    if basis.curve:
        with Warehouse(home.warehouse) as warehouse:
            market = Market.from_warehouse(warehouse)
    return name, restate_table(
        document, name, basis, method, market=market, opeb_discount_rate=settings.opeb_discount_rate
    )


def _choose_basis(name: str | None, flat_rate: float | None, bases: dict[str, Basis]) -> tuple[str, Basis]:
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
