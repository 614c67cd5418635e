"""The step from each government's disclosures to its debt at market value."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from models.table import Table
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from models.tables.reports import REPORT_DISCLOSURES, SPONSOR_RESTATEMENTS
from pipelines.core.findings import Findings
from pipelines.core.step import Step, StepInput
from pipelines.restate.governments.scaling import Plans, scale_of
from pipelines.restate.market import Market
from pipelines.restate.restate import restate
from pipelines.sources.report.filings import COUNTS, IS_WHOLE_PLAN, with_source_key

_DEBT = ("file_sha256", "disclosure")
_CASES = {
    "debt": pl.Int64,
    "whole_plan_id": pl.String,
    "scaled_by": pl.String,
    "liability_usd": pl.Int64,
}
# These follow from the liability's size, which an estimate does not claim to know.
_OF_SIZE = (
    "reported_liability_usd",
    "assets_usd",
    "market_liability_usd",
    "reported_funded_ratio",
    "market_funded_ratio",
)


def _restate_sponsors(given: StepInput) -> dict[Table, pl.DataFrame]:
    debts = _debts(given[REPORT_DISCLOSURES], given.findings)
    if debts.is_empty():
        return {SPONSOR_RESTATEMENTS: SPONSOR_RESTATEMENTS.frame()}
    own_ids = given[PLAN_SOURCES].filter(source="report").select("source_key", own_plan_id="plan_id")
    debts = with_source_key(debts).join(own_ids, on="source_key", how="left", maintain_order="left")
    bases = given.settings.all_bases
    rows = debts.join(pl.DataFrame({"basis": list(bases)}), how="cross").select(
        pl.exclude("assets_usd", "reason"),
        reported_rate="discount_rate",
        reported_unfunded_usd="current_usd",
        doubt=pl.format("needs review: {}", "reason"),
        plan_id=pl.when(IS_WHOLE_PLAN).then("own_plan_id"),
    )
    sound = debts.filter(status="ok")
    if sound.is_empty():
        return {SPONSOR_RESTATEMENTS: rows.rename({"doubt": "reason"})}
    cases = _cases(sound, Plans(given[PLANS], given[PLAN_YEARS]))
    valued = restate(cases, Market(given[TREASURY_YIELDS], given[SPOT_RATES]), bases, ("cashflow",))
    valued = valued.hstack(cases.select("debt", "whole_plan_id", "scaled_by")[valued["position"]])
    rows = rows.join(_summed_up(valued), on=["debt", "basis"], how="left")
    return {
        SPONSOR_RESTATEMENTS: rows.with_columns(
            reason=pl.coalesce("doubt", "reason"), plan_id=pl.coalesce("plan_id", "whole_plan_id")
        )
    }


def _debts(disclosures: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """What each government owes, once: its audit may also be bound into a bond statement."""
    rows = disclosures.filter(COUNTS, pl.col("owed_by") != "employers").sort("status", "is_ocr", "file", *_DEBT)
    rows = rows.with_columns(pl.col("sponsor_name").fill_null(pl.col("file")), source=pl.lit("report"))
    whose = (pl.col("sponsor_name").str.to_lowercase(), "state", "report_year", "benefit", "owed_by")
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


def _cases(debts: pl.DataFrame, plans: Plans) -> pl.DataFrame:
    """Each debt as a plan-year; as three, where its size is an estimate with a range."""

    def scaled() -> Iterator[tuple[Any, ...]]:
        for row in debts.iter_rows(named=True):
            plan = plans.of_share(row) if row["measure"] == "share" else None
            scale = scale_of(row, plan)
            yield from (
                (row["debt"], plan and plan["plan_id"], scale.scaled_by, round(size)) for size in scale.liabilities
            )

    cases = pl.DataFrame(scaled(), _CASES, orient="row").join(
        debts.drop("liability_usd"), on="debt", maintain_order="left"
    )
    assets = pl.col("liability_usd") - pl.col("current_usd")
    return cases.with_columns(
        plan_id=pl.int_range(pl.len()).cast(pl.String),
        assets_usd=assets.clip(0),
        liability_rate_down_usd=assets + pl.col("rate_down_usd"),
        liability_rate_up_usd=assets + pl.col("rate_up_usd"),
    )


def _summed_up(valued: pl.DataFrame) -> pl.DataFrame:
    """Each debt's first case, with the range of all its cases."""
    is_estimate = pl.col("scaled_by") == "estimate"
    first = (
        "whole_plan_id",
        "scaled_by",
        "market_rate",
        "market_unfunded_usd",
        "duration",
        "duration_source",
        "reason",
    )
    return (
        valued.group_by("debt", "basis")
        .agg(
            pl.col(*first, *_OF_SIZE).first(),
            market_unfunded_low_usd=(pl.col("market_liability_low_usd") - pl.col("assets_usd")).min(),
            market_unfunded_high_usd=(pl.col("market_liability_high_usd") - pl.col("assets_usd")).max(),
        )
        .with_columns(
            pl.when(~is_estimate).then(pl.col(*_OF_SIZE)),
            duration_source=pl.when(is_estimate & pl.col("reason").is_null())
            .then(pl.lit("estimated"))
            .otherwise("duration_source"),
        )
    )


STEPS = (
    Step(
        name="sponsor_restatements",
        group="valuation",
        inputs=(REPORT_DISCLOSURES, PLANS, PLAN_YEARS, PLAN_SOURCES, TREASURY_YIELDS, SPOT_RATES),
        outputs=(SPONSOR_RESTATEMENTS,),
        compute=_restate_sponsors,
    ),
)
