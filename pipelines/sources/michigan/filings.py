"""One filing for each of Michigan's systems and years. It has no discount rate, as the summary gives none for it."""

import polars as pl

from pipelines.core.findings import Findings
from pipelines.sources.michigan.mers import MERS, is_in_mers

_LIABILITY, _ASSETS, _SPONSOR = pl.col("liability_usd"), pl.col("market_assets_usd"), pl.col("sponsor_name")
_IS_PENSION = pl.col("benefit") == "pension"
_IS_GOVERNMENT = _SPONSOR.str.contains(r"(?i)^(?:city|village|township) of [^ ]+(?: [^ ]+){0,2}$| (?:county|township)$")


def michigan_filings(systems: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    if systems.is_empty():
        return systems
    # A report is for a fiscal year that ends in any month, and may rest on a measurement up to a year older.
    rows = systems.with_columns(fiscal_year=pl.col("report_year") - 1)
    rows = pl.concat(
        year.with_columns(_in_mers=pl.Series(is_in_mers(year)) if benefit == "pension" else pl.lit(False))
        for (_, benefit), year in rows.group_by("report_year", "benefit", maintain_order=True)
    )
    rows = _once_each(_checked(rows, findings), findings)
    sponsor = _SPONSOR.str.replace_all(" Of ", " of ")
    system = pl.coalesce("system_name", pl.when(_IS_PENSION).then(pl.lit("Pension Plan")), pl.lit("Retiree Health"))
    is_plain = _IS_PENSION | system.str.contains("(?i)health|opeb|medical|veba|post")
    system = pl.when(is_plain).then(system).otherwise(system + " (Retiree Health)")
    place = sponsor.str.to_lowercase().str.replace("^(?:city|village) of ", "")
    return rows.with_columns(
        own_discount_rate=pl.coalesce("own_discount_rate", "expected_return"),
        plan_name=pl.when(system.str.to_lowercase().str.contains(place, literal=True))
        .then(system)
        .otherwise(sponsor + " " + system),
        sponsor_name=sponsor,
        state=pl.lit("MI"),
        sponsor_level=pl.lit("local"),
        measurement_date=pl.date("fiscal_year", 12, 31),
        date_estimated=pl.lit(True),
        liability_measure=pl.lit("funding"),
        assets_usd=_ASSETS,
        part_of=pl.when("_in_mers").then(pl.lit(MERS)).otherwise(_in_detroit()),
    )


def _in_detroit() -> pl.Expr:
    """The Public Plans Database has each of Detroit's two systems whole, and the summary has their components."""
    is_safety = pl.col("system_name").str.contains("(?i)pfrs|police|fire")
    whole = pl.when(is_safety).then(pl.lit("ppd:154; Detroit Police and Fire"))
    is_detroit = _IS_PENSION & _SPONSOR.str.contains("(?i)^(?:city of detroit|detroit(?: city)?)$")
    return pl.when(is_detroit).then(whole.otherwise(pl.lit("ppd:165; Detroit General RS")))


def _checked(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    printed = pl.col("printed_funded_ratio")
    rows = rows.with_columns(_ASSETS.fill_null(pl.when((printed == 0) & (_LIABILITY > 0) & ~_IS_PENSION).then(0)))
    findings.flag(
        rows.filter(_LIABILITY > 0, (_ASSETS / _LIABILITY - printed).abs() > 0.02),
        "printed_funded_ratio",
        rule="funded_ratio_mismatch",
        action="liability and assets kept",
        detail=pl.format("is not the assets over the liability, {}", (_ASSETS / _LIABILITY).round(3)),
    )
    return rows


def _once_each(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A library or a housing commission may list the whole system of the county or city that it belongs to."""
    rows = rows.sort(~_IS_GOVERNMENT, _SPONSOR.str.len_chars(), "row", maintain_order=True)
    same = pl.struct("report_year", "benefit", "county", _LIABILITY, _ASSETS)
    rows = rows.with_columns(
        _is_repeat=~same.is_first_distinct() & (_LIABILITY > 0), _first=_SPONSOR.first().over(same)
    )
    findings.flag(
        rows.filter("_is_repeat"),
        "liability_usd",
        rule="counted_twice",
        action="counted once",
        detail=pl.format("is listed, with the same assets, by {}", "_first"),
    )
    return rows.filter(~pl.col("_is_repeat").fill_null(False))
