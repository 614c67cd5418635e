"""What each government owes: its newest figures for each benefit, plan by plan, and their value today."""

from collections.abc import Mapping

import polars as pl

from models.table import PROVENANCE, Table
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.governments import (
    CURRENT_DEBT,
    GOVERNMENT_DEBTS,
    GOVERNMENT_PLANS,
    GOVERNMENTS,
    MARKET_DEBT,
    SPONSOR_RESTATEMENTS,
)
from models.tables.reports import REPORT_DISCLOSURES, REPORT_TIES
from models.tables.restatements import NOT_RESTATED, RESTATEMENTS
from models.tables.sponsors import SPONSOR_LIABILITIES
from pipelines.restate.governments.current import Day
from pipelines.restate.governments.opeb import FACTORS, opeb_factors
from pipelines.restate.governments.opeb_model import stored_opeb_model
from pipelines.restate.governments.scaling import cases_of
from pipelines.restate.market import Market

Frames = Mapping[Table, pl.DataFrame]

EVIDENCE = (
    *(GOVERNMENTS, GOVERNMENT_PLANS, SPONSOR_RESTATEMENTS, REPORT_DISCLOSURES, REPORT_TIES, SPONSOR_LIABILITIES),
    *(PLANS, PLAN_YEARS, RESTATEMENTS, NOT_RESTATED),
)

_DISCLOSURE = ("file_sha256", "disclosure")
_WHOSE = ("government_id", "benefit")
_TIES_WITHIN = 0.01
# A government's own plans stand for its pensions only if they make up this much of what its balance sheet shows.
_MOST_OF_LISTED = 0.5
_NO_RATES = "a balance sheet gives no discount rate; add the government's annual report to restate it"
_NO_CURVE = "there is no Treasury curve for the year"
_NO_VALUE_TODAY = "no value today: its figures are over six years old, or the day has no curve"


def government_debts(known: Frames, market: Market, day: Day) -> pl.DataFrame:
    """The columns of `government_debts`, with those that `opeb_totals` needs."""
    reports = disclosed_debts(known, day, "treasury")
    lines = pl.concat(
        [
            reports.filter(pl.col("report_year").eq_missing(pl.col("report_year").max().over(_WHOSE))),
            _own_plans(known, day, reports),
            _balance_sheets(known, market, day),
        ],
        how="diagonal_relaxed",
    )
    lines = _choose(lines.with_columns(pl.col("is_doubted", "is_incomplete").fill_null(False)))
    named = lines.join(known[GOVERNMENTS].select("government_id", "government_name", "state"), on="government_id")
    return numbered(named, day)


def numbered(lines: pl.DataFrame, day: Day) -> pl.DataFrame:
    has_value = pl.col(CURRENT_DEBT[0]).is_not_null()
    lapsed = pl.when(~has_value & pl.col(MARKET_DEBT[0]).is_not_null()).then(pl.lit(_NO_VALUE_TODAY))
    order = ("benefit", "in_totals", "reported_unfunded_usd", "plan_name", "plan_id", "disclosure")
    return lines.sort(order, descending=True, nulls_last=True).with_columns(
        debt_line=pl.int_range(1, pl.len() + 1).over("government_id"),
        as_of=pl.when(has_value).then(pl.lit(day.as_of, pl.Date)),
        reason=pl.coalesce("why_apart", "reason", lapsed),
    )


