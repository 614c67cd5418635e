-- Sums over all plans: one row per year, benefit, basis and method. It is state_totals added up, and its coverage
-- also counts the states that have no row there.
WITH sums AS (
    SELECT
        fiscal_year, benefit, basis, method,
        sum(plans_covered)::BIGINT AS plans_covered,
        sum(reported_liability_usd)::BIGINT AS reported_liability_usd,
        sum(assets_usd)::BIGINT AS assets_usd,
        sum(market_liability_usd)::BIGINT AS market_liability_usd,
        sum(market_liability_low_usd)::BIGINT AS market_liability_low_usd,
        sum(market_liability_high_usd)::BIGINT AS market_liability_high_usd,
        sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
        sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
        sum(assets_usd) / sum(reported_liability_usd) AS reported_funded_ratio,
        sum(assets_usd) / sum(market_liability_usd) AS market_funded_ratio,
        round(sum(reported_rate * reported_liability_usd) / sum(reported_liability_usd), 6) AS reported_rate,
        round(sum(market_rate * market_liability_usd) / sum(market_liability_usd), 6) AS market_rate,
        round(sum(estimated_duration_share * reported_liability_usd) / sum(reported_liability_usd), 6)
            AS estimated_duration_share
    FROM state_totals
    GROUP BY ALL
),
missing AS (
    SELECT fiscal_year, benefit, basis, count(*) AS plans, sum(nearest_size_usd) AS liability_usd
    FROM missing_plans
    GROUP BY ALL
)
SELECT
    fiscal_year, benefit, basis, method,
    plans_covered,
    coalesce(missing.plans, 0) AS plans_missing,
    reported_liability_usd / (reported_liability_usd + coalesce(missing.liability_usd, 0)) AS liability_coverage,
    sums.* EXCLUDE (fiscal_year, benefit, basis, method, plans_covered)
FROM sums
LEFT JOIN missing USING (fiscal_year, benefit, basis)
ORDER BY ALL
