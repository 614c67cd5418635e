"""Denominators for state totals. Each has a table of its own, because each has its own publisher and releases."""

from models.table import PROVENANCE, Table

_KEY = ("state", "data_year")


def _series(name: str, description: str, *figures: str) -> Table:
    return Table(name, description, (*_KEY, *figures, *PROVENANCE), key=_KEY, required=(*_KEY, figures[0]))


STATE_GDP = _series("state_gdp", "Current-dollar GDP by state and year.", "gdp_usd")
STATE_HOUSEHOLDS = _series("state_households", "Households by state and year.", "households")
STATE_REVENUE = _series(
    "state_revenue", "State and local revenue by state and year.", "own_source_revenue_usd", "tax_revenue_usd"
)

STATE_ECONOMY = Table(
    "state_economy",
    "GDP, households and revenue: one row per state and year. A figure that was not published for the year is null.",
    (*_KEY, "gdp_usd", "households", "own_source_revenue_usd", "tax_revenue_usd"),
    key=_KEY,
    required=_KEY,
)
