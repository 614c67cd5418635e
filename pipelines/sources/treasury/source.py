"""The source `treasury`."""

import datetime as dt
from collections.abc import Sequence
from typing import cast

import polars as pl

from models.errors import InputError
from models.tables.curves import TREASURY_YIELDS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.limits import blank_out_of_range
from pipelines.core.source import Download, Reading, Source
from pipelines.sources.treasury.feed import is_feed, read_feed
from pipelines.sources.treasury.tables import holds_yields, read_tables

URL = (
    "https://home.treasury.gov/resource-center/data-chart-center/interest-rates/pages/xml"
    "?data={key}&field_tdr_date_value={year}"
)

# Each feed's first year, and its last if we need no more: the real curve has had a long end of its own since 2004.
_FEEDS: dict[str, tuple[int, int | None]] = {
    "daily_treasury_yield_curve": (2000, None),
    "daily_treasury_real_yield_curve": (2003, None),
    "daily_treasury_real_long_term": (2000, 2004),
}

# From three years out, neighbouring maturities have never been nearly this far apart.
_WIDEST_STEP = 0.025


def downloads(urls: Sequence[str] | None, today: dt.date | None = None) -> list[Download]:
    """One for each feed and year. A user's address may hold `{key}` and `{year}`; without them it is fetched once."""
    # A new year's feed is empty until its first trading day has closed.
    this_year = ((today or dt.date.today()) - dt.timedelta(days=5)).year
    found: dict[str, Download] = {}
    for template in urls or (URL,):
        for key, (first, last) in _FEEDS.items():
            for year in range(first, (last or this_year) + 1):
                url = template.replace("{key}", key).replace("{year}", str(year))
                by_year = "{year}" in template
                name = (key if "{key}" in template else "treasury") + (f"_{year}" if by_year else "")
                suffix = ".csv" if "csv" in url else ".xml"
                found.setdefault(url, Download(url, name + suffix, dt.date(year + 1, 1, 7) if by_year else None))
    return list(found.values())


def _recognise(document: Document) -> bool:
    return is_feed(document) or holds_yields(document)


def _read(document: Document) -> Reading:
    findings = Findings()
    frames = [read_feed(document, findings)] if is_feed(document) else read_tables(document, findings)
    rows = pl.concat([TREASURY_YIELDS.frame(), *map(TREASURY_YIELDS.conform, frames)])
    rows = _without_slips(rows, findings)
    latest = cast(dt.date | None, rows["curve_date"].max())
    if latest is None:
        raise InputError(f"{document.name}: holds no Treasury yields that can be used")
    return Reading({TREASURY_YIELDS: rows}, findings, released=latest)


def _without_slips(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Where two yields disagree, nothing says which is mistyped, so the day gives way to the day before."""
    maturity, par_yield = pl.col("maturity_years"), pl.col("par_yield")
    is_placeholder = (pl.col("curve") == "nominal") & (maturity >= 5) & (par_yield == 0)
    rows = findings.blank(rows, "par_yield", is_placeholder, rule="placeholder", detail="zero stands for no quote")
    rows = blank_out_of_range(rows, TREASURY_YIELDS, findings).drop_nulls("par_yield")

    day = ("curve", "curve_date", "row")
    rows = rows.sort(*day, maturity)
    follows = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in day)
    slips = rows.filter(follows & (maturity.shift() >= 3) & (par_yield.diff().abs() > _WIDEST_STEP))
    detail = pl.format("the {}-year yield is over 2.5 points from the one before it", maturity.cast(pl.Int64))
    findings.flag(slips, "par_yield", rule="implausible_curve", action="day ignored", detail=detail)
    return rows.join(slips, on=day, how="anti").sort("row", maturity)


SOURCE = Source(
    name="treasury",
    description="Treasury's daily par yield curves, nominal and real.",
    credit="US Department of the Treasury, Daily Treasury Par Yield Curve Rates",
    tables=(TREASURY_YIELDS,),
    recognise=_recognise,
    read=_read,
    curve_key=("curve", "curve_date"),
    downloads=downloads,
    schedule="0 6 * * 6",
)
