"""Liabilities at market value."""

import polars as pl

from models.table import Table

RESTATEMENTS = Table(
    "restatements",
    "Reported against market value: one row per plan, year, basis and method.",
    (
        "plan_id",
        "fiscal_year",
        "basis",
        "method",
        "source",
        "in_totals",
        "measurement_date",
        "curve_date",
        "reported_rate",
        "reported_liability_usd",
        "assets_usd",
        "assets_measure",
        "market_rate",
        "market_liability_usd",
        "market_liability_low_usd",
        "market_liability_high_usd",
        "reported_unfunded_usd",
        "market_unfunded_usd",
        "reported_funded_ratio",
        "market_funded_ratio",
        "duration",
        "duration_low",
        "duration_high",
        "duration_source",
        "carried_from_year",
        "convexity",
        "convexity_estimated",
        "market_duration",
        "rate_assumed",
        "inflation_assumed",
    ),
    key=("plan_id", "fiscal_year", "basis", "method"),
    required=(
        "plan_id",
        "fiscal_year",
        "basis",
        "method",
        "reported_rate",
        "reported_liability_usd",
        "assets_usd",
        "market_rate",
        "market_liability_usd",
        "market_liability_low_usd",
        "market_liability_high_usd",
        "duration",
        "duration_source",
    ),
)

NOT_RESTATED = Table(
    "not_restated",
    "Why a plan-year has no restatement on a basis: one row per plan, year and basis.",
    ("plan_id", "fiscal_year", "basis", "source", "in_totals", "reason"),
    key=("plan_id", "fiscal_year", "basis"),
    required=("plan_id", "fiscal_year", "basis", "reason"),
)

KEY_RATE_DURATIONS = Table(
    "key_rate_durations",
    "Where on the Treasury curve a liability's interest-rate risk lies: one row per plan, year and key maturity.",
    ("plan_id", "fiscal_year", "key_rate_years", "key_rate_duration"),
    key=("plan_id", "fiscal_year", "key_rate_years"),
    required=("plan_id", "fiscal_year", "key_rate_years", "key_rate_duration"),
)

PAYMENT_STREAMS = Table(
    "payment_streams",
    "The rebuilt payments of each plan's latest restated year: one row per plan and year of payment.",
    ("plan_id", "fiscal_year", "years_ahead", "rebuilt_payment_usd"),
    key=("plan_id", "fiscal_year", "years_ahead"),
    required=("plan_id", "fiscal_year", "years_ahead", "rebuilt_payment_usd"),
)

_CHANGES = (
    "market_unfunded_change_usd",
    "change_from_rates_usd",
    "change_from_liabilities_usd",
    "change_from_assets_usd",
)

MARKET_CHANGES = Table(
    "market_changes",
    "The change in market-value debt (treasury, cashflow) from the year before, split exactly into three causes.",
    ("plan_id", "fiscal_year", *_CHANGES),
    key=("plan_id", "fiscal_year"),
    required=("plan_id", "fiscal_year", *_CHANGES),
)

MAIN_RESTATEMENTS = {RESTATEMENTS: (pl.col("method") == "cashflow") & pl.col("basis").is_in(["treasury", "fixed_4pct"])}
"""The rows that later steps use: the headline, and the flat rate that needs no curve."""
