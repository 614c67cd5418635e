"""The tables of the Texas Pension Review Board and Missouri's Joint Committee on Public Employee Retirement."""

from dataclasses import replace

from models.table import PROVENANCE, Table

TEXAS_STATEMENTS = Table(
    "texas_statements",
    "What the Texas Pension Review Board publishes: one row per plan, year and statement.",
    (
        "source_key",
        "fiscal_year",
        "statement",
        "plan_name",
        "benefit",
        "prb_id",
        "plan_class",
        "measurement_date",
        "liability_usd",
        "net_liability_usd",
        "market_assets_usd",
        "smoothed_assets_usd",
        "printed_funded_ratio",
        "discount_rate",
        "liability_rate_down_usd",
        "liability_rate_up_usd",
        "expected_return",
        "inflation_rate",
        "municipal_bond_rate",
        "amortization_years",
        "amortization_is_infinite",
        "amortization_remark",
        "normal_cost_rate",
        "employee_contribution_rate",
        "employer_contribution_rate",
        "cost_method_name",
        "amortization_method_name",
        "asset_method",
        "benefit_payments_usd",
        "contributions_usd",
        "required_contribution_usd",
        "payroll_usd",
        "service_cost_usd",
        *PROVENANCE,
    ),
    key=("source_key", "fiscal_year", "statement"),
    required=("source_key", "fiscal_year", "statement", "plan_name", "benefit"),
)

MISSOURI_STATEMENTS = replace(
    TEXAS_STATEMENTS,
    name="missouri_statements",
    description="The JCPER's annual report and OPEB survey: one row per plan, year and statement.",
    columns=tuple(name for name in TEXAS_STATEMENTS.columns if name != "prb_id"),
)

MISSOURI_QUARTERS = Table(
    "missouri_quarters",
    "The JCPER's quarterly reports under the plans' printed names. quarterly_returns adds plan_id.",
    (
        "source_key",
        "quarter_end",
        "plan_name",
        "begin_assets_usd",
        "end_assets_usd",
        "return_1y",
        "return_3y",
        "return_5y",
        "gross_or_net",
        "has_placeholder_returns",
        "had_cumulative_returns",
        "assets_are_pooled",
        *PROVENANCE,
    ),
    key=("source_key", "quarter_end"),
    required=("source_key", "quarter_end", "plan_name"),
)

PLAN_GROUPS = Table(
    "plan_groups",
    "The class and city of each pension plan in Texas and Missouri, told from its board's class and its names.",
    ("plan_id", "state", "plan_group", "city"),
    key=("plan_id",),
    required=("plan_id", "state", "plan_group"),
)
