"""The accrued liability (ABO) beside the headline."""

from models.table import Table

_AMOUNTS = (
    "assets_usd",
    "market_liability_usd",
    "market_abo_usd",
    "market_abo_low_usd",
    "market_abo_high_usd",
    "market_abo_unfunded_usd",
    "abo_ratio",
)

ACCRUED_VALUES = Table(
    "accrued_values",
    "The estimated accrued liability (ABO) beside market_values: one row per pension plan and recent year.",
    ("plan_id", "fiscal_year", "state", "in_totals", *_AMOUNTS, "own_abo_ratio", "abo_elasticity", "abo_source"),
    key=("plan_id", "fiscal_year"),
    required=("plan_id", "fiscal_year", "market_abo_usd", "abo_source"),
)

ACCRUED_TOTALS = Table(
    "accrued_totals",
    "accrued_values added up: one row per state or the nation, and year.",
    ("area", "fiscal_year", "plans_with_abo", *_AMOUNTS),
    key=("area", "fiscal_year"),
    required=("area", "fiscal_year", "market_abo_usd"),
)
