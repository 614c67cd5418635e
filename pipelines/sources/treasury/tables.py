"""Treasury's yields as people download them from its site: a row a day, a column a maturity."""

import re

import polars as pl

from models.errors import InputError
from models.tables.curves import LONG_TERM_MATURITY
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.tables import Column, Layout, TextTable, Wide, find_tables, type_table

_TENOR = re.compile(r"(\d{1,3}(?:[.,]\d+)?)[ _-]*(mo|month|yr|year|m|y)s?\.?(?: *\(%\))?", re.IGNORECASE)
_FRED_SERIES = re.compile(r"(?:DGS|DFII)(\d\d?)(MO)?")
_LONG_TERM = re.compile(r"(?:LT|long[ -]term)[ _]+real[ _]+av", re.IGNORECASE)
_SAYS_REAL = re.compile(r"\b(?:real|tips|inflation[ -](?:indexed|protected))\b", re.IGNORECASE)
_SAYS_NOMINAL = re.compile(r"\b(?:nominal|treasury (?:par )?yield curve)\b", re.IGNORECASE)
SAYS_CORPORATE = re.compile(
    r"\b(?:corporate|hqm|high quality market|ftse|citi(?:group)?|pension (?:discount|liability))\b", re.IGNORECASE
)
SAYS_OTHER_MARKET = re.compile(
    r"\b(?:muni(?:cipal)?s?|tax[ -](?:exempt|free)|general obligation|mmd|bond buyer|swaps?|sofr|libor|ois|mortgages?"
    r"|agency|high[ -]yield|junk|bbb|baa|forward|break-?even|spreads?|gilts?|bunds?|jgbs?|euro(?:zone)?|sterling"
    r"|uk|canad(?:a|ian)|german|japan(?:ese)?|australian?)\b",
    re.IGNORECASE,
)
_SAYS_SPOT = re.compile(r"\b(?:spot|zero[ -]coupon|strips)\b", re.IGNORECASE)

_REAL_MATURITIES = {5, 7, 10, 20, 30}
_NOMINAL_MATURITIES = _REAL_MATURITIES | {months / 12 for months in (1, 1.5, 2, 3, 4, 6, 12, 24, 36)}


def tenor_years(heading: str) -> float | None:
    """1.5 Month is 0.125, and 30 Yr is 30."""
    if series := _FRED_SERIES.fullmatch(heading.strip()):
        return int(series[1]) / (12 if series[2] else 1)
    if not (tenor := _TENOR.fullmatch(heading.strip())):
        return None
    return float(tenor[1].replace(",", ".")) / (12 if tenor[2][0] in "mM" else 1)


_DATE = Column("curve_date", ("Date", "Quote Date", "New Date", "observation date"), required=True)
# The range takes in zero, so that a bill's 0.05 is never mistaken for 5% written as a fraction.
MARKET_RATES = (-0.05, 0.17)
_YIELD = Column("par_yield", unit="percent", usual=MARKET_RATES)

CURVE = Layout("treasury", (_DATE,), wide=Wide("maturity_years", tenor_years, _YIELD, minimum=3), has_totals=False)
LONG_TERM = Layout(
    "treasury_real_long_term",
    (_DATE,),
    wide=Wide("maturity_years", lambda text: LONG_TERM_MATURITY if _LONG_TERM.match(text) else None, _YIELD, minimum=1),
    has_totals=False,
)


def holds_yields(document: Document) -> bool:
    """Other maturities than Treasury's, or a title such as "spot rates", mark a table as a spot curve."""
    return not document.is_pdf and bool(
        any(map(_is_par_curve, find_tables(document, CURVE))) or find_tables(document, LONG_TERM)
    )


def is_curve(table: TextTable) -> bool:
    """A table of plans' 1, 3, 5 and 10-year returns has dates and terms too, but few of them, and other columns."""
    maturities = len(table.header.wide)
    others = sum(map(bool, table.headings)) - maturities - len(table.header.positions)
    return maturities >= 7 or 4 * others < maturities


def _is_par_curve(table: TextTable) -> bool:
    maturities = list(table.header.wide.values())
    usual = sum(maturity in _NOMINAL_MATURITIES for maturity in maturities)
    # Treasury adds a bill now and then, but no bond.
    is_treasurys = usual >= 3 and all(float(m) < 1 or m in _NOMINAL_MATURITIES for m in maturities)
    title = " ".join(table.titles)
    is_other = _SAYS_SPOT.search(title) or SAYS_OTHER_MARKET.search(title) or SAYS_CORPORATE.search(title)
    return is_treasurys and is_curve(table) and not is_other


def read_tables(document: Document, findings: Findings) -> list[pl.DataFrame]:
    frames = []
    for layout in (CURVE, LONG_TERM):
        for table in find_tables(document, layout, findings):
            if table.rows and (layout is LONG_TERM or _is_par_curve(table)):
                rows = type_table(table, layout, findings, document.name)
                curve = "real_long_term" if layout is LONG_TERM else _which_curve(table, rows, document.name)
                frames.append(rows.with_columns(curve=pl.lit(curve)))
    return frames


def _which_curve(table: TextTable, rows: pl.DataFrame, name: str) -> str:
    """The file does not say. Real yields start at five years, and Treasury heads them YR where nominal ones have Yr."""
    title = " ".join(table.titles)
    series = {table.headings[place][:3] for place in table.header.wide} & {"DGS", "DFI"}
    if len(series) > 1:
        raise InputError(f"{name}: has both nominal (DGS) and real (DFII) yields; download each to a file of its own")
    if series:
        return "nominal" if series == {"DGS"} else "real"
    if not set(table.header.wide.values()) <= _REAL_MATURITIES:
        if not _SAYS_REAL.search(title):
            return "nominal"
    elif _SAYS_REAL.search(title):
        return "real"
    elif _SAYS_NOMINAL.search(title):
        return "nominal"
    elif (rows["par_yield"] < 0).any() or (
        {5, 7, 10} <= set(table.header.wide.values())
        and all(table.headings[place].endswith("YR") for place in table.header.wide)
    ):
        return "real"
    raise InputError(
        f"{name}: these yields could be nominal or real; use Treasury's file with all its columns and headings, or "
        'put a line that says "Nominal yields" or "Real yields" above the header'
    )
