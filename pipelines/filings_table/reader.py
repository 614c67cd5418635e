"""Reads a filings table."""

import polars as pl

from models.tables.filings import FILINGS_TABLE_ROWS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.limits import blank_out_of_range
from pipelines.filings_table.years import settle_years
from pipelines.tables import Column, Layout, read_table

LAYOUT = Layout(
    "filings_table",
    (
        Column("plan_name", ("plan", "retirement system"), required=True),
        Column("state"),
        Column("benefit", ("benefit type",)),
        Column("ppd_id"),
        Column("prb_id"),
        Column("fiscal_year", ("fy", "year")),
        Column("measurement_date"),
        Column("discount_rate", ("single discount rate", "blended discount rate"), required=True),
        Column("total_liability", ("total pension liability", "total OPEB liability", "TPL"), "money", required=True),
        Column(
            "net_position",
            ("fiduciary net position", "plan fiduciary net position"),
            "money",
            required=True,
            dash_is_zero=True,
        ),
        Column("net_liability_rate_down", ("1% decrease",), "money"),
        Column("net_liability", ("net pension liability", "net OPEB liability", "NPL"), "money"),
        Column("net_liability_rate_up", ("1% increase",), "money"),
        Column("service_cost", kind="money"),
        Column("covered_payroll", ("payroll",), "money"),
        Column("benefit_payments", kind="money"),
        Column("contributions", kind="money"),
        Column("expected_return", ("assumed return",)),
        Column("inflation_rate", ("inflation", "inflation assumption")),
        Column("municipal_bond_rate"),
    ),
    any_of=(("fiscal_year", "measurement_date"),),
)

_LIABILITY, _ASSETS, _NET = pl.col("liability_usd"), pl.col("assets_usd"), pl.col("net_liability")
# Beyond this share of the liability, a net liability is another year's or another plan's, not a rounding.
_OTHER_MEASUREMENT_GAP = 0.005
_ROUNDING_GAP = 0.0005


def read_filings(document: Document, findings: Findings) -> pl.DataFrame:
    """One row out per row in, with the columns of `filings_table_rows`. Values that are unsound are null."""
    unplaced = Findings()
    rows = read_table(document, LAYOUT, unplaced)
    name = pl.col("plan_name").str.replace_all(r"\s+", " ").str.strip_chars()
    rows = rows.with_columns(
        plan_name=name,
        benefit=pl.col("benefit").str.to_lowercase().str.strip_suffix("s").fill_null("pension"),
        liability_measure=pl.lit("gasb"),
        liability_usd="total_liability",
        assets_usd="net_position",
        assets_measure=pl.lit("market"),
        service_cost_usd="service_cost",
        payroll_usd="covered_payroll",
        contributions_usd="contributions",
        benefit_payments_usd=pl.col("benefit_payments").abs(),  # statements print outflows as negative
    ).with_columns(source_key=_key())
    rows = settle_years(rows, unplaced)
    rows = _settle_triple(
        blank_out_of_range(_settle_asset_sign(rows, unplaced), FILINGS_TABLE_ROWS, unplaced), unplaced
    )
    places = rows.select("row", "page", "source_key", "fiscal_year").unique(["row", "page"], keep="first")
    placed = unplaced.frame().drop("source_key", "fiscal_year")
    findings.extend(
        Findings(placed.join(places, on=["row", "page"], how="left", nulls_equal=True, maintain_order="left"))
    )
    return FILINGS_TABLE_ROWS.conform(rows)


def _key() -> pl.Expr:
    words = pl.col("plan_name").str.to_lowercase().str.replace_all("['’]", "").str.replace_all(r"\W+", " ")
    suffix = pl.when(pl.col("benefit") == "opeb").then(pl.lit(" (opeb)")).otherwise(pl.lit(""))
    return pl.concat_str(pl.format("{} ", "state").fill_null(""), words.str.strip_chars(), suffix)


def _settle_asset_sign(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Notes print the net position as a deduction. That is taken to be the case only if the identity says so."""
    deducted = ((_ASSETS < 0) & ((_LIABILITY + _ASSETS - _NET).abs() <= _ROUNDING_GAP * _LIABILITY)).fill_null(False)
    detail = "is negative, and liability + net position = net liability"
    findings.flag(rows.filter(deducted), "net_position", rule="negative_assets", action="sign reversed", detail=detail)
    return rows.with_columns(assets_usd=pl.when(deducted).then(-_ASSETS).otherwise(_ASSETS))


def _settle_triple(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Turns net liabilities at the three rates into total ones, if they belong to the row's liability and assets."""
    down, up = pl.col("net_liability_rate_down"), pl.col("net_liability_rate_up")
    gap = ((_LIABILITY - _ASSETS - _NET).abs() / _LIABILITY).fill_null(0).fill_nan(0)
    foreign = gap > _OTHER_MEASUREMENT_GAP
    for where, action in ((foreign, "sensitivities ignored"), (~foreign & (gap > _ROUNDING_GAP), "value ignored")):
        detail = pl.format("total liability - net position = {}", _LIABILITY - _ASSETS)
        findings.flag(rows.filter(where), "net_liability", rule="net_liability_mismatch", action=action, detail=detail)
    findings.flag(
        rows.filter(foreign & (down < up)),
        "net_liability_rate_down",
        rule="triple_rises_with_rate",
        action="sensitivities ignored",
        detail=pl.format("a liability must fall as the rate rises, but it is {} at the higher rate", up),
    )
    middle = pl.coalesce(_NET, _LIABILITY - _ASSETS)
    return rows.with_columns(
        liability_rate_down_usd=pl.when(~foreign).then(_LIABILITY + down - middle),
        liability_rate_up_usd=pl.when(~foreign).then(_LIABILITY + up - middle),
    )
