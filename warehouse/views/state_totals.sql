-- Sums over each state's plans: one row per state, year, benefit, basis and method. Each dollar counts once. Rates are
-- weighted by liability. The range adds the plans' own ends, as if all estimates erred the same way.
WITH sums AS (
    SELECT
        state, fiscal_year, benefit, basis, method,
        count(*) AS plans_covered,
        sum(reported_liability_usd)::BIGINT AS reported_liability_usd,
        sum(assets_usd)::BIGINT AS assets_usd,
        sum(market_liability_usd)::BIGINT AS market_liability_usd,
        sum(market_liability_low_usd)::BIGINT AS market_liability_low_usd,
        sum(market_liability_high_usd)::BIGINT AS market_liability_high_usd,
        round(sum(reported_rate * reported_liability_usd) / sum(reported_liability_usd), 6) AS reported_rate,
        round(sum(market_rate * market_liability_usd) / sum(market_liability_usd), 6) AS market_rate,
        sum(CASE WHEN duration_source = 'estimated' THEN reported_liability_usd ELSE 0 END)
            / sum(reported_liability_usd) AS estimated_duration_share
    FROM restatements
    JOIN plans USING (plan_id)
    WHERE in_totals
    GROUP BY ALL
),
missing AS (
    SELECT state, fiscal_year, benefit, basis, count(*) AS plans, sum(nearest_size_usd) AS liability_usd
    FROM missing_plans
    GROUP BY ALL
)
SELECT
    sums.state, sums.fiscal_year, sums.benefit, sums.basis, method,
    plans_covered,
    coalesce(missing.plans, 0) AS plans_missing,
    reported_liability_usd / (reported_liability_usd + coalesce(missing.liability_usd, 0)) AS liability_coverage,
    reported_liability_usd,
    assets_usd,
    market_liability_usd,
    market_liability_low_usd,
    market_liability_high_usd,
    reported_liability_usd - assets_usd AS reported_unfunded_usd,
    market_liability_usd - assets_usd AS market_unfunded_usd,
    assets_usd / reported_liability_usd AS reported_funded_ratio,
    assets_usd / market_liability_usd AS market_funded_ratio,
    reported_rate,
    market_rate,
    estimated_duration_share
FROM sums
LEFT JOIN missing
    ON missing.state IS NOT DISTINCT FROM sums.state
    AND (missing.fiscal_year, missing.benefit, missing.basis) = (sums.fiscal_year, sums.benefit, sums.basis)
ORDER BY ALL
