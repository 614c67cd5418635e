"""The Public Plans Database."""

from models.fields import ppd
from models.table import PROVENANCE, Table

PPD_PLAN_YEARS = Table(
    "ppd_plan_years",
    "The Public Plans Database in dollars, before a measurement is chosen: one row per plan and year from 2001. A plan "
    "that is known only from a file without ids has no ppd_id.",
    (
        "ppd_id",
        "fiscal_year",
        "source_key",
        "plan_name",
        "other_name",
        "state",
        "sponsor_name",
        "sponsor_level",
        "employee_type",
        "net_liability_usd",
        "smoothed_assets_usd",
        "expected_return",
        "inflation_rate",
        "payroll_usd",
        "benefit_payments_usd",
        "contributions_usd",
        *(field.name for field in ppd.FIELDS),
        *PROVENANCE,
    ),
    key=("ppd_id", "source_key", "fiscal_year"),
    required=("fiscal_year", "source_key"),
)
