"""A board's table as rows that know their plan, benefit and year."""

import datetime as dt
import re

import polars as pl

from models.errors import InputError
from pipelines.core.findings import Findings
from pipelines.sources.filings_table.headings import OPEB, stated_benefit
from pipelines.sources.plan_rows import OPEB_SUFFIX, reduced
from pipelines.tables import Layout, TextTable, type_table
from pipelines.tables.cells.dates import parse_date
from pipelines.tables.cells.numbers import Unreadable

_PLAN_YEAR = re.compile(r"\b(?:(?:plan|fiscal) year|FY) ?((?:19|20)\d\d)\b(?! ?[-–/])", re.IGNORECASE)
_ASSETS = ("market_assets_usd", "net_position_usd", "smoothed_assets_usd", "some_assets", "end_assets_usd")
_SIZES = (*_ASSETS, "funding_liability_usd", "gasb_liability_usd")
# Single plans this small exist, but no list of them does.
_LEAST_USUAL_USD = 50_000


def named_rows(table: TextTable, layout: Layout, findings: Findings, name: str) -> pl.DataFrame:
    """The table typed, with `benefit` and `source_key`: the board's id for the plan, or else its name reduced."""
    rows = type_table(table, layout, findings, name)
    sizes = pl.max_horizontal(column for column in _SIZES if column in rows.columns)
    usual = rows.select(sizes.filter(sizes > 0).median()).item()
    if usual and usual < _LEAST_USUAL_USD and not (table.header.mapping and table.header.mapping.units):
        raise InputError(
            f"{name}, {table.rows[0].place}: the amounts are too small for dollars (typically {usual:,.0f}); state "
            "their unit in a title, as in '(in millions)', or under [units] in a mapping"
        )
    stated = pl.col("benefit").str.to_lowercase().str.strip_suffix("s") if "benefit" in rows.columns else pl.lit(None)
    rows = rows.with_columns(
        pl.col("plan_name").str.replace(r"(?:\s*\(\d(?:, ?\d)*\))+$", ""),
        benefit=stated.fill_null(pl.lit("opeb" if _is_opeb(table, rows["plan_name"]) else "pension")),
    )
    key = reduced(pl.col("plan_name").str.replace_all("&", " and "))
    if "prb_id" in rows.columns:
        key = pl.col("prb_id").cast(pl.String).fill_null(key)
    return rows.with_columns(source_key=key + OPEB_SUFFIX)


def _is_opeb(table: TextTable, names: pl.Series) -> bool:
    if benefit := stated_benefit(table):
        return benefit == "opeb"
    if any(re.search(OPEB, heading) for heading in table.headings):
        return True
    # The JCPER lists pensions by plan, and retiree health care by employer.
    by_employer = any("subdivision" in heading.casefold() for heading in table.headings)
    return by_employer and 2 * names.str.contains("(?i)retirement|pension").sum() < len(names)


def dates_after(words: str, text: str) -> set[dt.date]:
    """The dates that follow these words in a title; none if one cannot be read."""
    found = re.findall(rf"\b(?:{words}):? ([a-z]+\.? \d\d?,? \d{{4}}|\d+[-/]\d+[-/]\d+)", text, re.IGNORECASE)
    try:
        return set(map(parse_date, found))
    except Unreadable:
        return set()


def dated_by_titles(rows: pl.DataFrame, table: TextTable, findings: Findings, name: str) -> pl.DataFrame:
    """`rows` with the date or plan year of their titles, if they have none. A report's own year is not the data's."""
    years = (
        pl.col(f"{column}_remark").cast(pl.Int64, strict=False) for column in ("valuation_date", "fiscal_year_end")
    )
    rows = rows.with_columns(fiscal_year=pl.coalesce("fiscal_year", *years))
    if any(rows[column].count() for column in ("fiscal_year", "valuation_date", "fiscal_year_end")):
        return rows
    titles = " ".join(table.titles)
    dates = dates_after("as of|ended|ending", titles)
    found = set(_PLAN_YEAR.findall(titles)) or set(_PLAN_YEAR.findall(table.sheet.cover))
    if len(dates) == 1 and len(set(_PLAN_YEAR.findall(titles))) < 2:
        value, rows = str(*dates), rows.with_columns(fiscal_year_end=pl.lit(dates.pop()))
    elif len(found) == 1:
        value, rows = str(*found), rows.with_columns(fiscal_year=pl.lit(int(found.pop()), pl.Int64))
    else:
        raise InputError(
            f"{name}, {table.rows[0].place}: the table has no date or year that can be read; add a column 'Plan Year', "
            "a title such as 'Plan year 2023', or fiscal_year under [values] in a mapping"
        )
    detail = "The table has no column of dates or years, so its title or cover dates every row."
    findings.add(rule="year_from_title", action="year inferred", detail=detail, value=value, page=table.rows[0].page)
    return rows
