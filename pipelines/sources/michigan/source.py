import re
from functools import lru_cache, partial

import polars as pl

from models.errors import InputError
from models.tables.boards import MICHIGAN_SYSTEMS
from pipelines.core.document import Document
from pipelines.core.downloads.crawl import follow_links, probe_page
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.findings import Findings
from pipelines.core.source import Measurement, Reading
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.sources.michigan.filings import michigan_filings
from pipelines.tables import Column, Layout, TextTable, is_of_publisher, matches, read_table

_UNIFORM = r"(?=.*\b(?:uniform|ua)\b)"
_MEANINGS = {
    "printed_funded_ratio": rf"{_UNIFORM}.*funded ratio",
    None: rf"{_UNIFORM}.*(?:unfunded|\bnet (?!pos)|\badc\b|contribution|\brate\b)",
    "liability_usd": rf"{_UNIFORM}.*liabilit",
    "market_assets_usd": rf"{_UNIFORM}.*(?:asset|net position)",
    "system_name": r".*(?:system|plan|health ?care|opeb) name|name of .*(?:system|plan)",
    "return_10y": r"(?=.*return).*\b(?:10|ten)\W*y",
    "return_5y": r"(?=.*return).*\b(?:5|five)\W*y",
    "return_1y": r"(?=.*return).*\b(?:1|one)\W*y",
    "expected_return": r".*assumed.*return",
    "benefit_payments_usd": r".*premiums paid",
}
_HEALTH = re.compile(r"opeb|health|premiums", re.IGNORECASE)
_PENSION = re.compile(r"pension", re.IGNORECASE)
_YEAR = re.compile(r"(?<![a-z])(?:fye?|fiscal[ _-]year(?: end\w*)?)[ _:-]*(?:20)?([1-9]\d)(?![\d/-]\d)", re.IGNORECASE)


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> str | None:
    text = heading.casefold().replace("_", " ")
    return next((name for name, pattern in _MEANINGS.items() if re.match(pattern, text)), None)


_LAYOUT = Layout(
    "michigan",
    (
        Column(
            "sponsor_name",
            ("Local Government Name", "Local Unit Name", "Local Government", "Local Unit", "Unit Name", "Municipality"),
            required=True,
        ),
        Column("county", ("County Name",)),
        Column("system_name"),
        Column("report_year", ("Fiscal Year", "FY", "Year"), "year"),
        Column("benefit", kind="text"),
        Column("liability_usd", required=True),
        Column("market_assets_usd", required=True),
        Column("printed_funded_ratio", unit="fraction", usual=(0.1, 50)),
        Column("benefit_payments_usd"),
        Column("expected_return"),
        Column("own_discount_rate", ("Discount Rate",)),
        *(Column(f"return_{years}y", usual=(0.005, 0.3)) for years in (1, 5, 10)),
        Column("active_members"),
        Column("deferred_members", ("Inactive Members",)),
        Column("beneficiaries", ("Retirees and Beneficiaries", "Retirees & Beneficiaries")),
    ),
    key="sponsor_name",
    publisher=r"uniform assumption|\bform 5572",
    name_of=_meaning,
)


def _read(document: Document) -> Reading:
    findings = Findings()
    rows = read_table(document, _LAYOUT, findings, partial(_described, name=document.name, findings=findings))
    # A government that has no figure enters 0.
    rates = pl.col("expected_return", "own_discount_rate", "^return_.*$")
    parts = pl.col("benefit", "county", "sponsor_name", "system_name").fill_null("").str.to_lowercase()
    key = pl.concat_str(parts.str.replace_all(r"\W+", " ").str.strip_chars(), separator="|").str.strip_chars("|")
    rows = rows.with_columns(rates.replace(0, None), source_key=key)
    if rows["sponsor_name"].count() == 0:
        raise InputError(f"{document.name}: no row names a local government")
    return Reading({MICHIGAN_SYSTEMS: rows}, findings, newest_year_end(rows["report_year"]))


def _described(table: TextTable, name: str, findings: Findings) -> list[pl.Expr]:
    """The benefit and the year, which the publisher gives in the titles."""
    found = []
    if not (table.header.mapping and "benefit" in table.header.mapping.values):
        texts = (" ".join(table.headings), " ".join(table.titles), name)
        telling = next((text for text in texts if bool(_HEALTH.search(text)) != bool(_PENSION.search(text))), None)
        if telling is None:
            raise InputError(
                f"{name}: does not say whether it is of pensions or of retiree health; put that in a title"
            )
        found.append(pl.lit("opeb" if _HEALTH.search(telling) else "pension").alias("benefit"))
    if "report_year" in (*table.header.positions, *(table.header.mapping.values if table.header.mapping else ())):
        return found
    titled = {*_YEAR.findall(" ".join(table.titles))}
    if len(years := titled or {*_YEAR.findall(name)}) != 1:
        raise InputError(f"{name}: does not say which fiscal year it is of; put that in a title, as in 'FY 2020'")
    year = 2000 + int(min(years))
    if not titled:
        detail = "The table has no year in its titles, so the year is that in the file's name."
        findings.add(rule="year_from_title", action="year inferred", detail=detail, value=year)
    return [*found, pl.lit(year, pl.Int64).alias("report_year")]


SOURCE = SearchedSource(
    name="michigan",
    description="About 1,200 local pension and retiree-health systems in Michigan.",
    credit="Michigan Department of Treasury",
    tables=(MICHIGAN_SYSTEMS,),
    recognise=lambda document: is_of_publisher(document, _LAYOUT) and matches(document, _LAYOUT),
    read=_read,
    filings=lambda tables, findings: michigan_filings(tables[MICHIGAN_SYSTEMS], findings),
    substance=("liability_usd",),
    measurements=(Measurement(("liability_usd",), ("market_assets_usd", "printed_funded_ratio")),),
    urls=(),
    search=follow_links,
    probe=probe_page,
    schedule="0 6 15 1,4,7,10 *",
)
