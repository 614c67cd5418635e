import re
from collections.abc import Sequence
from functools import partial

import polars as pl

from models.errors import InputError
from models.tables.economy import STATE_GDP, STATE_HOUSEHOLDS, STATE_POPULATION, STATE_REVENUE
from pipelines.core.document import Document
from pipelines.core.downloads.links import file_name
from pipelines.core.findings import Findings
from pipelines.core.source import Download, Reading, Source
from pipelines.sources.economy.areas import states_only
from pipelines.sources.economy.census import census_sheets, read_census
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.tables import Column, Layout, TextTable, Wide, matches, read_table
from pipelines.tables.headings import stated_scales, units_in

_BEA_URL = "https://apps.bea.gov/regional/zip/SAGDP.zip"

_GDP_BY_YEAR = Layout(
    "bea_gdp",
    (
        Column("area", ("GeoName",), "text", required=True),
        Column("description", kind="text"),
        Column("unit", kind="text"),
    ),
    wide=Wide(
        "data_year",
        lambda heading: int(heading) if re.fullmatch(r"(?:19|20)[0-9]{2}", heading) else None,
        # Not money: the unit differs from line to line.
        Column("printed", kind="number"),
        minimum=1,
    ),
    key="area",
    zip_member=r"SAGDP1_+ALL_AREAS",
    has_totals=False,
)

_POPULATION_BY_YEAR = Layout(
    "census_population",
    (Column("area", ("NAME",), "text", required=True),),
    wide=Wide(
        "data_year",
        lambda heading: int(heading[-4:]) if re.fullmatch(r"(?i)pop ?estimate ?(?:19|20)[0-9]{2}", heading) else None,
        Column("population"),
        minimum=1,
    ),
    key="area",
    has_totals=False,
    # The Bureau's files by county, place, age and sex have the same columns of estimates.
    foreign=("county", "place", "CBSA", "age", "sex"),
)

_BY_STATE_AND_YEAR = Layout(
    "state_economy",
    (
        Column("area", ("state", "state name", "GeoName", "geographic area name", "state FIPS", "FIPS"), "text", True),
        Column("data_year", ("year", "fiscal year"), "year", required=True),
        Column("gdp_usd", ("GDP", "current-dollar GDP", "nominal GDP", "gross domestic product")),
        Column("households", ("total households", "number of households", "B11001_001E"), "number"),
        Column("population", ("total population", "resident population", "B01003_001E"), "number"),
        Column(
            "own_source_revenue_usd",
            ("own source general revenue", "general revenue from own sources", "own revenue"),
        ),
        Column("tax_revenue_usd", ("taxes", "total taxes")),
    ),
    any_of=(("gdp_usd", "households", "own_source_revenue_usd", "population"),),
    key="area",
    has_totals=False,
    foreign=(
        *("plan name", "plan", "city", "county"),
        *("net pension liability", "net OPEB liability", "pension liability", "OPEB liability", "NPL", "NOL"),
    ),
)

# No state has had less since the 1970s. A smaller figure is in thousands or millions, and does not say so.
_LEAST_USD = 10**8
_FEWEST = 50_000
_COUNTS = {"households": "households", "population": "people"}
_CURRENT_DOLLARS = r"(?i)^current.dollar GDP"
_REAL = re.compile(r"\breal (?:gdp|gross)|chained|constant (?:\d+ )?dollars", re.IGNORECASE)
_TABLES = (STATE_GDP, STATE_HOUSEHOLDS, STATE_REVENUE, STATE_POPULATION)


def _recognise(document: Document) -> bool:
    layouts = (_GDP_BY_YEAR, _POPULATION_BY_YEAR, _BY_STATE_AND_YEAR)
    return any(matches(document, layout) for layout in layouts) or bool(census_sheets(document))


