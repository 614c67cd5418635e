"""From what reports disclose to each debt's market value on its measurement date."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from models.bases import Basis, Method
from models.table import Table
from models.tables.boards import PLAN_GROUPS
from models.tables.filings import FILINGS, PLAN_YEARS, PLANS
from models.tables.governments import MARKET_DEBT, SPONSOR_RESTATEMENTS
from models.tables.identity import PLAN_SOURCES
from models.tables.sponsors import SPONSOR_LIABILITIES
from pipelines.core.findings import Findings
from pipelines.reconcile.governments import Identities, identify
from pipelines.restate.governments.scaling import cases_of
from pipelines.restate.governments.shares import link_shares
from pipelines.restate.governments.witnesses import with_doubts
from pipelines.restate.market import Market
from pipelines.restate.restate import restate
from pipelines.sources.report.filings import COUNTS, IS_WHOLE_PLAN, with_source_key

KNOWN = (PLANS, PLAN_YEARS, FILINGS, PLAN_SOURCES, PLAN_GROUPS, SPONSOR_LIABILITIES)
"""The tables that a report is set against."""

_AMOUNTS = ("reported_liability_usd", "assets_usd", "market_liability_usd")
# These follow from the liability's size, which an estimate does not claim to know.
_OF_SIZE = (*_AMOUNTS, "reported_funded_ratio", "market_funded_ratio")
_VALUES = ("scaled_by", "market_rate", "duration", "duration_source", "reason", *_OF_SIZE)
_ENDS = {
    "market_unfunded_low_usd": pl.col("market_liability_low_usd") - pl.col("assets_usd"),
    "market_unfunded_high_usd": pl.col("market_liability_high_usd") - pl.col("assets_usd"),
}


class Disclosed(NamedTuple):
    identities: Identities
    restated: pl.DataFrame
    """The columns of `sponsor_restatements`."""


def restate_disclosures(
    disclosures: pl.DataFrame,
    known: Mapping[Table, pl.DataFrame],
    market: Market,
    bases: Mapping[str, Basis],
    findings: Findings,
    method: Method = "cashflow",
) -> Disclosed:
    """One row for each disclosure that counts and each basis. A whole plan in its own report has no government."""
    debts = disclosures.filter(COUNTS).sort("status", "is_ocr", "file", "file_sha256", "disclosure")
    debts = debts.with_columns(pl.col("sponsor_name").fill_null(pl.col("file")), source=pl.lit("report"))
    owed = debts.filter(pl.col("owed_by") != "employers")
    identities = identify(known[SPONSOR_LIABILITIES], owed, known[PLANS], known[PLAN_GROUPS])
    if debts.is_empty():
        return Disclosed(identities, SPONSOR_RESTATEMENTS.frame())

    debts = _once_each(debts.join(identities.reports, on="file_sha256", how="left", maintain_order="left"), findings)
    links = link_shares(debts.filter(status="ok", measure="share"), known[PLANS], known[PLAN_YEARS])
    own_ids = known[PLAN_SOURCES].filter(source="report").select("source_key", own_plan_id="plan_id")
    debts = with_source_key(debts).join(own_ids, on="source_key", how="left", maintain_order="left")
    listed = known[SPONSOR_LIABILITIES].join(
        identities.governments.select("sponsor_id", "government_id"), on="sponsor_id"
    )
    debts = with_doubts(debts.join(links, on="debt", how="left", maintain_order="left"), listed, findings)

    sound = debts.filter(pl.col("doubt").is_null())
    shares, others = sound.drop_nulls("plan_share"), sound.filter(pl.col("plan_share").is_null())
    values = [
        *([_as_part_of_plan(shares, known, market, bases, method)] if shares.height else []),
        *([_on_its_own(others, market, bases, method, findings)] if others.height else []),
    ]
    own_plan = pl.when(IS_WHOLE_PLAN & pl.col("doubt").is_null()).then("own_plan_id")
    rows = debts.join(pl.DataFrame({"basis": list(bases)}), how="cross").select(
        pl.exclude("assets_usd", "reason", "plan_share"),
        reported_rate="discount_rate",
        reported_unfunded_usd="current_usd",
        plan_id=pl.coalesce(own_plan, pl.when(pl.col("share_by_plan_usd").is_null()).then("whole_plan_id")),
        plan_share=pl.when(own_plan.is_not_null()).then(1.0).when(pl.col("doubt").is_null()).then("plan_share"),
    )
    if values:
        rows = rows.join(pl.concat(values, how="diagonal_relaxed"), on=["debt", "basis"], how="left")
    reason = pl.coalesce("doubt", "reason") if values else pl.col("doubt")
    rows = SPONSOR_RESTATEMENTS.conform(rows.with_columns(reason=reason))
    return Disclosed(identities, rows.sort(SPONSOR_RESTATEMENTS.key))


def _once_each(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A government's audit may also be bound into a bond statement."""
    whose = (pl.coalesce("government_id", "file_sha256"), "report_year", "benefit", "owed_by")
    for same in ("current_usd", "plan_name"):
        first = pl.col("file_sha256").first().over(*whose, same)
        marked = rows.with_columns(
            is_repeat=pl.col("file_sha256") != first, first=pl.col("file").first().over(*whose, same)
        )
        detail = pl.format("{} gives this government's {} for the same year", "first", "plan_name")
        findings.flag(
            marked.filter("is_repeat"), "current_usd", rule="repeated_report", action="row ignored", detail=detail
        )
        rows = rows.filter(~marked["is_repeat"])
    return rows.with_columns(debt=pl.int_range(pl.len()))


