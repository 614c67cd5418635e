"""A government's debts, worked out on request: for another day or basis, or from a report that is not loaded."""

import datetime as dt
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

import polars as pl

from models.bases import Basis, Method
from models.errors import InputError
from models.table import Table
from models.tables.filings import PLAN_YEARS
from models.tables.governments import GOVERNMENT_DEBTS, SPONSOR_RESTATEMENTS
from models.tables.reports import REPORT_DISCLOSURES, REPORT_TIES
from models.tables.sponsors import SPONSOR_LIABILITIES
from models.tables.today import CURRENT_VALUES, MARKET_INDICES
from pipelines.core.document import Document
from pipelines.core.home import Home
from pipelines.restate.governments.current import Day
from pipelines.restate.governments.debts import EVIDENCE, disclosed_debts, government_debts, numbered
from pipelines.restate.governments.disclosed import KNOWN, restate_disclosures
from pipelines.restate.governments.opeb import year_end
from pipelines.restate.market import Market
from pipelines.restate.today.frames import indices_from, quotes_from
from pipelines.restate.today.query import indices_in, valuation_date, value
from pipelines.restate.today.rates import Rates
from pipelines.sources.report.source import SOURCE
from warehouse.lookup import Government, has_table
from warehouse.reader import Warehouse


class RestatedReport(NamedTuple):
    rows: pl.DataFrame
    """One row for each plan: the columns of `sponsor_restatements`, then the others of `government_debts`."""
    ties: pl.DataFrame
    findings: pl.DataFrame

    @property
    def remarks(self) -> list[str]:
        untied = self.ties.filter(pl.col("tied_out").ne_missing(True)).select("file", "reason")
        return [
            *(f"{file}: not tied out to the statement of net position: {why}" for file, why in untied.iter_rows()),
            *(f"{one['file']}: {one['detail']} ({one['action']})" for one in self.findings.iter_rows(named=True)),
        ]


def restate_report(
    document: Document, home: Home, basis_name: str, basis: Basis, method: Method = "cashflow"
) -> RestatedReport:
    """What loading the report would give. The warehouse, if there is one, supplies curves, plans and witnesses."""
    assert SOURCE.read_batch
    ((_, reading),) = SOURCE.read_batch([document], home) if home.root.is_dir() else [(document, SOURCE.read(document))]
    if isinstance(reading, InputError):
        raise reading
    own = {
        table: table.conform(frame.with_columns(file=pl.lit(document.name), file_sha256=pl.lit(document.sha256)))
        for table, frame in reading.frames.items()
    }
    with Warehouse(home.warehouse) if home.warehouse.exists() else nullcontext() as warehouse:
        known = {table: _frame(warehouse, table) for table in KNOWN}
        market = Market.from_warehouse(warehouse) if warehouse else Market()
        day = _today(warehouse, market, basis_name, basis, method)
    identities, restated = restate_disclosures(
        own[REPORT_DISCLOSURES], known, market, {basis_name: basis}, reading.findings, method
    )
    if restated.is_empty():
        raise InputError(f"{document.name}: it has no sensitivity to the discount rate for the current year")
    debts = numbered(disclosed_debts({**own, SPONSOR_RESTATEMENTS: restated}, day, basis_name), day)
    debts = GOVERNMENT_DEBTS.conform(debts).drop("government_name", "state")
    rows = (
        debts.join(restated.drop(set(debts.columns) - {"disclosure"}, strict=False), on="disclosure")
        .join(identities.governments.select("government_id", "government_name"), on="government_id", how="left")
        .select(*dict.fromkeys((*SPONSOR_RESTATEMENTS.columns, *GOVERNMENT_DEBTS.columns)))
        .sort("government_id", "debt_line", nulls_last=True)
    )
    return RestatedReport(rows, own[REPORT_TIES], reading.findings.frame().with_columns(file=pl.lit(document.name)))


def revalue(warehouse: Warehouse, government: Government, rates: Rates, as_of: dt.date) -> list[dict[str, Any]]:
    """The government's rows of `government_debts`, from what had been measured by `as_of`."""
    its_plans = "plan_id IN (SELECT plan_id FROM government_plans WHERE government_id = $1)"
    its_files = "file_sha256 IN (SELECT file_sha256 FROM sponsor_restatements WHERE government_id = $1)"
    known = {}
    for table in EVIDENCE:
        if "government_id" in table.columns:
            where = "government_id = $1"
        elif table in (REPORT_DISCLOSURES, REPORT_TIES):
            where = its_files
        elif table == SPONSOR_LIABILITIES:
            where = "sponsor_id IN (SELECT sponsor_id FROM governments WHERE government_id = $1)"
        else:
            where = f"{its_plans} OR municipal_bond_rate > 0" if table == PLAN_YEARS else its_plans
        known[table] = table.conform(warehouse.frame(f"FROM {table.name} WHERE {where}", [government.government_id]))
    debts = government_debts(
        _measured_by(known, as_of), Market.from_warehouse(warehouse), _day(warehouse, rates, as_of)
    )
    return GOVERNMENT_DEBTS.conform(debts).sort("debt_line").to_dicts()


def _measured_by(known: Mapping[Table, pl.DataFrame], as_of: dt.date) -> dict[Table, pl.DataFrame]:
    measured = pl.col("measurement_date")
    tests = {
        SPONSOR_RESTATEMENTS: measured.max().over("file_sha256", "benefit") <= as_of,
        PLAN_YEARS: measured <= as_of,
        SPONSOR_LIABILITIES: pl.col("fiscal_year") <= as_of.year - (as_of < year_end(as_of.year)),
    }
    return {table: frame.filter(tests.get(table, True)) for table, frame in known.items()}


def _frame(warehouse: Warehouse | None, table: Table) -> pl.DataFrame:
    is_there = warehouse and has_table(warehouse, table.name)
    return table.conform(warehouse.frame(f"FROM {table.name}")) if warehouse and is_there else table.frame()


def _today(warehouse: Warehouse | None, market: Market, basis_name: str, basis: Basis, method: Method) -> Day:
    """Today's value needs the warehouse's curves and indices, and the rebuilt stream."""
    rates = Rates(quotes_from(market), basis_name, basis)
    if warehouse and method == "cashflow" and has_table(warehouse, CURRENT_VALUES.name):
        with suppress(InputError):
            return _day(warehouse, rates, valuation_date(rates, None))
    return Day(None, rates, indices_from(MARKET_INDICES.frame()), CURRENT_VALUES.frame())


def _day(warehouse: Warehouse, rates: Rates, as_of: dt.date) -> Day:
    rows, bases = [], {rates.name: rates.basis} if rates.basis else None
    with suppress(InputError):  # no plan has a value, but the government's own debts may
        rows = value(warehouse, as_of=as_of, basis=rates.name, shift=rates.shift, plans=True, bases=bases)
    return Day(as_of, rates, indices_in(warehouse), CURRENT_VALUES.frame(rows))
