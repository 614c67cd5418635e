"""What the pages of areas read. $1 is the headline's basis, and a row whose state is null is the nation's."""

from warehouse.site.today import AT_OWN_RATE, PLANS_TODAY

_HEADLINE = "basis = $1 AND method = 'cashflow'"
_TOTALS = "(FROM state_totals WHERE state IS NOT NULL UNION ALL BY NAME FROM national_totals)"
_AREA = "nullif(area, 'US') AS state"
_MOST_MISSING = 3


def _by_area(table: str, keys: str, sums: str) -> str:
    """Sums over the pension plans of current_values."""
    return f"""SELECT state, {keys}, {sums}
    FROM {table} JOIN (SELECT plan_id, state, assets_usd FROM current_values WHERE benefit = 'pension') USING (plan_id)
    GROUP BY GROUPING SETS ((state, {keys}), ({keys})) HAVING state IS NOT NULL OR grouping(state) = 1
    ORDER BY {keys}"""


TODAY = f"SELECT *, {AT_OWN_RATE} FROM current_totals WHERE benefit = 'pension' AND plans_covered > 0"
MONTHS = "FROM value_history WHERE benefit = 'pension' ORDER BY as_of"
PAYMENTS = _by_area("current_payments", "years_ahead", "sum(rebuilt_payment_usd) AS rebuilt_payment_usd")
OTHER_RATES = _by_area(
    "current_sensitivities",
    "basis, rate_shift",
    "sum(market_liability_usd) AS market_liability_usd, sum(assets_usd) AS assets_usd, count(*) AS plans_covered",
)
ACCRUED = f"SELECT {_AREA}, * FROM (FROM accrued_totals UNION ALL BY NAME FROM current_accrued_totals)"

FILED = f"""
WITH assumed AS (
    SELECT state AS area, benefit AS kind, fiscal_year AS year, count(*) AS plans
    FROM restatements JOIN plans USING (plan_id) WHERE {_HEADLINE} AND in_totals AND rate_assumed GROUP BY ALL
)
SELECT *, (
    SELECT sum(plans) FROM assumed WHERE (kind, year) = (benefit, fiscal_year) AND (state IS NULL OR state = area)
) AS rates_assumed
FROM {_TOTALS} WHERE {_HEADLINE} ORDER BY benefit DESC, fiscal_year
"""
# A basis is drawn only in the years in which it has about the same plans as the fullest.
BASES = f"""
FROM {_TOTALS} WHERE method = 'cashflow' AND benefit = 'pension'
QUALIFY reported_liability_usd >= 0.98 * max(reported_liability_usd) OVER (PARTITION BY state, fiscal_year)
ORDER BY fiscal_year, reported_liability_usd
"""
MISSING = f"""
WITH missing AS (FROM missing_plans WHERE basis = $1)
FROM (FROM missing WHERE state IS NOT NULL UNION ALL BY NAME SELECT * EXCLUDE (state) FROM missing)
QUALIFY row_number() OVER (PARTITION BY state, benefit, fiscal_year ORDER BY nearest_size_usd DESC, plan_id)
    <= {_MOST_MISSING}
ORDER BY nearest_size_usd DESC, plan_id
"""
# A survey is often newer than the filings. Then the assets are those rolled to the end of its year, 30 June.
CENSUS = """
SELECT state, fiscal_year, census_assets_usd, census_coverage, false AS is_rolled
FROM state_coverage WHERE census_coverage > 0
UNION ALL
SELECT survey.state, fiscal_year, census_assets_usd, rolled.assets_usd / census_assets_usd, true
FROM state_coverage AS survey JOIN value_history AS rolled ON rolled.state IS NOT DISTINCT FROM survey.state
    AND benefit = 'pension' AND (year(as_of), month(as_of)) = (fiscal_year, 6)
WHERE census_assets_usd > 0 AND rolled.assets_usd > 0
ORDER BY fiscal_year, is_rolled DESC
"""
REFORMS = f"""SELECT {_AREA}, * FROM reform_totals
QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY area) ORDER BY abo_usd DESC, reform"""