def _as_part_of_plan(
    shares: pl.DataFrame,
    known: Mapping[Table, pl.DataFrame],
    market: Market,
    bases: Mapping[str, Basis],
    method: Method,
) -> pl.DataFrame:
    shares = shares.select("debt", "fiscal_year", "plan_share", plan_id="whole_plan_id")
    years, filings = (known[table].join(shares, on="plan_id", how="semi") for table in (PLAN_YEARS, FILINGS))
    plans = restate(years, market, bases, (method,), filings=filings).with_columns(**_ENDS)
    return (
        shares.join(plans, on=["plan_id", "fiscal_year"])
        .with_columns(
            (pl.col(*_AMOUNTS, *MARKET_DEBT) * pl.col("plan_share")).round().cast(pl.Int64),
            scaled_by=pl.lit("warehouse_ratio"),
        )
        .select("debt", "basis", *_VALUES, *MARKET_DEBT)
    )


def _on_its_own(
    debts: pl.DataFrame, market: Market, bases: Mapping[str, Basis], method: Method, findings: Findings
) -> pl.DataFrame:
    """Each debt's first case, with the range of all its cases."""
    cases = cases_of(debts)
    findings.flag(
        cases.filter(pl.col("scaled_by") == "report_ratio", ~pl.col("debt").is_first_distinct()),
        "plan_funded_ratio",
        rule="shape_disagrees",
        action="ratio used, range widened",
        detail=pl.format("{}: the shape of the triple points to a liability of {}", "plan_name", "liability_usd"),
    )
    valued = restate(cases, market, bases, (method,))
    is_estimate = pl.col("scaled_by") == "estimate"
    return (
        valued.hstack(cases.select("debt", "scaled_by")[valued["position"]])
        .group_by("debt", "basis")
        .agg(
            pl.col(*_VALUES, "market_unfunded_usd").first(),
            market_unfunded_low_usd=_ENDS["market_unfunded_low_usd"].min(),
            market_unfunded_high_usd=_ENDS["market_unfunded_high_usd"].max(),
        )
        .with_columns(
            pl.when(~is_estimate).then(pl.col(*_OF_SIZE)),
            duration_source=pl.when(is_estimate & pl.col("reason").is_null())
            .then(pl.lit("estimated"))
            .otherwise("duration_source"),
        )
    )