def _read(document: Document) -> Reading:
    findings = Findings()
    if found := census_sheets(document):
        rows = pl.concat(read_census(sheet, _BY_STATE_AND_YEAR, findings, document.name) for sheet in found)
    elif matches(document, _GDP_BY_YEAR):
        rows = _current_dollar_gdp(document, findings)
    elif matches(document, _POPULATION_BY_YEAR):
        rows = read_table(document, _POPULATION_BY_YEAR, findings)
    else:
        rows = read_table(document, _BY_STATE_AND_YEAR, findings, partial(_count_units, name=document.name))
        for count in _COUNTS:
            rows = _in_ones(rows, count, document.name)
    rows = states_only(rows, findings)
    frames = {table: table.conform(rows).drop_nulls(table.required[-1]) for table in _TABLES}
    if not any(frame.height for frame in frames.values()):
        raise InputError(f"{document.name}: has no figure for any state")
    people = frames[STATE_POPULATION]
    if people.height > 2 * people.n_unique(STATE_POPULATION.key):
        raise InputError(f"{document.name}: has many populations for one state and year; give only the states' own")
    for table, frame in frames.items():
        figure = table.required[-1]
        if figure.endswith("_usd") and frame.height and frame.select(pl.col(figure).median()).item() < _LEAST_USD:
            raise InputError(
                f"{document.name}: {figure} is too small for dollars; put its unit in the heading, as in '(millions)'"
            )
    return Reading(frames, findings, newest_year_end(rows["data_year"]))


def _count_units(table: TextTable, name: str) -> list[pl.Expr]:
    """Also refuses real GDP, against which today's debt would look too large."""
    if "gdp_usd" in table.header.positions and any(map(_REAL.search, table.titles)):
        raise InputError(f"{name}: its title says that GDP is real or chained; shares need current-dollar GDP")
    units = []
    for count in _COUNTS:
        headings = [table.headings[place] for place in table.header.positions.get(count, [])]
        scales = stated_scales(" ".join(headings)) or units_in(table.titles)
        units.append(pl.lit(scales.pop() if len(scales) == 1 else 1).alias(f"{count}_unit"))
    return units


def _in_ones(rows: pl.DataFrame, count: str, name: str) -> pl.DataFrame:
    """A title's unit may be that of the money alone, so it counts only where the numbers are too small without it."""
    usual = rows.select(pl.col(count).median()).item()
    if usual and usual < _FEWEST:
        rows = rows.with_columns(pl.col(count) * pl.col(f"{count}_unit"))
        if not _FEWEST <= rows.select(pl.col(count).median()).item() < 1000 * _FEWEST:
            raise InputError(
                f"{name}: the {_COUNTS[count]} are too few; put their unit in the heading, as in '(thousands)'"
            )
    return rows.with_columns(pl.col(count).round().cast(pl.Int64))


def _titled(table: TextTable) -> list[pl.Expr]:
    """On BEA's site, a table of one line has its description as a title."""
    title = next((title for title in table.titles if re.match(_CURRENT_DOLLARS, title)), None)
    return [pl.col("description").fill_null(pl.lit(title, pl.String))]


def _current_dollar_gdp(document: Document, findings: Findings) -> pl.DataFrame:
    rows = read_table(document, _GDP_BY_YEAR, findings, _titled)
    rows = rows.filter(pl.col("description").str.contains(_CURRENT_DOLLARS))
    wording = pl.concat_str("description", "unit", separator=" ", ignore_nulls=True)
    scales = {scale for text in rows.select(wording).to_series().unique() for scale in stated_scales(text)}
    if len(scales) != 1:
        raise InputError(f"{document.name}: has no line 'Current-dollar GDP' with one unit; BEA's table SAGDP1 has")
    return rows.with_columns(gdp_usd=(pl.col("printed") * scales.pop()).round().cast(pl.Int64, strict=False))


def _downloads(urls: Sequence[str] | None) -> list[Download]:
    return [Download(url, file_name(url) or "economy") for url in urls or (_BEA_URL,)]


SOURCE = Source(
    name="economy",
    description="State GDP, households, population and own-source revenue.",
    credit="US Bureau of Economic Analysis; US Census Bureau",
    tables=_TABLES,
    recognise=_recognise,
    read=_read,
    downloads=_downloads,
    schedule="0 6 15 1,4,7,10 *",
)
