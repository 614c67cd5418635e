"""Plans and their filings, from every source in one shape."""

from dataclasses import replace

from models.table import PROVENANCE, Table

PLAN_COLUMNS = (
    "plan_name",
    "state",
    "benefit",
    "ppd_id",
    "prb_id",
    "plan_class",
    "employee_type",
    "sponsor_level",
    "sponsor_name",
)

MEASUREMENT_COLUMNS = (
    "measurement_date",
    "date_estimated",
    "liability_measure",
    "liability_usd",
    "assets_usd",
    "assets_measure",
    "smoothed_assets_usd",
    "discount_rate",
    "liability_rate_down_usd",
    "liability_rate_up_usd",
    "expected_return",
    "inflation_rate",
    "municipal_bond_rate",
    "benefit_payments_usd",
    "contributions_usd",
    "payroll_usd",
    "service_cost_usd",
    "second_rate",
    "liability_second_rate_usd",
    "rate_assumed",
)

SOURCE_FILINGS = Table(
    "source_filings",
    "What each source says of each plan and year, before plans are matched across sources.",
    (
        "source",
        "source_key",
        *PLAN_COLUMNS,
        "other_name",
        "fiscal_year",
        *MEASUREMENT_COLUMNS,
        *PROVENANCE,
        "part_of",
        "funding_liability_usd",
        "own_discount_rate",
    ),
    key=("source", "source_key", "fiscal_year"),
    required=("source", "source_key", "plan_name", "benefit", "fiscal_year"),
)

PLANS = Table(
    "plans",
    "One row per plan, however many sources report it.",
    ("plan_id", *PLAN_COLUMNS),
    key=("plan_id",),
    required=("plan_id", "plan_name", "benefit"),
)

FILINGS = Table(
    "filings",
    "What each source says of each plan and year, after checks and corrections. Sources that disagree are all kept.",
    ("plan_id", "fiscal_year", "source", "source_key", "is_chosen", *MEASUREMENT_COLUMNS, *PROVENANCE),
    key=("plan_id", "fiscal_year", "source"),
    required=("plan_id", "fiscal_year", "source", "is_chosen"),
)

PLAN_YEARS = Table(
    "plan_years",
    "The one measurement of each plan and year that is restated, with side facts filled in from the other sources.",
    ("plan_id", "fiscal_year", "benefit", "source", "in_totals", *MEASUREMENT_COLUMNS, *PROVENANCE),
    key=("plan_id", "fiscal_year"),
    required=("plan_id", "fiscal_year", "benefit", "source", "in_totals"),
)

FILINGS_TABLE_ROWS = Table(
    "filings_table_rows",
    "The rows of users' filings tables: one per plan and year.",
    ("source_key", *PLAN_COLUMNS, "fiscal_year", *MEASUREMENT_COLUMNS, *PROVENANCE),
    key=("source_key", "fiscal_year"),
    required=("source_key", "plan_name", "benefit", "fiscal_year"),
)

PUBLISHED_ROWS = replace(
    FILINGS_TABLE_ROWS,
    name="published_rows",
    description="The built-in sample: figures printed in papers. Empty once any real filing is archived.",
)