def disclosed_debts(known: Frames, day: Day, basis_name: str) -> pl.DataFrame:
    """Every report's debts. A share follows its plan's newest filings; the rest is rolled from the report's."""
    rows = known[SPONSOR_RESTATEMENTS].filter(basis=basis_name).with_columns(debt=pl.int_range(pl.len()))
    is_doubted = pl.col("reason").str.starts_with("needs review").fill_null(False)
    disclosed = known[REPORT_DISCLOSURES].join(rows.filter(~is_doubted).select("debt", *_DISCLOSURE), on=_DISCLOSURE)
    cases = cases_of(disclosed.sort("debt"))
    value, low, high = (pl.col(name) for name in CURRENT_DEBT)
    rolled = (
        cases.select("debt", "plan_id")
        .join(day.value(cases), on="plan_id", maintain_order="left")
        .group_by("debt")
        .agg(value.first(), low.min(), high.max())
    )
    rows = rows.join(rolled, on="debt", how="left").join(day.plan_values, on="plan_id", how="left", suffix="_of_plan")
    # A proportion goes stale as a liability does, so only a debt that can be rolled follows its plan.
    follows = value.is_not_null() | (pl.col("plan_share") == 1)
    unexplained, stated = (
        pl.when(benefit="opeb").then(f"{figure}_opeb_usd").otherwise(f"{figure}_pension_usd").abs()
        for figure in ("unexplained", "statement")
    )
    ties = known[REPORT_TIES].select("file_sha256", "tied_out", "^(?:unexplained|statement)_.*$")
    why_apart = (
        pl.when(owed_by="state")
        .then(pl.lit("the state pays this on the government's behalf"))
        .when(owed_by="employers")
        .then(pl.lit("the whole plan, which all its employers owe together"))
        .when(pl.col("component_unit").is_not_null())
        .then(pl.format("owed by {}, a component unit", "component_unit"))
    )
    return rows.join(ties, on="file_sha256", how="left").select(
        *(name for name in GOVERNMENT_DEBTS.columns if name in SPONSOR_RESTATEMENTS.columns and name != "state"),
        *(
            pl.coalesce(pl.when(follows).then(pl.col(f"{name}_of_plan") * pl.col("plan_share")).round(), name)
            .cast(pl.Int64)
            .alias(name)
            for name in CURRENT_DEBT
        ),
        debt_source=pl.lit("report"),
        is_estimate=pl.col("scaled_by").eq_missing("estimate"),
        is_doubted=is_doubted,
        has_statement=pl.col("tied_out").is_not_null(),
        is_incomplete=~pl.col("tied_out") & (unexplained > _TIES_WITHIN * stated),
        why_apart=pl.when(why_apart.is_not_null()).then(
            pl.concat_str(why_apart, "reason", separator="; ", ignore_nulls=True)
        ),
        in_totals=why_apart.is_null(),
    )


def _own_plans(known: Frames, day: Day, reports: pl.DataFrame) -> pl.DataFrame:
    key = ["plan_id", "fiscal_year"]
    newest = (
        known[PLAN_YEARS]
        .join(known[GOVERNMENT_PLANS], on="plan_id")
        .drop_nulls(["liability_usd", "assets_usd"])
        .sort("fiscal_year")
        .unique("plan_id", keep="last")
        .filter("in_totals")
        .join(reports, on=["government_id", "plan_id"], how="anti")
        .join(reports, on=["government_id", "file_sha256"], how="anti")
    )
    restated = (
        known[RESTATEMENTS]
        .filter(basis="treasury", method="cashflow")
        .select(
            *key,
            "market_unfunded_usd",
            is_estimate="rate_assumed",
            market_unfunded_low_usd=pl.col("market_liability_low_usd") - pl.col("assets_usd"),
            market_unfunded_high_usd=pl.col("market_liability_high_usd") - pl.col("assets_usd"),
        )
    )
    elsewhere = pl.lit("a plan for teachers, whose employer may be a school district with accounts of its own")
    return (
        newest.join(known[PLANS].select("plan_id", "plan_name"), on="plan_id")
        .join(restated, on=key, how="left")
        .join(known[NOT_RESTATED].filter(basis="treasury").select(*key, "reason"), on=key, how="left")
        .join(day.plan_values, on="plan_id", how="left")
        .join(_mostly_elsewhere(known), on=_WHOSE, how="left")
        .select(
            *(*_WHOSE, "plan_id", "plan_name", "measurement_date", "reason", *MARKET_DEBT, *CURRENT_DEBT, *PROVENANCE),
            "is_incomplete",
            pl.col("is_estimate").fill_null(False),
            debt_source=pl.lit("plans"),
            plan_share=1.0,
            report_year="fiscal_year",
            reported_rate="discount_rate",
            reported_unfunded_usd=pl.col("liability_usd") - pl.col("assets_usd"),
            why_apart=pl.when(~pl.col("is_sole_sponsor")).then(elsewhere),
            in_totals="is_sole_sponsor",
        )
    )


