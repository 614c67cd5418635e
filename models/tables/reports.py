"""What was read from annual financial reports, and each reporting government's debt."""

from models.table import Table

_IN_REPORT = ("file", "file_sha256", "page", "disclosure")
_WHOSE = ("state", "sponsor_name", "report_year", "plan_name", "benefit", "measure", "plan_type", "owed_by")

REPORT_DISCLOSURES = Table(
    "report_disclosures",
    "Every triple and OPEB schedule of funding progress in the archived reports. Only `role` current counts.",
    (
        *_WHOSE,
        "component_unit",
        "varies",
        "role",
        "status",
        "reason",
        "fiscal_year",
        "measurement_date",
        "date_estimated",
        "discount_rate",
        "trend_rate",
        "rate_down_usd",
        "current_usd",
        "rate_up_usd",
        "liability_usd",
        "assets_usd",
        "proportion",
        "plan_funded_ratio",
        "inflation_rate",
        "municipal_bond_rate",
        "printed_unit_usd",
        "is_ocr",
        "is_tied",
        *_IN_REPORT,
    ),
    key=("file_sha256", "disclosure"),
    required=("plan_name", "benefit", "measure", "role", "status", "current_usd", *_IN_REPORT),
)

REPORT_TIES = Table(
    "report_ties",
    "Each report's plans set against its own statement of net position, which is on `page`. One row per report.",
    (
        "state",
        "sponsor_name",
        "report_year",
        "tied_out",
        "statement_pension_usd",
        "statement_opeb_usd",
        "unexplained_pension_usd",
        "unexplained_opeb_usd",
        "reason",
        "file",
        "file_sha256",
        "page",
    ),
    key=("file_sha256",),
    required=("file", "file_sha256"),
)

SPONSOR_RESTATEMENTS = Table(
    "sponsor_restatements",
    "A reporting government's debt to each of its plans, by the cashflow method: one row per report, plan and basis. "
    "These overlap with the plans' own figures, and never add to plan totals.",
    (
        *_WHOSE,
        "plan_id",
        "basis",
        "measurement_date",
        "date_estimated",
        "reported_rate",
        "reported_unfunded_usd",
        "market_rate",
        "market_unfunded_usd",
        "market_unfunded_low_usd",
        "market_unfunded_high_usd",
        "scaled_by",
        "reported_liability_usd",
        "assets_usd",
        "market_liability_usd",
        "reported_funded_ratio",
        "market_funded_ratio",
        "duration",
        "duration_source",
        "reason",
        *_IN_REPORT,
    ),
    key=("file_sha256", "disclosure", "basis"),
    required=("plan_name", "benefit", "basis", "reported_unfunded_usd", *_IN_REPORT),
)