# A plan with no restatement shows its latest reported figures, or else just its latest year.
PLANS = f"""
SELECT plan_id, plan_name, state, plans.benefit, fiscal_year, y.in_totals, y.assets_usd,
    y.liability_usd AS reported_liability_usd, y.liability_usd - y.assets_usd AS reported_unfunded_usd,
    y.assets_usd / nullif(y.liability_usd, 0) AS reported_funded_ratio,
    market_liability_usd, market_unfunded_usd, market_funded_ratio, debt_today_usd, funded_today
FROM plans
LEFT JOIN plan_years AS y USING (plan_id)
LEFT JOIN (FROM restatements WHERE {_HEADLINE}) USING (plan_id, fiscal_year)
LEFT JOIN (
    SELECT plan_id, market_unfunded_usd AS debt_today_usd, market_funded_ratio AS funded_today FROM current_values
) USING (plan_id)
QUALIFY row_number() OVER (
    PARTITION BY plan_id ORDER BY market_unfunded_usd IS NULL, y.liability_usd IS NULL, fiscal_year DESC
) = 1
ORDER BY debt_today_usd DESC NULLS LAST, market_unfunded_usd DESC NULLS LAST, y.liability_usd DESC NULLS LAST, plan_id
"""
RANKED_TODAY = f"{PLANS_TODAY} WHERE benefit = 'pension' ORDER BY market_funded_ratio, plan_id"
RANKED = f"""FROM restatements JOIN plans USING (plan_id)
WHERE {_HEADLINE} AND fiscal_year = $2 AND benefit = 'pension' AND in_totals ORDER BY market_funded_ratio, plan_id"""

CLASSES = f"FROM class_totals WHERE {_HEADLINE} ORDER BY market_unfunded_usd DESC"
# Each city in the latest year that has nearly all its plans, weighing each plan by its last liability.
CITIES = f"""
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
_SCREEN = "FROM {} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id) ORDER BY {}, plan_name"
SCREENS = {
    "TX": _SCREEN.format(
        "texas_restoration_screen", "amortization_is_infinite IS NOT true, amortization_years DESC NULLS LAST"
    ),
    "MO": _SCREEN.format("missouri_funding_screen", "actuarial_funded_ratio NULLS LAST"),
}


# A market value that leaves out most of what a government reports would be taken for the whole, and so is not shown.
_MOSTLY_VALUED = "coalesce(abs(not_restated_usd) <= abs(reported_unfunded_usd - not_restated_usd), true)"
_VALUES = [f"{side}_unfunded{end}_usd" for side in ("market", "current") for end in ("", "_low", "_high")]
GOVERNMENT_TOTALS = f"""(
    SELECT * REPLACE ({", ".join(f"if({_MOSTLY_VALUED}, {name}, NULL) AS {name}" for name in _VALUES)})
    FROM government_totals
)"""


def _side(benefit: str) -> str:
    """A value today is listed only if it is for all, or all but 1%, of the debt that the row reports."""
    whole = "(plans_missing = 0 OR abs(not_restated_usd) < 0.01 * abs(reported_unfunded_usd))"
    return f"""any_value(reported_unfunded_usd) FILTER (benefit = '{benefit}') AS {benefit}_reported_usd,
        any_value(current_unfunded_usd) FILTER (benefit = '{benefit}' AND {whole}) AS {benefit}_today_usd"""


GOVERNMENTS = f"""
SELECT government_id, government_name, state, government_type, population, totals.* EXCLUDE (government_id)
FROM governments LEFT JOIN (
    SELECT government_id, max(report_year) AS report_year, {_side("pension")}, {_side("opeb")},
        bool_or(debt_source = 'plans') AS is_own_plans
    FROM {GOVERNMENT_TOTALS} GROUP BY government_id
) AS totals USING (government_id)
ORDER BY coalesce(pension_reported_usd, 0) + coalesce(opeb_reported_usd, 0) DESC, government_id
"""
RETIREE_HEALTH = "FROM opeb_totals WHERE governments_covered > 0"
