import re
from functools import partial

import polars as pl

from models.errors import InputError
from models.tables.economy import CENSUS_ASSETS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.source import Reading, Source
from pipelines.sources.census_pensions.addresses import downloads
from pipelines.sources.census_pensions.units import read_units, unit_sheets
from pipelines.sources.economy.areas import states_only
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.tables import Column, Layout, TextTable, matches, read_table

_BY_STATE = Layout(
    "census_assets",
    (
        Column("area", ("state", "st", "state name", "geographic area name"), "text", required=True),
        Column("survey_year", ("year", "sample year"), "year"),
        Column(
            "census_assets_usd",
            ("cash and investments", "total cash and investments", "total cash and investment holdings"),
            required=True,
        ),
    ),
    key="area",
    has_totals=False,
    foreign=("plan name", "plan", "unit name", "city", "county", "net pension liability"),
)
# No state's systems have had less since the survey took its present form.
_LEAST_USD = 10**9


def _read(document: Document) -> Reading:
    findings = Findings()
    if found := unit_sheets(document):
        rows = pl.concat(read_units(sheet, header, findings, document.name) for sheet, header in found)
    else:
        rows = read_table(document, _BY_STATE, findings, partial(_year, name=document.name, findings=findings))
        rows = states_only(rows, findings)
    usual, released = rows.select(pl.col("census_assets_usd").median()).item(), newest_year_end(rows["survey_year"])
    if usual is None or released is None:
        raise InputError(f"{document.name}: has no figure for any state")
    if usual < _LEAST_USD:
        raise InputError(
            f"{document.name}: the assets are too small for whole states in dollars; if they are in another unit, put "
            "it in the heading, as in '(thousands)'"
        )
    # Sums are compared with other files' sums, not with the rows behind them.
    written = rows.select("state", "survey_year", "census_assets_usd")
    return Reading({CENSUS_ASSETS: rows}, findings, released, as_written=written)


def _year(table: TextTable, name: str, findings: Findings) -> list[pl.Expr]:
    if "survey_year" in table.header.positions:
        return []
    for place, text in (("title", " ".join(table.titles)), ("name", name)):
        if len(years := set(re.findall(r"(?<!\d)20[0-9]{2}(?!\d)", text))) == 1:
            detail = f"The table has no column of years, so the year is that in the file's {place}."
            findings.add(rule="year_from_title", action="year inferred", detail=detail, value=min(years))
            return [pl.lit(int(min(years)), pl.Int64).alias("survey_year")]
    raise InputError(f"{name}: does not say which survey year it is of; add a column 'year'")


SOURCE = Source(
    name="census_pensions",
    description="The assets of all state and local pension systems, by state.",
    credit="US Census Bureau, Annual Survey of Public Pensions",
    tables=(CENSUS_ASSETS,),
    recognise=lambda document: bool(unit_sheets(document)) or matches(document, _BY_STATE),
    read=_read,
    downloads=downloads,
    schedule="0 6 15 1,4,7,10 *",
)
