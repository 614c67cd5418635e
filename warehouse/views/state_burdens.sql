-- state_totals per household, per person, and as shares of GDP and of own-source revenue. Each denominator is that of
-- the nearest year that has one, the earlier if two are as near, and the columns that end in _year say which.
WITH candidates AS (
    SELECT years.fiscal_year, state_economy.*, abs(data_year - fiscal_year + 0.1) AS years_apart
    FROM (SELECT DISTINCT state, fiscal_year FROM state_totals) AS years
    JOIN state_economy USING (state)
),
denominators AS (
    SELECT
        state, fiscal_year,
        arg_min(households, years_apart) AS households,
        arg_min(data_year, years_apart) FILTER (households IS NOT NULL) AS households_year,
        arg_min(gdp_usd, years_apart) AS gdp_usd,
        arg_min(data_year, years_apart) FILTER (gdp_usd IS NOT NULL) AS gdp_year,
        arg_min(own_source_revenue_usd, years_apart) AS own_source_revenue_usd,
        arg_min(data_year, years_apart) FILTER (own_source_revenue_usd IS NOT NULL) AS revenue_year,
        arg_min(population, years_apart) AS population,
        arg_min(data_year, years_apart) FILTER (population IS NOT NULL) AS population_year
    FROM candidates
    GROUP BY ALL
)
SELECT
    state, fiscal_year, benefit, basis, method, plans_covered, liability_coverage,
    reported_unfunded_usd,
    market_unfunded_usd,
    round(reported_unfunded_usd / households)::BIGINT AS reported_unfunded_per_household_usd,
    round(market_unfunded_usd / households)::BIGINT AS market_unfunded_per_household_usd,
    reported_unfunded_usd / nullif(gdp_usd, 0) AS reported_unfunded_to_gdp,
    market_unfunded_usd / nullif(gdp_usd, 0) AS market_unfunded_to_gdp,
    reported_unfunded_usd / nullif(own_source_revenue_usd, 0) AS reported_unfunded_to_revenue,
    market_unfunded_usd / nullif(own_source_revenue_usd, 0) AS market_unfunded_to_revenue,
    households, households_year, gdp_usd, gdp_year, own_source_revenue_usd, revenue_year,
    round(reported_unfunded_usd / population)::BIGINT AS reported_unfunded_per_person_usd,
    round(market_unfunded_usd / population)::BIGINT AS market_unfunded_per_person_usd,
    population, population_year
FROM state_totals
LEFT JOIN denominators USING (state, fiscal_year)
ORDER BY ALL
