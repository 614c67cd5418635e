"""What a plan reports about itself."""

from models.field import date, flag, fraction, integer, text, usd

FIELDS = (
    integer("fiscal_year", "Year of the measurement date; 1 January belongs to the year before.", 1900, 2200),
    date("measurement_date", "Day as of which the liability and the assets are measured."),
    flag("date_estimated", "True if the source gave no measurement date and it was inferred."),
    text(
        "liability_measure",
        "Whether the liability is the GASB 67/74 total liability or the funding valuation's accrued liability.",
        "gasb",
        "funding",
    ),
    usd("liability_usd", "Total liability as reported, at the plan's own discount rate."),
    usd("liability_rate_down_usd", "Total liability with the discount rate one point lower."),
    usd("liability_rate_up_usd", "Total liability with the discount rate one point higher."),
    fraction("second_rate", "Another rate at which the filing values the same liability.", 0, 0.15),
    usd("liability_second_rate_usd", "Total liability at second_rate, for the same benefits and by the same method."),
    usd("net_liability_usd", "Reported liability less assets.", signed=True),
    usd("assets_usd", "Assets set against the liability: at market value unless assets_measure says otherwise."),
    text("assets_measure", "Whether assets_usd is a market or a smoothed value.", "market", "smoothed"),
    usd("smoothed_assets_usd", "Actuarial (smoothed) value of assets."),
    fraction("discount_rate", "The rate at which the reported liability is discounted.", 0, 0.15),
    fraction("expected_return", "Long-term return that the plan assumes on its assets.", 0, 0.15),
    fraction("inflation_rate", "Price inflation that the plan assumes.", 0, 0.1),
    fraction("municipal_bond_rate", "The 20-year municipal bond index rate given in the filing.", 0, 0.12),
    usd("benefit_payments_usd", "Benefits and refunds paid in the year."),
    usd("contributions_usd", "Contributions received in the year, from all payers."),
    usd("payroll_usd", "Yearly pay of the covered active members."),
    usd("service_cost_usd", "Value of the benefits earned in the year, at the plan's own rate."),
    flag("is_chosen", "True for the filing that the plan's restatement for the year rests on."),
    flag(
        "in_totals",
        "False if the same dollars are counted under another plan (a part, whole or copy), or their size is doubted.",
    ),
)
