"""The PPD's variables that we use, and our names for them."""

from pipelines.core.source import Measurement
from pipelines.tables import Column, Layout

_THOUSANDS = {
    "gasb_liability_usd": "TotalPensionLiability",
    "net_position_usd": "NetPosition",
    "net_liability_usd": "NetPensionLiability",
    "funding_liability_usd": "ActLiabilities_GASB",
    "smoothed_assets_usd": "ActAssets_GASB",
    "funding_unfunded_usd": "UAAL_GASB",
    "market_assets_usd": "MktAssets_net",
    "payroll_usd": "payroll",
    "benefit_payments_usd": "expense_TotBenefits",
    "refunds_usd": "expense_refunds",
    "admin_expense_usd": "expense_AdminExpenses",
    "contributions_usd": "contrib_tot",
    "employee_contributions_usd": "contrib_EE_regular",
    "employer_contributions_usd": "contrib_ER_tot",
    "employer_regular_contributions_usd": "contrib_ER_regular",
    "required_contribution_usd": "RequiredContribution",
    "pvb_active_usd": "PVFB_active",
    "pvb_deferred_usd": "PVFB_InactiveVested",
    "pvb_retired_usd": "PVFB_retiree",
    "pvb_total_usd": "PVFB_tot",
    "pv_future_salaries_usd": "PVFS",
    "pension_bonds_usd": "POB_Amount",
}
_ASSET_MIX = {
    "equity_share": "EQTotal_Actl",
    "fixed_income_share": "FITotal_Actl",
    "real_estate_share": "RETotal_Actl",
    "private_equity_share": "PETotal_Actl",
    "hedge_fund_share": "HFTotal_Actl",
    "commodity_share": "COMDTotal_Actl",
    "cash_share": "CashTotal_Actl",
    "other_alternatives_share": "AltMiscTotal_Actl",
    "other_assets_share": "OtherTotal_Actl",
}
_FRACTIONS = {
    "blended_rate": "BlendedDiscountRate",
    "expected_return": "InvestmentReturnAssumption_GASB",
    "inflation_rate": "InflationAssumption_GASB",
    "normal_cost_rate": "NormCostRate_tot",
    "employee_normal_cost_rate": "NormCostRate_EE",
    "payroll_growth": "PayrollGrowthAssumption",
    "wage_inflation": "WageInflation",
    "investment_return": "InvestmentReturn_1yr",
    **_ASSET_MIX,
}
_OTHERS = {
    "plan_name": "PlanName",
    "other_name": "PlanFullName",
    "sponsor_name": "GovtName",
    "fiscal_year_end": "fye",
    "valuation_date": "ActRptDate",
    "amortization_years": "UAALAmortPeriod_GASB",
    "active_members": "actives_tot",
    "deferred_members": "InactiveVestedMembers",
    "beneficiaries": "beneficiaries_tot",
    "active_age": "ActiveAge_avg",
    "active_service": "ActiveTenure_avg",
    "beneficiary_age": "BeneficiaryAge_avg",
    "social_security_covered": "SocSecCovered",
    "normal_cost_estimated": "NormCostRate_tot_est",
    "is_closed": "PlanClosed",
}
_CODES = {"plan_type": "PlanType", "government": "AdministeringGovt", "group": "EEGroupID", "tier": "TierID"}

LAYOUT = Layout(
    "ppd",
    (
        Column("ppd_id", ("ppd_id",)),
        Column("fiscal_year", ("fy",), required=True),
        Column("state", ("StateAbbrev", "StateName")),
        *(Column(name, (variable,), scale=1000) for name, variable in _THOUSANDS.items()),
        *(Column(name, (variable,), unit="fraction") for name, variable in _FRACTIONS.items()),
        *(Column(name, (variable,)) for name, variable in _OTHERS.items()),
        *(Column(f"ppd_{name}", (variable,), kind="integer") for name, variable in _CODES.items()),
    ),
    any_of=(("gasb_liability_usd", "funding_liability_usd"), ("ppd_id", "plan_name")),
    # A user's own table, in dollars, may also have a plan name, a PPD id, a year and a total pension liability.
    foreign=("discount rate",),
    marks=(
        *("ppd_id", "ppd id", "ppdid", "ppd-id", "StateAbbrev", "BlendedDiscountRate", "MktAssets_net"),
        *("InvestmentReturnAssumption_GASB", "ActAssets_GASB", "Act Liabilities GASB", "ActLiabilities_GASB"),
    ),
    key="ppd_id",
    has_totals=False,
)

GASB = Measurement(("gasb_liability_usd", "blended_rate"), ("net_position_usd", "net_liability_usd"))
FUNDING = Measurement(
    ("funding_liability_usd", "expected_return"),
    ("market_assets_usd", "smoothed_assets_usd", "funding_unfunded_usd"),
    (
        *("valuation_date", "normal_cost_rate", "normal_cost_estimated", "employee_normal_cost_rate"),
        *("pvb_active_usd", "pvb_deferred_usd", "pvb_retired_usd", "pvb_total_usd", "pv_future_salaries_usd"),
    ),
)

VARIABLES = tuple(column.headers[0] for column in LAYOUT.columns)
