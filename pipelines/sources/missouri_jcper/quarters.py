"""The quarterly report: assets and returns, as the plans send them in."""

import calendar
import datetime as dt
import re

import polars as pl

from models.errors import InputError
from models.tables.boards import MISSOURI_QUARTERS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.sources.boards.owners import MISSOURI
from pipelines.sources.boards.rows import dates_after, named_rows
from pipelines.sources.boards.vocabulary import PLAN_NAME
from pipelines.sources.plan_rows import placed
from pipelines.tables import Column, Layout, TextTable, find_tables

_ORDINALS = ("first", "second", "third", "fourth")
_ORDINAL = "|".join((*_ORDINALS, "[1-4](?:st|nd|rd|th)?"))
_NUMBER = rf"(?:(?P<ordinal>{_ORDINAL}) ?(?:quarter|qtr\.?|q)|(?:quarter|q) ?(?P<digit>[1-4]))"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_QUARTERS = [re.compile(rf"\b{a}(?:[-,/ ]*| of ){b}\b", re.IGNORECASE) for a, b in ((_YEAR, _NUMBER), (_NUMBER, _YEAR))]
_YEARS = {"return_1y": 1, "return_3y": 3, "return_5y": 5}
# No pension fund has earned this much a year for three or five years.
_MOST_A_YEAR = 0.3


def _return(name: str, years: int) -> Column:
    spans = (f"{12 * years} months", f"{years} year")
    words = ("ROR", "return", "rate of return")
    headers = (*(f"{w} {s}" for w in words for s in spans), *(f"{s} {w}" for w in words for s in spans), *spans)
    return Column(name, headers, usual=(0.005, 0.45), remark=r"\(?\b(?:net|gross)\b\)?")


LAYOUT = Layout(
    "missouri_quarterly",
    (
        PLAN_NAME,
        Column("quarter", ("period",), "text"),
        Column("quarter_end", ("quarter ended", "date", "as of")),
        Column(
            "begin_assets_usd",
            ("beginning market value", "market value beginning", "beginning balance", "beginning value"),
        ),
        Column(
            "end_assets_usd",
            ("ending market value", "market value ending", "ending balance", "ending value"),
            required=True,
        ),
        *(_return(name, years) for name, years in _YEARS.items()),
        Column("gross_or_net", ("net or gross", "net/gross", "gross/net")),
    ),
    any_of=(("begin_assets_usd", *_YEARS),),
    sections=r"^(?=.{0,120}$)(?=.*(?:19|20)\d\d)(?=.*(?:quarter\b|qtr|q[1-4]\b|\b[1-4]q))",
    publisher=MISSOURI.publisher,
    foreign=("state", "ppd id", "plan classification"),
)


def _quarters_in(text: str) -> set[dt.date]:
    """The last days of the calendar quarters that `text` names."""
    found = set()
    for match in (match for pattern in _QUARTERS for match in pattern.finditer(text)):
        word = (match["ordinal"] or match["digit"]).casefold()
        year, month = int(match["year"]), 3 * (_ORDINALS.index(word) + 1 if word in _ORDINALS else int(word[0]))
        found.add(dt.date(year, month, calendar.monthrange(year, month)[1]))
    return found or dates_after("quarter end(?:ed|ing)?|as of", text)


def read_quarters(document: Document, findings: Findings) -> pl.DataFrame:
    frames = [MISSOURI_QUARTERS.frame()]
    for table in find_tables(document, LAYOUT, findings):
        if table.rows:
            found = Findings()
            rows = _dated(named_rows(table, LAYOUT, found, document.name), table, document.name)
            rows = _mark_pools(_settle_returns(rows, found), found)
            frames.append(MISSOURI_QUARTERS.conform(rows))
            findings.extend(placed(found, rows))
    return pl.concat(frames)


def _dated(rows: pl.DataFrame, table: TextTable, name: str) -> pl.DataFrame:
    def only_quarter(text: str) -> dt.date | None:
        return found.pop() if len(found := _quarters_in(text)) == 1 else None

    above = next(
        filter(None, map(only_quarter, (" ".join(table.titles), " ".join(table.headings), table.sheet.cover))), None
    )
    labels = rows.select(pl.coalesce("quarter", "section")).to_series()
    stated = pl.Series([(label and only_quarter(label)) or above for label in labels], dtype=pl.Date)
    rows = rows.with_columns(pl.col("quarter_end").fill_null(stated))
    if rows.height and not rows["quarter_end"].count():
        raise InputError(
            f"{name}, {table.rows[0].place}: nothing says which quarter this is; add a title such as "
            "'2013 Fourth Quarter', or quarter_end under [values] in a mapping"
        )
    return rows.with_columns(fiscal_year=pl.col("quarter_end").dt.year())


def _settle_returns(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    one, three, five = map(pl.col, _YEARS)
    fees = pl.concat_list(pl.col("gross_or_net").str.to_lowercase(), *(f"{name}_remark" for name in _YEARS))
    fees = fees.list.drop_nulls().list.unique()
    rows = rows.with_columns(
        gross_or_net=pl.when(fees.list.len() > 1).then(pl.lit("mixed")).otherwise(fees.list.first()),
        _all_alike=((one == three) & (three == five)).fill_null(False),
        had_cumulative_returns=(pl.max_horizontal(three, five) > _MOST_A_YEAR).fill_null(False),
    )
    rows = rows.with_columns(has_placeholder_returns=pl.any_horizontal("_all_alike", pl.col(*_YEARS).eq_missing(0)))
    for name, years in _YEARS.items():
        detail = "is exactly zero, or the same for all three periods: a form filled in, not a return"
        rows = findings.blank(
            rows, name, pl.col("_all_alike") | (pl.col(name) == 0), rule="placeholder_return", detail=detail
        )
        if years > 1:
            yearly = ((1 + pl.col(name)) ** (1 / years) - 1).round(6)
            findings.flag(
                rows.filter("had_cumulative_returns").drop_nulls(name),
                name,
                rule="cumulative_return",
                action="made yearly",
                detail=pl.format("the plan's longer returns are too high to be yearly; this is {} a year", yearly),
            )
            rows = rows.with_columns(pl.when("had_cumulative_returns").then(yearly).otherwise(name).alias(name))
    return rows


def _mark_pools(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    fund = ("quarter_end", "begin_assets_usd", "end_assets_usd")
    is_pooled = (pl.col("source_key").n_unique().over(fund) > 1) & (pl.col("end_assets_usd") > 0)
    rows = rows.with_columns(assets_are_pooled=is_pooled.fill_null(False))
    findings.flag(
        rows.filter("assets_are_pooled"),
        "end_assets_usd",
        rule="pooled_assets",
        action="kept, but not as the plan's assets",
        detail=pl.format("is one fund, reported by {}", pl.col("plan_name").str.join(" and ").over(fund)),
    )
    return rows
