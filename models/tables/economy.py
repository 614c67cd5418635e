"""Denominators for state totals. Each has a table of its own, because each has its own publisher and releases."""

from models.table import PROVENANCE, Table

_KEY = ("state", "data_year")


def _series(name: str, description: str, *figures: str) -> Table:
    return Table(name, description, (*_KEY, *figures, *PROVENANCE), key=_KEY, required=(*_KEY, figures[0]))


STATE_GDP = _series("state_gdp", "Current-dollar GDP by state and year.", "gdp_usd")
STATE_HOUSEHOLDS = _series("state_households", "Households by state and year.", "households")
STATE_POPULATION = _series("state_population", "Residents by state and year.", "population")
STATE_REVENUE = _series(
    "state_revenue", "State and local revenue by state and year.", "own_source_revenue_usd", "tax_revenue_usd"
)

STATE_ECONOMY = Table(
    "state_economy",
    "GDP, households, revenue and population: one row per state and year. A figure not published for it is null.",
    (*_KEY, "gdp_usd", "households", "own_source_revenue_usd", "tax_revenue_usd", "population"),
    key=_KEY,
    required=_KEY,
)

CENSUS_ASSETS = Table(
    "census_assets",
    "The assets of all of a state's pension systems, as the Census Bureau's survey gives them.",
    ("state", "survey_year", "census_assets_usd", *PROVENANCE),
    key=("state", "survey_year"),
    required=("state", "survey_year", "census_assets_usd"),
)
