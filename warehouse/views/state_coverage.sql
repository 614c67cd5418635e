-- How much of each state's pensions the headline total covers, by year: of the plans that the warehouse knows, and of
-- all systems in the Census survey. The row without a state is the nation. The survey takes a plan whose year ends
-- after 30 June a year late, so that plan's assets of the year before are set against it where they are known.
WITH counted AS (
    SELECT
        counted.state, counted.fiscal_year, counted.reported_liability_usd, counted.assets_usd,
        CASE
            WHEN counted.measurement_date <= make_date(counted.fiscal_year, 7, 1) THEN counted.assets_usd
            -- The survey waits for the state systems whose years end in August or September.
            WHEN counted.state IN ('AL', 'MI', 'TX') AND counted.sponsor_level = 'state'
                AND counted.measurement_date <= make_date(counted.fiscal_year, 10, 1) THEN counted.assets_usd
            ELSE coalesce(earlier.assets_usd, counted.assets_usd)
        END AS survey_year_assets_usd
    FROM market_values AS counted
    LEFT JOIN market_values AS earlier
        ON earlier.plan_id = counted.plan_id AND earlier.fiscal_year = counted.fiscal_year - 1
    WHERE counted.benefit = 'pension'
),
years AS (
    SELECT DISTINCT fiscal_year FROM counted
),
surveyed AS (
    SELECT state, survey_year AS fiscal_year, census_assets_usd FROM census_assets
),
parts AS (
    SELECT *, 1 AS covered FROM counted
    UNION ALL BY NAME
    SELECT state, fiscal_year, nearest_size_usd, 1 AS missing
    FROM missing_plans SEMI JOIN years USING (fiscal_year)
    WHERE benefit = 'pension' AND basis = 'treasury'
    UNION ALL BY NAME
    FROM surveyed
)
SELECT
    state, fiscal_year,
    count(covered) AS plans_covered,
    count(missing) AS plans_missing,
    coalesce(sum(reported_liability_usd), 0)
        / nullif(coalesce(sum(reported_liability_usd), 0) + coalesce(sum(nearest_size_usd), 0), 0) AS liability_coverage,
    coalesce(sum(assets_usd), 0)::BIGINT AS assets_usd,
    coalesce(sum(survey_year_assets_usd), 0)::BIGINT AS survey_year_assets_usd,
    -- The nation's needs every state and the District of Columbia.
    CASE WHEN grouping(state) = 0 OR count(parts.census_assets_usd) >= 51 THEN sum(parts.census_assets_usd)::BIGINT END
        AS census_assets_usd,
    CASE WHEN grouping(state) = 0 OR count(parts.census_assets_usd) >= 51
        THEN coalesce(sum(parts.survey_year_assets_usd), 0) / nullif(sum(parts.census_assets_usd), 0)
    END AS census_coverage
FROM parts
GROUP BY GROUPING SETS ((state, fiscal_year), (fiscal_year))
HAVING grouping(state) = 1 OR state IS NOT NULL
ORDER BY state NULLS FIRST, fiscal_year
