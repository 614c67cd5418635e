"""The source `treasury`."""

import datetime as dt
from typing import cast

import polars as pl

from models.errors import InputError
from models.tables.curves import TREASURY_YIELDS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.limits import blank_out_of_range
from pipelines.core.source import Reading, Source
from pipelines.sources.treasury.addresses import downloads
from pipelines.sources.treasury.feed import is_feed, read_feed
from pipelines.sources.treasury.tables import holds_yields, read_tables

# From three years out, neighbouring maturities have never been nearly this far apart.
_WIDEST_STEP = 0.025
# The day on which Treasury first quoted each of its newer bills, by months to maturity.
_FIRST_QUOTED = {1: dt.date(2001, 7, 31), 1.5: dt.date(2025, 2, 14), 2: dt.date(2018, 10, 16), 4: dt.date(2022, 10, 19)}
_LONGEST_HOLIDAY = dt.timedelta(days=10)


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
    standing = 1 if is_feed(document) else -1 if _is_stitched(rows, findings) else 0
    return Reading({TREASURY_YIELDS: rows}, findings, latest, standing)


def _is_stitched(rows: pl.DataFrame, findings: Findings) -> bool:
    """Treasury's own tables have no gaps. Years pasted under one header also slip where a year had fewer bills."""
    day, months = pl.col("curve_date"), (pl.col("maturity_years") * 12).round(1)
    early = rows.filter(pl.any_horizontal((months == bill) & (day < first) for bill, first in _FIRST_QUOTED.items()))
    detail = pl.format(
        "Treasury had no {}-month bill on {}, so columns may have slipped, on {} day(s) in all",
        *(months.cast(pl.String).str.strip_suffix(".0"), day, pl.lit(early["curve_date"].n_unique())),
    )
    findings.flag(early.head(1), "par_yield", rule="bill_before_its_time", action="kept", detail=detail)
    days = rows["curve_date"].unique().sort()
    return not early.is_empty() or (days.dt.year().n_unique() > 1 and (days.diff() > _LONGEST_HOLIDAY).any())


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
