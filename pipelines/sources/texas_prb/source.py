import polars as pl

from models.errors import InputError
from models.tables.boards import TEXAS_STATEMENTS
from pipelines.core.document import Document
from pipelines.core.downloads.crawl import follow_links, probe_page
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.findings import Findings
from pipelines.core.source import Reading
from pipelines.sources.boards.filings import board_filings
from pipelines.sources.boards.owners import TEXAS
from pipelines.sources.boards.statements import has_statements, read_statements
from pipelines.sources.boards.vocabulary import board_layout
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.tables import Column

LAYOUT = board_layout(
    "texas_prb",
    TEXAS.publisher,
    r"^(?:(?:statewide|municipal|TLFFRA|local fire ?fighter|(?:special )?district(?: (?:and|or) supplemental)?s?)"
    r"(?: (?:retirement )?(?:plans|systems))?|(?:.{0,25}chapter )?810\b.{0,40})\W*(?:\(?cont\w*\W*)?$",
    Column("prb_id", ("plan id", "system id", "PRB plan id")),
)

_CLASSES = {"Statewide": "statewide", "Municipal": "muni", "TLFFRA": "tlffra|fire", "810": "810|district"}


def _read(document: Document) -> Reading:
    findings = Findings()
    rows = read_statements(document, TEXAS, LAYOUT, TEXAS_STATEMENTS, findings)
    if rows.is_empty():
        raise InputError(f"{document.name}: the table has a header but no plans")
    printed = pl.col("plan_class").str.to_lowercase()
    plan_class = pl.coalesce(
        pl.when(printed.str.contains(words)).then(pl.lit(name)) for name, words in _CLASSES.items()
    )
    rows = rows.with_columns(plan_class=plan_class)
    return Reading({TEXAS_STATEMENTS: rows}, findings, newest_year_end(rows["fiscal_year"]))


SOURCE = SearchedSource(
    name="texas_prb",
    description="About 100 Texas plans: finances, funding valuations and GASB figures.",
    credit="Texas Pension Review Board",
    tables=(TEXAS_STATEMENTS,),
    recognise=lambda document: has_statements(document, TEXAS, LAYOUT),
    read=_read,
    filings=lambda tables, findings: board_filings(tables[TEXAS_STATEMENTS], TEXAS.state, findings),
    substance=("liability_usd", "market_assets_usd", "expected_return"),
    urls=("https://data.prb.texas.gov/", "https://www.prb.texas.gov/actuarial/actuarial-reports/"),
    search=follow_links,
    probe=probe_page,
)
