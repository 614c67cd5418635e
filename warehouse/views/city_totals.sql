-- Each Texas and Missouri city's own plans for employees, police and firefighters, as in Figures 5 and 6 of PERC's
-- study: one row per city, year, basis and method. A city's share of a statewide system is not in it.
SELECT
    state, city, fiscal_year, basis, method,
    count(*) AS plans_covered,
    sum(reported_liability_usd)::BIGINT AS reported_liability_usd,
    sum(assets_usd)::BIGINT AS assets_usd,
    sum(market_liability_usd)::BIGINT AS market_liability_usd,
    sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
    sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
    sum(assets_usd) / sum(reported_liability_usd) AS reported_funded_ratio,
    sum(assets_usd) / sum(market_liability_usd) AS market_funded_ratio
FROM restatements
JOIN plan_groups USING (plan_id)
WHERE in_totals AND city IS NOT NULL
GROUP BY ALL
ORDER BY ALL
