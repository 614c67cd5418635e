"""The pages of the nation and the states, and the table of all plans."""

from collections.abc import Iterator

from models.states import STATES
from warehouse.reader import Warehouse
from warehouse.site.edition import Page, Row, group, grouped, state_path
from warehouse.site.history import Totals

_HEADLINE = "basis = $1 AND method = 'cashflow'"
_MOST_GOVERNMENTS = 15
_MOST_MISSING = 3

# A plan with no restatement shows its latest reported figures, or else just its latest year.
_PLANS = f"""
SELECT plan_id, plan_name, state, plans.benefit, sponsor_name, fiscal_year, y.in_totals, y.assets_usd,
    y.liability_usd AS reported_liability_usd, y.liability_usd - y.assets_usd AS reported_unfunded_usd,
    y.assets_usd / nullif(y.liability_usd, 0) AS reported_funded_ratio, market_unfunded_usd, market_funded_ratio,
    (SELECT string_agg(DISTINCT source_plan_name, ' ' ORDER BY source_plan_name) FROM plan_sources
        WHERE plan_id = plans.plan_id AND source_plan_name != plan_name) AS other_names
FROM plans
LEFT JOIN plan_years AS y USING (plan_id)
LEFT JOIN (FROM restatements WHERE {_HEADLINE}) USING (plan_id, fiscal_year)
QUALIFY row_number() OVER (
    PARTITION BY plan_id ORDER BY market_unfunded_usd IS NULL, y.liability_usd IS NULL, fiscal_year DESC
) = 1
ORDER BY market_unfunded_usd DESC NULLS LAST, y.liability_usd DESC NULLS LAST, plan_name, plan_id
"""
_MISSING = f"""
FROM missing_plans WHERE basis = $1
QUALIFY row_number() OVER (PARTITION BY state, benefit, fiscal_year ORDER BY nearest_liability_usd DESC, plan_id)
    <= {_MOST_MISSING}
ORDER BY nearest_liability_usd DESC, plan_id
"""
_GOVERNMENTS = f"""
SELECT *, count(*) OVER (PARTITION BY state) AS governments, row_number() OVER (
    PARTITION BY state
    ORDER BY government_type != 'state', greatest(net_pension_liability_usd, net_opeb_liability_usd) DESC, sponsor_id
) AS rank
FROM (FROM sponsor_liabilities QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY sponsor_id))
QUALIFY rank <= {_MOST_GOVERNMENTS}
ORDER BY rank
"""
# Each city in the latest year that has nearly all its plans, weighing each plan by its last liability.
_CITIES = f"""
WITH weighed AS (
    SELECT state, city, fiscal_year, arg_max(reported_liability_usd, fiscal_year) OVER (PARTITION BY plan_id) AS weight
    FROM restatements JOIN plan_groups USING (plan_id) WHERE {_HEADLINE} AND in_totals
),
whole_years AS (
    SELECT state, city, fiscal_year FROM weighed GROUP BY state, city, fiscal_year
    QUALIFY sum(weight) >= 0.95 * max(sum(weight)) OVER (PARTITION BY state, city)
)
FROM city_totals SEMI JOIN whole_years USING (state, city, fiscal_year)
WHERE {_HEADLINE}
QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY state, city)
ORDER BY market_unfunded_usd DESC, city
"""
_STATE_TOTALS = f"""
FROM (FROM state_totals WHERE {_HEADLINE})
LEFT JOIN (
    SELECT state, fiscal_year, benefit, COLUMNS('household|gdp|revenue') FROM state_burdens WHERE {_HEADLINE}
) USING (state, fiscal_year, benefit)
ORDER BY fiscal_year
"""
_SCREEN = "FROM {} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id) ORDER BY {}, plan_name"
_SCREENS = {
    "TX": _SCREEN.format(
        "texas_restoration_screen", "amortization_is_infinite IS NOT true, amortization_years DESC NULLS LAST"
    ),
    "MO": _SCREEN.format("missouri_funding_screen", "actuarial_funded_ratio NULLS LAST"),
}
_REFORMS = "FROM reform_totals QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY area) ORDER BY abo_usd DESC"


def states_with_pages(warehouse: Warehouse) -> list[str]:
    query = "SELECT state FROM plans UNION SELECT state FROM sponsor_liabilities"
    return sorted((state for (state,) in warehouse.rows(query)[1] if state), key=STATES.__getitem__)


def area_pages(warehouse: Warehouse, basis: str) -> Iterator[Page]:
    plans = warehouse.records(_PLANS, [basis])
    yield Page("plans.html", "plans.html", {"plans": plans})

    states = {state: _by_benefit(rows) for state, rows in grouped(warehouse, "state", _STATE_TOTALS, [basis]).items()}
    nation = _by_benefit(warehouse.records(f"FROM national_totals WHERE {_HEADLINE} ORDER BY fiscal_year", [basis]))
    missing, reforms = warehouse.records(_MISSING, [basis]), grouped(warehouse, "area", _REFORMS)
    rankings = {benefit: _ranking(states, benefit, totals) for benefit, totals in nation.items()}
    listed = states_with_pages(warehouse)
    content = {"totals": nation, "missing": missing, "reforms": reforms["US"], "plans": plans}
    yield Page("index.html", "nation.html", {**content, "rankings": rankings, "states": listed})

    by_state = {
        "plans": group(plans, "state"),
        "missing": group(missing, "state"),
        "reforms": reforms,
        "governments": grouped(warehouse, "state", _GOVERNMENTS),
        "cities": grouped(warehouse, "state", _CITIES, [basis]),
        "classes": grouped(
            warehouse, "state", f"FROM class_totals WHERE {_HEADLINE} ORDER BY market_unfunded_usd DESC", [basis]
        ),
    }
    for state in listed:
        content = {name: rows[state] for name, rows in by_state.items()}
        screen = warehouse.records(_SCREENS[state]) if state in _SCREENS else []
        yield Page(
            state_path(state),
            "state.html",
            {**content, "state": state, "totals": states.get(state, {}), "screen": screen},
        )


def _by_benefit(rows: list[Row]) -> dict[str, Totals]:
    """Pensions first."""
    return {benefit: Totals(years) for benefit, years in sorted(group(rows, "benefit").items(), reverse=True)}


def _ranking(states: dict[str | None, dict[str, Totals]], benefit: str, nation: Totals) -> list[Row]:
    rows = [totals[benefit].in_year(nation.headline["fiscal_year"]) for totals in states.values() if benefit in totals]
    return sorted(rows, key=lambda row: (row["market_funded_ratio"], row["state"] or ""))
