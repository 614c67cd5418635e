"""Governments, and what each owes. These are the plans' dollars seen from the other side: never add the two."""

from models.table import PROVENANCE, Table

MARKET_DEBT = ("market_unfunded_usd", "market_unfunded_low_usd", "market_unfunded_high_usd")
CURRENT_DEBT = ("current_unfunded_usd", "current_unfunded_low_usd", "current_unfunded_high_usd")

GOVERNMENTS = Table(
    "governments",
    "One row per government, whether known from its reports, a compiled table or a plan that it sponsors.",
    (
        "government_id",
        "government_name",
        "other_name",
        "state",
        "government_type",
        "population",
        "sponsor_id",
        "report_url",
    ),
    key=("government_id",),
    required=("government_id", "government_name", "government_type"),
)

GOVERNMENT_PLANS = Table(
    "government_plans",
    "The plans that each local government sponsors. Its shares of statewide plans are known only from its reports.",
    ("government_id", "plan_id", "is_sole_sponsor"),
    key=("plan_id",),
    required=("government_id", "plan_id", "is_sole_sponsor"),
)

SPONSOR_RESTATEMENTS = Table(
    "sponsor_restatements",
    "A reporting government's debt to each of its plans, by the cashflow method: one row per report, plan and basis. "
    "These overlap with the plans' own figures, and never add to plan totals.",
    (
        "state",
        "sponsor_name",
        "report_year",
        "plan_name",
        "benefit",
        "measure",
        "plan_type",
        "owed_by",
        "plan_id",
        "basis",
        "measurement_date",
        "date_estimated",
        "reported_rate",
        "reported_unfunded_usd",
        "market_rate",
        *MARKET_DEBT,
        "scaled_by",
        "reported_liability_usd",
        "assets_usd",
        "market_liability_usd",
        "reported_funded_ratio",
        "market_funded_ratio",
        "duration",
        "duration_source",
        "reason",
        "file",
        "file_sha256",
        "page",
        "disclosure",
        "government_id",
        "component_unit",
        "plan_share",
    ),
    key=("file_sha256", "disclosure", "basis"),
    required=("plan_name", "benefit", "basis", "reported_unfunded_usd", "file", "file_sha256", "page", "disclosure"),
)

GOVERNMENT_DEBTS = Table(
    "government_debts",
    "What each government owes, plan by plan, from its newest figures: as reported, at Treasury yields when measured, "
    "and today. Only rows with `in_totals` are its own; `reason` says why a row is not, or has no market value.",
    (
        "government_id",
        "debt_line",
        "government_name",
        "state",
        "benefit",
        "plan_name",
        "plan_id",
        "plan_share",
        "component_unit",
        "debt_source",
        "in_totals",
        "report_year",
        "measurement_date",
        "reported_rate",
        "reported_unfunded_usd",
        *MARKET_DEBT,
        "as_of",
        *CURRENT_DEBT,
        "is_estimate",
        "reason",
        *PROVENANCE,
        "disclosure",
    ),
    key=("government_id", "debt_line"),
    required=("government_id", "debt_line", "benefit", "plan_name", "debt_source", "in_totals"),
)

OPEB_TOTALS = Table(
    "opeb_totals",
    "The retiree-health debt that governments report, each in its newest year and once: one row per state, and with "
    "`state` null for all. The market values are estimates, but for `restated_share`.",
    (
        "state",
        "report_year",
        "governments_covered",
        "school_districts_covered",
        "covers_nation",
        "net_opeb_liability_usd",
        "net_opeb_asset_usd",
        "restated_share",
        *MARKET_DEBT,
        "as_of",
        *CURRENT_DEBT,
    ),
    key=("state",),
    required=("governments_covered", "net_opeb_liability_usd"),
)
