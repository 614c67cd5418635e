"""The size of a state's economy, and its debt set against it."""

from models.field import fraction, integer, usd

FIELDS = (
    integer("data_year", "Calendar year; for revenue, the governments' fiscal year.", 1900, 2200),
    usd("gdp_usd", "Gross domestic product of the state, in current dollars."),
    integer("households", "Households in the state.", 1),
    usd("own_source_revenue_usd", "General revenue of the state and its local governments from their own sources."),
    usd("tax_revenue_usd", "Taxes collected by the state and its local governments."),
    integer("gdp_year", "Year of gdp_usd: the fiscal year if it is known, else the nearest.", 1900, 2200),
    integer("households_year", "Year of households: the fiscal year if it is known, else the nearest.", 1900, 2200),
    integer("population_year", "Year of population: the fiscal year if it is known, else the nearest.", 1900, 2200),
    integer("revenue_year", "Year of own_source_revenue_usd: the fiscal year if known, else the nearest.", 1900, 2200),
    integer("survey_year", "Year of the Census survey. It takes the fiscal years that ended by 30 June.", 1900, 2200),
    usd("census_assets_usd", "Cash and investments of all state and local pension systems, by the Census survey."),
    usd("survey_year_assets_usd", "Assets of the plans in the total, each in the fiscal year that the survey takes."),
    fraction(
        "census_coverage",
        "survey_year_assets_usd over census_assets_usd: the share of all systems that the total covers. The two are "
        "measured apart, so it may pass 1 by a little.",
        0,
    ),
    usd("reported_unfunded_per_household_usd", "reported_unfunded_usd over households.", signed=True),
    usd("market_unfunded_per_household_usd", "market_unfunded_usd over households.", signed=True),
    usd("reported_unfunded_per_person_usd", "reported_unfunded_usd over population.", signed=True),
    usd("market_unfunded_per_person_usd", "market_unfunded_usd over population.", signed=True),
    fraction("reported_unfunded_to_gdp", "reported_unfunded_usd over gdp_usd."),
    fraction("market_unfunded_to_gdp", "market_unfunded_usd over gdp_usd."),
    fraction("reported_unfunded_to_revenue", "reported_unfunded_usd over own_source_revenue_usd."),
    fraction("market_unfunded_to_revenue", "market_unfunded_usd over own_source_revenue_usd."),
)
