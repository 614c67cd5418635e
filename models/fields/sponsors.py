"""What a government's own balance sheet says."""

from models.field import flag, integer, text, usd

FIELDS = (
    text("sponsor_id", "The government's id in the compilation, or else its state, name and kind."),
    text("government_type", "Kind of government.", "state", "county", "municipality", "school_district", "other"),
    usd("net_pension_liability_usd", "Net pension liability on the government's balance sheet.", signed=True),
    usd("net_opeb_liability_usd", "Net OPEB liability on the government's balance sheet.", signed=True),
    usd("net_pension_asset_usd", "Net pension asset: the surplus of the government's overfunded pension plans."),
    usd("net_opeb_asset_usd", "Net OPEB asset: the surplus of the government's overfunded OPEB plans."),
    usd("sponsor_total_liabilities_usd", "All liabilities on the government's balance sheet."),
    usd("sponsor_revenue_usd", "The government's revenues in the year.", signed=True),
    integer("population", "People who live in the government's area; of a school district, its pupils."),
    flag("is_consolidated", "True if the list marks the government as both a city and a county."),
    text("report_url", "Where the compiler keeps the government's annual report."),
)
