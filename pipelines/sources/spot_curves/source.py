"""The source `spot_curves`: a row a date, a row a maturity, or a row a rate."""

import datetime as dt
import re
from functools import partial
from typing import cast

import polars as pl

from models.errors import InputError
from models.tables.curves import SPOT_RATES
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.source import Reading, Source
from pipelines.sources.spot_curves.addresses import downloads
from pipelines.sources.treasury.tables import (
    MARKET_RATES,
    SAYS_CORPORATE,
    SAYS_OTHER_MARKET,
    holds_yields,
    is_curve,
    tenor_years,
)
from pipelines.tables import Column, Layout, TextTable, Wide, find_tables, matches, read_table
from pipelines.tables.cells.dates import parse_date
from pipelines.tables.cells.numbers import Unreadable

_LONGEST_MATURITY = 150
_BARE_NUMBER = re.compile(r"\d{1,3}(?:[.,]\d+)?(?:[Ee][-+]?\d\d?)?", re.ASCII)
_SAYS_GOVERNMENT = re.compile(r"\b(?:treasur(?:y|ies)|strips|government|sovereign|tnc|trc|tips|real)\b", re.IGNORECASE)
_SAYS_PAR = re.compile(r"\bpar (?:yield|rate|curve)", re.IGNORECASE)
_NAMES_A_CURVE = re.compile(r"\b(?:curves?|yields?|bonds?)\b", re.IGNORECASE)
_SAYS_MONTH_END = re.compile(r"end[ -]of[ -](?:the )?month|month[ -]end", re.IGNORECASE)


def _maturity(heading: str) -> float | None:
    years = float(heading.replace(",", ".")) if _BARE_NUMBER.fullmatch(heading) else tenor_years(heading)
    return years if years and years <= _LONGEST_MATURITY else None


def _date(heading: str) -> str | None:
    try:
        return parse_date(heading, order=None).isoformat()
    except Unreadable:
        return None


_DATE = Column("curve_date", ("Date", "Month", "As of", "As of date", "Observation date"), required=True)
_MATURITY = Column(
    "maturity_years", ("Maturity", "Maturity (years)", "Term", "Tenor", "Years to maturity"), required=True
)
_RATE = Column("spot_rate", ("Spot yield", "Zero rate"), required=True, unit="percent", usual=MARKET_RATES)

_BY_DATE = Layout("spot_curves", (_DATE,), wide=Wide("maturity_years", _maturity, _RATE, minimum=3), has_totals=False)
_OTHER_LAYOUTS = (
    Layout("spot_curves_long", (_DATE, _MATURITY, _RATE), has_totals=False),
    Layout("spot_curves_by_maturity", (_MATURITY,), wide=Wide("curve_date", _date, _RATE, minimum=1), has_totals=False),
)


def _layout(document: Document) -> Layout | None:
    if document.is_pdf:
        return None
    if any(map(is_curve, find_tables(document, _BY_DATE))):
        return _BY_DATE
    return next((layout for layout in _OTHER_LAYOUTS if matches(document, layout)), None)


def _recognise(document: Document) -> bool:
    return _layout(document) is not None and not holds_yields(document)


def _read(document: Document) -> Reading:
    findings = Findings()
    describe = partial(_describe, name=document.name, findings=findings)
    rows = read_table(document, _layout(document) or _BY_DATE, findings, describe)
    rows = rows.with_columns(pl.col("curve_date").cast(pl.String).str.to_date())
    is_placeholder = pl.col("spot_rate") == 0
    rows = findings.blank(rows, "spot_rate", is_placeholder, rule="placeholder", detail="zero stands for no quote")
    rows = rows.drop_nulls("spot_rate")
    _refuse_swapped_months(rows["curve_date"], document.name)
    if (rows["curve_date"].dt.day() == 1).all():  # how FRED and spreadsheets write a month
        rows = rows.with_columns(pl.col("curve_date").dt.month_end())
    latest = cast(dt.date | None, rows["curve_date"].max())
    if latest is None:
        raise InputError(f"{document.name}: holds no spot rates that can be used")
    # A month's last day is nearer to a measurement date than its average is.
    return Reading({SPOT_RATES: rows}, findings, latest, standing=int(rows["is_month_end"].all()))


def _describe(table: TextTable, name: str, findings: Findings) -> list[pl.Expr]:
    title = " ".join(table.titles)
    is_corporate = SAYS_CORPORATE.search(title)
    other = SAYS_OTHER_MARKET.search(title) or _SAYS_PAR.search(title)
    if other := other or (None if is_corporate else _SAYS_GOVERNMENT.search(title)):
        raise InputError(
            f'{name}: its title says "{other[0]}", so these are neither corporate spot rates nor Treasury\'s par '
            "yields, and no basis uses them"
        )
    if not is_corporate and _NAMES_A_CURVE.search(title):
        detail = "The title does not say that this is a corporate curve. If it is not, withdraw the file."
        findings.add(rule="unknown_curve", action="read as corporate", detail=detail, value=title[:200])
    months = [value for value in table.header.wide.values() if isinstance(value, str)]
    if table.header.lines > 1 and months not in (sorted(set(months)), sorted(set(months), reverse=True)):
        raise InputError(f"{name}: the months are out of order; each year must stand above its first month")
    return [pl.lit("corporate").alias("curve"), pl.lit(bool(_SAYS_MONTH_END.search(title))).alias("is_month_end")]


def _refuse_swapped_months(dates: pl.Series, name: str) -> None:
    """01/06/2019, 01/07/2019, ... read month first are days of January. Real quotes would skip its weekends."""
    days = dates.drop_nulls().unique().dt
    if (days.ordinal_day() <= 12).all() and days.day().n_unique() > 1 and (days.weekday() > 5).any():
        raise InputError(f"{name}: the dates look like months with the day first; write them as 2019-06-01")


SOURCE = Source(
    name="spot_curves",
    description="Corporate spot curves, such as HQM or FTSE, for the corporate basis.",
    credit="US Treasury, High Quality Market (HQM) corporate bond curve, or the publisher of the user's own file",
    tables=(SPOT_RATES,),
    recognise=_recognise,
    read=_read,
    curve_key=("curve", "curve_date"),
    downloads=downloads,
    schedule="0 6 20 * *",
)
