-- Texas and Missouri pensions by class of plan, as in Table 1 of PERC's study: one row per state, year, class, basis
-- and method. It covers the plans restated in the year, so compare years in panel_totals.
WITH sums AS (
    SELECT
        state, fiscal_year, plan_group, basis, method,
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
    WHERE in_totals
    GROUP BY ALL
)
SELECT
    *,
    assets_usd / nullif(sum(assets_usd) OVER all_classes, 0) AS share_of_assets,
    reported_liability_usd / sum(reported_liability_usd) OVER all_classes AS share_of_reported_liability,
    reported_unfunded_usd / nullif(sum(reported_unfunded_usd) OVER all_classes, 0) AS share_of_reported_unfunded
FROM sums
WINDOW all_classes AS (PARTITION BY state, fiscal_year, basis, method)
ORDER BY ALL
