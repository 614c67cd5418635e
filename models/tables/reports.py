"""What was read from annual financial reports, and each reporting government's debt."""

from models.table import Table

_IN_REPORT = ("file", "file_sha256", "page", "disclosure")
_WHOSE = ("state", "sponsor_name", "report_year", "plan_name", "benefit", "measure", "plan_type", "owed_by")

REPORT_DISCLOSURES = Table(
    "report_disclosures",
    "Every triple, valuation and OPEB schedule of funding progress in the reports. Only `role` current counts.",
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
        "second_rate",
        "liability_second_rate_usd",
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
