"""Funding projections and the sustainability test."""

from models.field import flag, fraction, integer, number, text

PERCENTILES = (5, 25, 50, 75, 95)

FIELDS = (
    text("policy", "The funding policy, such as fixed (today's contribution rate) or layered."),
    integer("projected_year", "Fiscal year projected. The filing's own year holds the figures that it starts from."),
    text(
        "projected_measure",
        "What is projected: assets over liability at the end of the year, or all contributions of the year over pay.",
        "funded_ratio",
        "contribution_rate",
    ),
    *(fraction(f"p{p:02}", f"The value that {p}% of the simulated paths fall below.") for p in PERCENTILES),
    *(
        fraction(f"p{p:02}_error", f"Standard error of p{p:02} from the finite number of paths.", 0)
        for p in PERCENTILES
    ),
    fraction("mean", "Mean over the simulated paths."),
    fraction("mean_error", "Standard error of mean.", 0),
    fraction("worst_fifth", "Mean of the worst fifth of paths: the lowest funded ratios or the highest contributions."),
    fraction("worst_fifth_error", "Standard error of worst_fifth.", 0),
    fraction("chance_run_out", "Share of paths on which the fund has been empty by the end of the year.", 0, 1),
    fraction("chance_run_out_error", "Standard error of chance_run_out.", 0),
    fraction("funded_threshold", "The funded ratio that chance_funded_below refers to.", 0),
    fraction("chance_funded_below", "Share of paths that have ended a year below funded_threshold by then.", 0, 1),
    fraction("chance_funded_below_error", "Standard error of chance_funded_below.", 0),
    fraction("contribution_threshold", "The share of payroll that chance_contribution_above refers to.", 0),
    fraction("chance_contribution_above", "Share of paths that have paid above contribution_threshold by then.", 0, 1),
    fraction("chance_contribution_above_error", "Standard error of chance_contribution_above.", 0),
    text("input_name", "An input of the projection, named as in the [plan] table of a scenario."),
    number("input_value", "Its value: dollars, a fraction or years, as its name says."),
    flag("is_assumed", "True if no filing gave the input, and it was estimated or set to a default."),
    text("input_origin", "Where the input came from, or how it was estimated."),
    number("assets_to_payroll", "Assets over the yearly pay of the active members.", "years of pay", 0),
    fraction("benefit_rate", "Benefits paid in the year, as a share of payroll: the pay-as-you-go rate.", 0),
    fraction("contribution_rate", "Contributions from all payers, as a share of payroll.", 0),
    fraction("steady_rate", "The contribution rate that holds assets_to_payroll level at the plan's assumed return."),
    flag("is_sustainable", "True if contribution_rate is at least steady_rate."),
    fraction("steady_rate_at_5pct", "The contribution rate that holds assets_to_payroll level at a 5% return."),
    flag("is_sustainable_at_5pct", "True if contribution_rate is at least steady_rate_at_5pct."),
    fraction("break_even_return", "The return at which contribution_rate just holds assets_to_payroll level."),
)
