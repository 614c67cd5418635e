"""Reads a filings table."""

import re
from functools import partial

import polars as pl

from models.tables.filings import FILINGS_TABLE_ROWS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.limits import blank_out_of_range
from pipelines.core.source import Reading
from pipelines.sources.filings_table.headings import NET, SECTIONS, TOTAL, YEAR_ALONE, benefit_of_kind, stated_benefit
from pipelines.sources.filings_table.plans import settle_plans
from pipelines.sources.filings_table.triples import total_at, triple_columns
from pipelines.sources.filings_table.years import settle_years
from pipelines.sources.plan_rows import placed
from pipelines.tables import Column, Layout, TextTable, read_table

LAYOUT = Layout(
    "filings_table",
    (
        Column("plan_name", ("plan", "retirement system"), required=True),
        Column("state"),
        Column("benefit", ("benefit type", "type of benefit")),
        Column("kind_of_plan", ("plan type", "type", "type of plan", "plan category", "category"), "text"),
        Column("city", kind="text"),
        Column("sponsor", ("municipality",), "text"),
        Column("ppd_id"),
        Column("prb_id"),
        Column("fiscal_year", ("fy", "year")),
        Column("measurement_date"),
        Column("year_end", ("fiscal year end", "FYE", "plan year end"), "date", remark=YEAR_ALONE),
        Column("discount_rate", ("single discount rate", "blended discount rate"), required=True),
        Column("total_liability", TOTAL, "money", required=True),
        Column(
            "net_position",
            ("fiduciary net position", "plan fiduciary net position", "FNP"),
            "money",
            required=True,
            dash_is_zero=True,
        ),
        Column("net_liability", NET, "money"),
        *triple_columns("net_liability_rate"),
        Column("service_cost", kind="money"),
        Column("covered_payroll", ("payroll",), "money"),
        Column("benefit_payments", kind="money"),
        Column("contributions", kind="money"),
        Column("expected_return", ("assumed return",)),
        Column("inflation_rate", ("inflation", "inflation assumption")),
        Column("municipal_bond_rate"),
    ),
    any_of=(("fiscal_year", "measurement_date", "year_end"),),
    sections=SECTIONS,
)

_SOUNDS_LIKE_A_TRIPLE = re.compile(r"(?<![\d.])1 ?%|sensitiv|100 ?b(?:ps?|asis)", re.IGNORECASE)
_LIABILITY, _ASSETS, _NET = pl.col("liability_usd"), pl.col("assets_usd"), pl.col("net_liability")
# Beyond this share of the liability, a net liability is another year's or another plan's, not a rounding.
_OTHER_MEASUREMENT_GAP = 0.005
_ROUNDING_GAP = 0.0005


def read_filings(document: Document, findings: Findings) -> pl.DataFrame:
    """One row out per row in, with the columns of `filings_table_rows`. Values that are unsound are null."""
    reading = read(document)
    findings.extend(reading.findings)
    return reading.frames[FILINGS_TABLE_ROWS]


def read(document: Document) -> Reading:
    findings, unplaced = Findings(), Findings()
    as_written = read_table(document, LAYOUT, unplaced, partial(_describe, findings=findings))
    rows = as_written.with_columns(
        fiscal_year=pl.coalesce("fiscal_year", pl.col("year_end_remark").cast(pl.Int64, strict=False)),
        measurement_date=pl.coalesce("measurement_date", "year_end"),
        liability_measure=pl.lit("gasb"),
        liability_usd="total_liability",
        assets_usd="net_position",
        assets_measure=pl.lit("market"),
        service_cost_usd="service_cost",
        payroll_usd="covered_payroll",
        contributions_usd="contributions",
        benefit_payments_usd=pl.col("benefit_payments").abs(),  # statements print outflows as negative
    )
    rows = settle_years(settle_plans(rows, unplaced), unplaced)
    rows = _settle_triple(
        blank_out_of_range(_settle_asset_sign(rows, unplaced), FILINGS_TABLE_ROWS, unplaced), unplaced
    )
    findings.extend(placed(unplaced, rows))
    return Reading({FILINGS_TABLE_ROWS: FILINGS_TABLE_ROWS.conform(rows)}, findings, as_written=as_written)


def _describe(table: TextTable, findings: Findings) -> list[pl.Expr]:
    for place, heading in enumerate(table.headings):
        if place not in table.places and _SOUNDS_LIKE_A_TRIPLE.search(heading):
            detail = "The heading is not one that we know. If it is a liability at another rate, a mapping can say so."
            findings.add(rule="unknown_heading", action="column not read", detail=detail, value=heading)
    of_table, section = pl.lit(stated_benefit(table), pl.String), pl.col("section")
    # Headings say more than a title does, and less than a heading among the rows.
    inner = pl.when(~section.is_in(table.titles)).then(section)
    return [pl.coalesce(benefit_of_kind(inner), of_table, benefit_of_kind(section)).alias("table_benefit")]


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
    net = pl.coalesce(_NET, _LIABILITY - _ASSETS)
    return rows.with_columns(
        pl.when(~foreign).then(total_at(way, "net_liability_rate", _LIABILITY, net)).alias(f"liability_rate_{way}_usd")
        for way in ("down", "up")
    )
