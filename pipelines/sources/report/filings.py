"""The disclosures that are whole plans, as filings."""

from collections.abc import Mapping

import polars as pl

from models.table import Table
from models.tables.reports import REPORT_DISCLOSURES
from models.tables.valuations import REPORT_VALUATIONS
from pipelines.core.findings import Findings
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of

COUNTS = (pl.col("role") == "current") & pl.col("varies").ne_missing("trend")
# An agent plan is one employer's piece of a system that may be counted already, and so may a plan of unknown type.
IS_WHOLE_PLAN = (
    COUNTS
    & (pl.col("status") == "ok")
    & (pl.col("measure") != "share")
    & pl.col("plan_type").ne_missing("agent")
    & ((pl.col("owed_by") == "employers") | pl.col("plan_type").eq_missing("single_employer"))
    & pl.all_horizontal(pl.col("liability_usd", "assets_usd", "fiscal_year").is_not_null())
)
_IN_REPORT = ["file_sha256", "disclosure"]
_OF_VALUATION = ("market_assets_usd", "smoothed_assets_usd", "normal_cost_usd")
_KINDS_OF_GOVERNMENT = words_of("city town township village county state district school schools public employees")


def filings(tables: Mapping[Table, pl.DataFrame], findings: Findings) -> pl.DataFrame:
    rows = with_source_key(tables[REPORT_DISCLOSURES].filter(IS_WHOLE_PLAN))
    valued = tables[REPORT_VALUATIONS].select(*_IN_REPORT, *_OF_VALUATION, is_valuation=True)
    rows = rows.join(valued, on=_IN_REPORT, how="left", maintain_order="left")
    is_funding = pl.col("measure") == "funding"
    # A plan has one filing a year from reports, and the GASB one, with its sensitivities, is the better.
    rows = rows.filter(pl.col("is_valuation").is_null() | is_funding.all().over("source_key", "fiscal_year"))
    rows = rows.sort("date_estimated", "is_ocr", -pl.col("report_year"), "file", "disclosure", nulls_last=True)
    return rows.unique(["source_key", "fiscal_year", "liability_usd"], keep="first", maintain_order=True).with_columns(
        plan_name="full_name",
        sponsor_name=pl.when(pl.col("owed_by") == "sponsor").then("sponsor_name"),
        liability_measure=pl.when(is_funding).then(pl.lit("funding")).otherwise(pl.lit("gasb")),
        assets_measure=pl.when(is_funding & (pl.col("assets_usd") > 0) & pl.col("market_assets_usd").is_null())
        .then(pl.lit("smoothed"))
        .otherwise(pl.lit("market")),
        liability_rate_down_usd=pl.col("liability_usd") + pl.col("rate_down_usd") - pl.col("current_usd"),
        liability_rate_up_usd=pl.col("liability_usd") + pl.col("rate_up_usd") - pl.col("current_usd"),
        service_cost_usd="normal_cost_usd",
    )


def with_source_key(rows: pl.DataFrame) -> pl.DataFrame:
    names = [_full_name(*row) for row in rows.select("plan_name", "sponsor_name", "owed_by", "plan_type").iter_rows()]
    return rows.with_columns(full_name=pl.Series(names, dtype=pl.String)).with_columns(
        source_key=pl.concat_str("state", "benefit", "full_name", separator=":", ignore_nulls=True)
    )


def _full_name(plan: str, sponsor: str | None, owed_by: str, plan_type: str | None) -> str:
    """Every city has a "Police Pension Plan", so a government's own plan takes the government's name."""
    if sponsor is None or (owed_by == "employers" and plan_type == "cost_sharing"):
        return plan
    own = words_of(sponsor) - COMMON_WORDS - _KINDS_OF_GOVERNMENT
    if own <= words_of(plan):
        return plan
    base, mark, number = plan.partition(" (")
    return f"{sponsor}{mark}{number}" if words_of(base) <= words_of(sponsor) else f"{sponsor} {plan}"
