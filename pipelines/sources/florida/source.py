import datetime as dt

import polars as pl

from models.errors import InputError
from models.tables.boards import FLORIDA_DISCLOSURES, FLORIDA_VALUATIONS
from pipelines.core.document import Document
from pipelines.core.downloads.crawl import follow_links, probe_page
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.findings import Findings
from pipelines.core.source import Measurement, Reading
from pipelines.sources.fiscal_years import year_of
from pipelines.sources.florida.filings import florida_filings
from pipelines.sources.florida.layouts import APPENDICES, DISCLOSURES, HOLDINGS, VALUATIONS
from pipelines.sources.florida.plans import CLASSES, code_of, key_of, name_of
from pipelines.tables import Layout, TextTable, is_of_publisher, matches, read_table


def _layouts_in(document: Document) -> list[Layout]:
    layouts = (DISCLOSURES, VALUATIONS)
    return [layout for layout in layouts if is_of_publisher(document, layout) and matches(document, layout)]


def _read(document: Document) -> Reading:
    findings, frames = Findings(), {}
    for layout in _layouts_in(document):
        if layout is DISCLOSURES:
            frames[FLORIDA_DISCLOSURES] = _keyed(read_table(document, layout, findings), findings, document.name)
        else:
            frames[FLORIDA_VALUATIONS] = _valuations(document, findings)
    if not frames:
        raise InputError(f"{document.name}: holds none of Florida's appendices")
    # Each report repeats some old valuations, and one mistyped date must not make it the newest.
    dates = pl.concat(rows["measurement_date"] for rows in frames.values()).drop_nulls().sort()
    released: dt.date | None = dates[len(dates) * 9 // 10] if len(dates) else None
    return Reading(frames, findings, released)


def _keyed(rows: pl.DataFrame, findings: Findings, name: str) -> pl.DataFrame:
    if 2 * rows["city"].str.contains(r"\p{L}").sum() < rows.height:
        raise InputError(f"{name}: most rows name no city or district; head their column 'City or District'")
    codes = [code_of(printed) if printed else None for printed in rows["type"]]
    if 2 * sum(code in CLASSES for code in codes) < len(codes):
        raise InputError(
            f"{name}: the types of plan are not Florida's, such as General, Police and Fire, or G, P and F"
        )
    keys = [key_of(city, code) if city and code else None for city, code in zip(rows["city"], codes, strict=True)]
    return _with_month_first(rows, findings).with_columns(
        source_key=pl.Series(keys, dtype=pl.String),
        plan_name=pl.Series([key and name_of(key) for key in keys], dtype=pl.String),
        fiscal_year=year_of(pl.col("measurement_date")),
    )


def _with_month_first(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Plans are valued on a month's first or last day, so 10 January is 1 October with the day written first."""
    date = pl.col("measurement_date")
    is_swapped = (date.dt.month() == 1) & date.dt.day().is_between(2, 12)
    meant = pl.date(date.dt.year(), date.dt.day().clip(1, 12), 1)
    detail = pl.format("is no valuation date, and is taken as {}", meant)
    findings.flag(rows.filter(is_swapped), "measurement_date", rule="day_first", action="date corrected", detail=detail)
    return rows.with_columns(measurement_date=pl.when(is_swapped).then(meant).otherwise(date))


def _valuations(document: Document, findings: Findings) -> pl.DataFrame:
    rows = _keyed(read_table(document, VALUATIONS, findings, _appendix), findings, document.name)
    is_undated = pl.col("fiscal_year").is_null() & (pl.col("appendix") != "members")
    if rows.select(is_undated.all()).item():
        raise InputError(f"{document.name}: has no valuation dates; head their column 'Valuation Date'")
    findings.flag(
        rows.filter(is_undated), "measurement_date", rule="missing_value", action="row ignored", detail="is required"
    )
    # A valuation that was revised is listed twice.
    is_revised = pl.col("revised").str.contains("(?i)^y").fill_null(False)
    is_outdated = ~is_revised & is_revised.any().over(FLORIDA_VALUATIONS.key)
    invested = pl.sum_horizontal(name for held in HOLDINGS.values() for name in held)
    shares = {
        share: pl.when(invested > 0).then(pl.sum_horizontal(*held) / invested) for share, held in HOLDINGS.items()
    }
    return rows.filter(~is_undated & ~is_outdated).with_columns(**shares)


def _appendix(table: TextTable) -> list[pl.Expr]:
    found = next(name for name, marks in APPENDICES.items() if not table.header.positions.keys().isdisjoint(marks))
    return [pl.lit(found).alias("appendix")]


SOURCE = SearchedSource(
    name="florida",
    description="About 490 local plans in Florida, each at its own rate and two points lower.",
    credit="Florida Department of Management Services",
    tables=(FLORIDA_DISCLOSURES, FLORIDA_VALUATIONS),
    recognise=lambda document: bool(_layouts_in(document)),
    read=_read,
    filings=lambda tables, findings: florida_filings(tables[FLORIDA_DISCLOSURES], tables[FLORIDA_VALUATIONS], findings),
    measurements=(
        Measurement(
            ("liability_usd", "discount_rate"),
            ("market_assets_usd", "net_liability_usd"),
            ("second_rate", "liability_second_rate_usd", "second_assets_usd"),
            ("measurement_date",),
        ),
    ),
    urls=(),
    search=follow_links,
    probe=probe_page,
    schedule="0 6 15 1,4,7,10 *",
)
