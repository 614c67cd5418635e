-- Texas and Missouri pensions over a fixed panel, as in Figures 3 and 4 of PERC's study: the plans that are restated in
-- every year from panel_first_year to panel_last_year. There is a panel for each span of two to ten years.
WITH restated AS (
    FROM restatements
    JOIN plan_groups USING (plan_id)
    WHERE in_totals
),
spans AS (
    SELECT
        restated.*,
        fiscal_year - years_in AS panel_first_year,
        panel_first_year + years - 1 AS panel_last_year
    FROM restated, range(2, 11) AS lengths (years), range(10) AS places (years_in)
    WHERE years_in < years
    QUALIFY count(*) OVER (PARTITION BY plan_id, basis, method, panel_first_year, years) = years
)
SELECT
    state, panel_first_year, panel_last_year, fiscal_year, basis, method,
    count(*) AS plans_covered,
    sum(reported_liability_usd)::BIGINT AS reported_liability_usd,
    sum(assets_usd)::BIGINT AS assets_usd,
    sum(market_liability_usd)::BIGINT AS market_liability_usd,
    sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
    sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
    sum(assets_usd) / sum(reported_liability_usd) AS reported_funded_ratio,
    sum(assets_usd) / sum(market_liability_usd) AS market_funded_ratio,
    round(sum(reported_rate * reported_liability_usd) / sum(reported_liability_usd), 6) AS reported_rate,
    round(sum(market_rate * market_liability_usd) / sum(market_liability_usd), 6) AS market_rate
FROM spans
GROUP BY ALL
ORDER BY ALL
