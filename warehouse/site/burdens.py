"""An area's debt against its people, households, GDP and revenue."""

from collections import defaultdict

from warehouse.reader import Warehouse
from warehouse.site.edition import Row

# The ending of a burden's column, and what the debt is divided by.
_DENOMINATORS = {
    "per_person_usd": "population",
    "per_household_usd": "households",
    "to_gdp": "gdp_usd",
    "to_revenue": "own_source_revenue_usd",
}
# A state's own financial report gives its population, which stands in where no Census table is loaded.
_FIGURES = """
SELECT state, fiscal_year AS data_year, max(population) AS population FROM sponsor_liabilities
WHERE government_type = 'state' AND population > 0 AND fiscal_year IS NOT NULL GROUP BY state, fiscal_year
"""
_EVERY_STATE = 50


class Economy:
    """Each denominator is that of the nearest year that has one, as in the view `state_burdens`."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._known: dict[tuple[str | None, str], dict[int, int]] = defaultdict(dict)
        for row in (*warehouse.records(_FIGURES), *warehouse.records("FROM state_economy")):
            for name in _DENOMINATORS.values():
                if row["state"] and row.get(name):
                    self._known[row["state"], name][row["data_year"]] = row[name]
        for name in _DENOMINATORS.values():
            states = [years for (_, known), years in self._known.items() if known == name]
            for year in {year for years in states for year in years}:
                if len(amounts := [years[year] for years in states if year in years]) >= _EVERY_STATE:
                    self._known[None, name][year] = sum(amounts)

    def burdened(self, row: Row, state: str | None, year: int) -> Row:
        """`row` with its debts' burdens, and under `denominators` the year of each. `state` None is the nation."""
        row = {**row, "denominators": {}}
        for ending, name in _DENOMINATORS.items():
            years = self._known.get((state, name), {})
            nearest = min(years, key=lambda known: (abs(known - year), known), default=None)
            for side in ("reported", "market"):
                digits = None if ending.endswith("_usd") else 6
                burden = nearest and round(row[f"{side}_unfunded_usd"] / years[nearest], digits)
                row[f"{side}_unfunded_{ending}"] = burden
            if nearest:
                row["denominators"][name] = nearest
        return row
