"""The cohort model's valuations, and the reforms priced on them."""

from models.table import Table

_PLAN_YEAR = ("plan_id", "fiscal_year")

COHORT_FITS = Table(
    "cohort_fits",
    "How far a default profile had to move to match a plan's figures: one row per modelled plan and year.",
    (
        *_PLAN_YEAR,
        "is_latest",
        "in_totals",
        "measurement_date",
        "profile",
        "uses_default_profile",
        "lump_sum_usd",
        "fitted_to",
        "reported_rate",
        "reported_liability_usd",
        "unfitted_liability_error",
        "default_cola_rate",
        "cola_rate",
        "cola_rate_low",
        "cola_rate_high",
        "benefit_scale",
        "pension_scale",
        "default_active_age",
        "model_active_age",
        "default_active_service",
        "model_active_service",
        "default_beneficiary_age",
        "model_beneficiary_age",
        "duration",
        "model_duration",
        "normal_cost_rate",
        "model_normal_cost_rate",
        "abo_ratio",
        "own_abo_ratio",
        "cola_known",
        "cola_kind",
        "cola_source",
        "is_shared_risk",
        "future_service_scale",
        "market_scale",
    ),
    key=_PLAN_YEAR,
    required=(*_PLAN_YEAR, "is_latest", "profile", "uses_default_profile", "cola_rate"),
)

COHORT_LIABILITIES = Table(
    "cohort_liabilities",
    "Liabilities and normal costs in each plan's latest modelled year, by basis (reported or treasury) and method.",
    (
        *_PLAN_YEAR,
        "basis",
        "cost_method",
        "uses_default_profile",
        "model_liability_usd",
        "active_liability_usd",
        "deferred_liability_usd",
        "retired_liability_usd",
        "normal_cost_usd",
    ),
    key=(*_PLAN_YEAR, "basis", "cost_method"),
    required=(*_PLAN_YEAR, "basis", "cost_method", "model_liability_usd"),
)

COHORT_PAYMENTS = Table(
    "cohort_payments",
    "The cohort model's payments for each plan's latest modelled year: one row per plan, method and year of payment.",
    (
        *_PLAN_YEAR,
        "cost_method",
        "years_ahead",
        "uses_default_profile",
        "active_payment_usd",
        "deferred_payment_usd",
        "retired_payment_usd",
    ),
    key=(*_PLAN_YEAR, "cost_method", "years_ahead"),
    required=(*_PLAN_YEAR, "cost_method", "years_ahead"),
)

OUTCOME_COLUMNS = (
    "uses_default_profile",
    "assets_usd",
    "payroll_usd",
    "abo_usd",
    "puc_usd",
    "ean_usd",
    "pvb_usd",
    "abo_change_usd",
    "abo_change_low_usd",
    "abo_change_high_usd",
    "abo_service_cost_usd",
    "contribution_increase_usd",
    "wage_risk_increase_usd",
    "service_cost_increase_usd",
    "increase_share_of_payroll",
    "increase_per_household_usd",
    "increase_share_of_gdp",
    "increase_share_of_revenue",
    "yearly_saving_usd",
    "equivalent_employee_rate",
    "equivalent_dc_rate",
    "own_basis_change_usd",
    "own_basis_saving_usd",
    "own_basis_saving_rate",
)

REFORM_RESULTS = Table(
    "reform_results",
    "The status quo and each reform of the standard grid, on the Treasury curve: one row per plan, year and reform. "
    "A reform has no figures if the plan's COLA is not known.",
    (
        *_PLAN_YEAR,
        "reform",
        "reform_description",
        "is_latest",
        "in_totals",
        "curve_date",
        *OUTCOME_COLUMNS,
        "cola_known",
    ),
    key=(*_PLAN_YEAR, "reform"),
    required=(*_PLAN_YEAR, "reform", "uses_default_profile"),
)

REFORM_TOTALS = Table(
    "reform_totals",
    "reform_results added up for each state and the nation, in the latest year that nearly all plans have reported.",
    (
        "area",
        "fiscal_year",
        "reform",
        "reform_description",
        "plans_modelled",
        "plans_not_modelled",
        "modelled_share",
        "plans_with_contributions",
        *OUTCOME_COLUMNS,
        "plans_with_cola",
        "cola_known_share",
    ),
    key=("area", "fiscal_year", "reform"),
    required=("area", "fiscal_year", "reform", "plans_modelled"),
)

NOT_MODELLED = Table(
    "not_modelled",
    "Why the cohort model has no results for a plan, or for its year in reform_totals: one row per plan and year.",
    (*_PLAN_YEAR, "reason"),
    key=_PLAN_YEAR,
    required=("plan_id", "reason"),
)
