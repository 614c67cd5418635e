"""What state pension boards publish, and the tests that state law applies to it."""

from models.field import date, flag, fraction, integer, number, text, usd

PLAN_GROUPS = (
    "Big 4 Statewide",
    "Other Statewide",
    "Statewide",
    "Firefighters and Police",
    "Municipalities",
    "Counties",
    "Special Districts",
)

FIELDS = (
    text(
        "statement",
        "Which of the plan's statements the row is: funding valuation, its assumptions, GASB 67/74, or finances.",
        "valuation",
        "assumptions",
        "gasb",
        "financial",
    ),
    fraction("printed_funded_ratio", "The funded ratio as the source prints it.", 0),
    flag("amortization_is_infinite", "True if the contributions never pay off the unfunded liability."),
    text("amortization_remark", "What is printed in place of one funding period, such as infinite or 25/30."),
    fraction("employee_contribution_rate", "Members' contributions, as a share of payroll.", 0, 1),
    fraction("employer_contribution_rate", "Employers' contributions, as a share of payroll.", 0, 5),
    text("cost_method_name", "The actuarial cost method, as printed."),
    text("amortization_method_name", "The amortization method, as printed."),
    text("asset_method", "How the actuarial value of assets is set, as printed."),
    date("quarter_end", "Last day of the calendar quarter."),
    usd("begin_assets_usd", "Market value of assets at the start of the quarter."),
    usd("end_assets_usd", "Market value of assets at the end of the quarter."),
    fraction("return_1y", "Return over the last 12 months.", -1, 1),
    fraction("return_3y", "Yearly return over the last 36 months.", -1, 1),
    fraction("return_5y", "Yearly return over the last 60 months.", -1, 1),
    text("gross_or_net", "Whether the returns are before or after fees.", "gross", "net", "mixed"),
    flag("has_placeholder_returns", "True if a printed return was a placeholder, such as 0%. It is null here."),
    flag("had_cumulative_returns", "True if the longer returns were printed as cumulative. They are yearly here."),
    flag("assets_are_pooled", "True if another plan reports the same assets: one fund, which a sum counts twice."),
    text("plan_group", "Class of the plan, as in Table 1 of PERC's study of Texas pensions.", *PLAN_GROUPS),
    text("city", "The city whose employees, police or firefighters the plan covers."),
    integer("panel_first_year", "First fiscal year of the panel.", 1900, 2200),
    integer("panel_last_year", "Last fiscal year of the panel.", 1900, 2200),
    fraction("share_of_assets", "Share of the assets of the state's restated plans in the year."),
    fraction("share_of_reported_liability", "Share of the reported liability of the state's restated plans."),
    fraction("share_of_reported_unfunded", "Share of the reported unfunded liability of the state's restated plans."),
    fraction("actuarial_funded_ratio", "Actuarial assets over the funding valuation's accrued liability.", 0),
    fraction("market_assets_funded_ratio", "Market assets over the funding valuation's accrued liability.", 0),
    number("period_limit_years", "The funding period that Texas law allowed on the valuation date.", "years"),
    integer(
        "valuations_over_limit",
        "Valuations in a row, up to this one, whose period is above period_limit_years; at most 3.",
    ),
    flag("restoration_plan_due", "True if the loaded valuations meet a trigger that was in force on their date."),
    flag("due_under_2025_rules", "True if they meet a trigger of the rules in force from September 2025."),
    flag(
        "due_at_market_value", "due_under_2025_rules with market_funded_ratio for the plan's own. Not the legal test."
    ),
    flag("on_watch_list", "True if actuarial_funded_ratio is under 70%."),
    flag("on_watch_list_by_market_assets", "True if market_assets_funded_ratio is under 70%."),
    flag("benefit_increase_barred", "True if actuarial_funded_ratio is under the 80% that RSMo 105.684 requires."),
    usd("room_for_increase_usd", "The most liability that a benefit increase may add, leaving the plan 75% funded."),
    flag("faster_contributions_required", "True if actuarial_funded_ratio is under 60% (RSMo 105.684)."),
    flag("watch_list_at_market_value", "True if market_funded_ratio is under 70%. Not the legal test."),
    flag("increase_barred_at_market_value", "True if market_funded_ratio is under 80%. Not the legal test."),
    flag("faster_contributions_at_market_value", "True if market_funded_ratio is under 60%. Not the legal test."),
)
