"""The tables of the projections job. They are empty until it has run."""

from models.fields.projections import PERCENTILES
from models.table import Table

_FAN = (*(f"p{p:02}" for p in PERCENTILES), "mean", "worst_fifth")
_POINT = ("plan_id", "fiscal_year", "policy", "projected_year")

PROJECTIONS = Table(
    "projections",
    "The standard 30-year projection from each plan's latest filing: one row per plan, policy, measure and year.",
    (*_POINT, "projected_measure", *_FAN, *(f"{name}_error" for name in _FAN)),
    key=("plan_id", "policy", "projected_measure", "projected_year"),
    required=(*_POINT, "projected_measure", *_FAN),
)

PROJECTION_RISKS = Table(
    "projection_risks",
    "The chances of trouble in the standard projection: one row per plan, policy and year.",
    (
        *_POINT,
        "chance_run_out",
        "chance_run_out_error",
        "funded_threshold",
        "chance_funded_below",
        "chance_funded_below_error",
        "contribution_threshold",
        "chance_contribution_above",
        "chance_contribution_above_error",
    ),
    key=("plan_id", "policy", "projected_year"),
    required=(*_POINT, "chance_run_out", "chance_funded_below"),
)

PROJECTION_INPUTS = Table(
    "projection_inputs",
    "What each plan's standard projection starts from, and which of it is assumed: one row per plan and input.",
    ("plan_id", "fiscal_year", "input_name", "input_value", "is_assumed", "input_origin"),
    key=("plan_id", "input_name"),
    required=("plan_id", "fiscal_year", "input_name", "input_value", "is_assumed", "input_origin"),
)

NOT_PROJECTED = Table(
    "not_projected",
    "Why a plan has no standard projection: one row per plan.",
    ("plan_id", "reason"),
    key=("plan_id",),
    required=("plan_id", "reason"),
)

SUSTAINABILITY = Table(
    "sustainability",
    "Costrell and McGee's test: do contributions hold assets level against a payroll that grows 3% a year? "
    "One row per plan and year; reason says why a row has no result.",
    (
        "plan_id",
        "fiscal_year",
        "in_totals",
        "assets_to_payroll",
        "benefit_rate",
        "contribution_rate",
        "expected_return",
        "steady_rate",
        "is_sustainable",
        "steady_rate_at_5pct",
        "is_sustainable_at_5pct",
        "break_even_return",
        "reason",
    ),
    key=("plan_id", "fiscal_year"),
    required=("plan_id", "fiscal_year"),
)
