from collections.abc import Mapping

import polars as pl

from models.errors import InputError
from models.table import Table
from models.tables.boards import MISSOURI_QUARTERS, MISSOURI_STATEMENTS
from pipelines.core.document import Document
from pipelines.core.downloads.crawl import follow_links, probe_page
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.findings import Findings
from pipelines.core.source import Reading
from pipelines.sources.boards.filings import board_filings
from pipelines.sources.boards.owners import MISSOURI
from pipelines.sources.boards.statements import has_statements, read_statements
from pipelines.sources.boards.vocabulary import board_layout
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.sources.missouri_jcper import quarters
from pipelines.tables import matches

LAYOUT = board_layout(
    "missouri_jcper",
    MISSOURI.publisher,
    r"^(?:state(?:wide)?|cities|counties|municipal(?:ities)?|(?:\w+ ){0,2}districts|defined benefit)(?: plans)?\W*$",
)


def _recognise(document: Document) -> bool:
    return matches(document, quarters.LAYOUT) or has_statements(document, MISSOURI, LAYOUT)


def _read(document: Document) -> Reading:
    findings = Findings()
    quarterly = quarters.read_quarters(document, findings)
    statements = read_statements(document, MISSOURI, LAYOUT, MISSOURI_STATEMENTS, findings)
    if quarterly.is_empty() and statements.is_empty():
        raise InputError(f"{document.name}: the table has a header but no plans")
    released = newest_year_end(statements["fiscal_year"])
    return Reading({MISSOURI_QUARTERS: quarterly, MISSOURI_STATEMENTS: statements}, findings, released)


def _filings(tables: Mapping[Table, pl.DataFrame], findings: Findings) -> pl.DataFrame:
    """A plan and year that the annual report lacks has the assets of its last quarter, by which it is matched."""
    annual = board_filings(tables[MISSOURI_STATEMENTS], MISSOURI.state, findings)
    annual = annual.with_columns(sponsor_name=pl.when(benefit="opeb").then("plan_name"))
    quarterly = tables[MISSOURI_QUARTERS].sort("quarter_end")
    quarterly = quarterly.with_columns(
        fiscal_year=pl.col("quarter_end").dt.year(),
        measurement_date="quarter_end",
        assets_usd=pl.when(~pl.col("assets_are_pooled")).then("end_assets_usd"),
        assets_measure=pl.lit("market"),
        state=pl.lit(MISSOURI.state),
        benefit=pl.lit("pension"),
    )
    both = pl.concat([quarterly, annual], how="diagonal_relaxed")
    return both.unique(["source_key", "fiscal_year"], keep="last", maintain_order=True)


SOURCE = SearchedSource(
    name="missouri_jcper",
    description="About 125 Missouri plans: quarterly assets and returns, yearly valuations, and the OPEB survey.",
    credit="Joint Committee on Public Employee Retirement, Missouri General Assembly",
    tables=(MISSOURI_STATEMENTS, MISSOURI_QUARTERS),
    recognise=_recognise,
    read=_read,
    filings=_filings,
    substance=("liability_usd", "market_assets_usd", "expected_return", "end_assets_usd"),
    urls=("https://jcper.org/",),
    search=follow_links,
    probe=probe_page,
)