def _mostly_elsewhere(known: Frames) -> pl.DataFrame:
    """Whether most of each government's listed pension debt is in plans that it does not sponsor.

    A balance sheet may use the year before's measurement, so each plan counts with the larger of its last two debts.
    """
    listed = _newest_listed(known).select("government_id", "net_pension_liability_usd", listed_year="fiscal_year")
    return (
        known[PLAN_YEARS]
        .filter("in_totals", benefit="pension")
        .join(known[GOVERNMENT_PLANS].filter("is_sole_sponsor"), on="plan_id")
        .join(listed, on="government_id")
        .filter(pl.col("fiscal_year") <= pl.col("listed_year"))
        .with_columns(debt=(pl.col("liability_usd") - pl.col("assets_usd")).clip(0))
        .drop_nulls("debt")
        .group_by(*_WHOSE, "plan_id", "net_pension_liability_usd")
        .agg(pl.col("debt").top_k_by("fiscal_year", 2).max())
        .group_by(_WHOSE)
        .agg(is_incomplete=pl.col("debt").sum() < _MOST_OF_LISTED * pl.col("net_pension_liability_usd").first())
    )


def _newest_listed(known: Frames) -> pl.DataFrame:
    return (
        known[SPONSOR_LIABILITIES]
        .sort("fiscal_year")
        .unique("sponsor_id", keep="last")
        .join(known[GOVERNMENTS].select("sponsor_id", "government_id"), on="sponsor_id")
    )


def _balance_sheets(known: Frames, market: Market, day: Day) -> pl.DataFrame:
    listed = _newest_listed(known)

    def lines(benefit: str, column: str, name: str, sign: int) -> pl.DataFrame:
        return listed.filter(pl.col(column) >= (sign < 0)).select(
            "government_id",
            *PROVENANCE,
            benefit=pl.lit(benefit),
            plan_name=pl.lit(name),
            report_year="fiscal_year",
            reported_unfunded_usd=sign * pl.col(column),
        )

    health = lines("opeb", "net_opeb_liability_usd", "All plans with a net liability", 1)
    factors = opeb_factors(health["report_year"].unique(), known[PLAN_YEARS], market, day, stored_opeb_model())
    health = health.join(factors, on="report_year", how="left").with_columns(
        (pl.col(FACTORS) * pl.col("reported_unfunded_usd")).round().cast(pl.Int64),
        reason=pl.when(pl.col(MARKET_DEBT[0]).is_null()).then(pl.lit(_NO_CURVE)),
        is_estimate=pl.col(MARKET_DEBT[0]).is_not_null(),
    )
    others = pl.concat(
        [
            lines("pension", "net_pension_liability_usd", "All plans with a net liability", 1),
            *(lines(own, f"net_{own}_asset_usd", "All plans in surplus", -1) for own in ("pension", "opeb")),
        ]
    ).with_columns(reason=pl.lit(_NO_RATES), is_estimate=False)
    return pl.concat([health, others], how="diagonal").with_columns(debt_source=pl.lit("balance_sheet"), in_totals=True)


def _choose(lines: pl.DataFrame) -> pl.DataFrame:
    """One source counts for each government and benefit.

    For pensions it is the report, then the government's own plans if they hold most of its debt, among those that
    give a value today. A balance sheet can be valued for OPEB, and so there it competes with the report by year.
    Failing all, the newest counts.
    """
    source, is_opeb = pl.col("debt_source"), pl.col("benefit") == "opeb"
    offers = (
        lines.filter("in_totals")
        .group_by(*_WHOSE, "debt_source")
        .agg(
            pl.col("report_year").max(),
            is_flawed=(pl.col("is_doubted") | pl.col("is_incomplete")).any(),
            has_value=pl.col(CURRENT_DEBT[0]).is_not_null().any(),
        )
    )
    chosen = offers.sort(
        (source == "plans") & (is_opeb | pl.col("is_flawed")),
        is_opeb & pl.col("is_flawed"),
        ~is_opeb & ~pl.col("has_value"),
        pl.when(is_opeb | ~pl.col("has_value")).then(-pl.col("report_year")).fill_null(0),
        source.replace_strict({"report": 0, "plans": 1, "balance_sheet": 2}, return_dtype=pl.Int8),
    ).unique(_WHOSE, keep="first")
    lines = lines.join(chosen.select(*_WHOSE, chosen="debt_source", chosen_year="report_year"), _WHOSE, "left")
    counts = source.eq_missing(pl.col("chosen"))
    instead = pl.col("chosen").replace({"plans": "own plans", "balance_sheet": "balance sheet"})
    passed_over = pl.format("the total is from its {} of {} instead", instead, "chosen_year")
    return lines.filter(counts | (source != "balance_sheet")).with_columns(
        in_totals=pl.col("in_totals") & counts,
        why_apart=pl.when("in_totals", ~counts)
        .then(pl.concat_str(passed_over, "reason", separator="; ", ignore_nulls=True))
        .otherwise("why_apart"),
    )
