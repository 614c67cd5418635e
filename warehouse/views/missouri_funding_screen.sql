-- Missouri's watch list and the limits of RSMo 105.684: one row per pension plan and funding valuation, from the JCPER
-- or else the Public Plans Database. The columns that end in at_market_value are not the legal test.
WITH reported AS (
    SELECT
        'missouri_jcper' AS source, source_key, fiscal_year, liability_usd, smoothed_assets_usd, market_assets_usd,
        file, "row", page
    FROM missouri_statements
    WHERE statement = 'valuation' AND benefit = 'pension'
    UNION ALL
    SELECT
        'ppd', source_key, fiscal_year, funding_liability_usd, smoothed_assets_usd, market_assets_usd, file, "row", page
    FROM ppd_plan_years
    WHERE state = 'MO'
),
valuations AS (
    SELECT
        plan_id, fiscal_year + year_shift AS fiscal_year, source,
        liability_usd AS funding_liability_usd, smoothed_assets_usd, market_assets_usd,
        smoothed_assets_usd / liability_usd AS actuarial_funded_ratio,
        market_assets_usd / liability_usd AS market_assets_funded_ratio,
        file, "row", page
    FROM reported
    JOIN plan_sources USING (source, source_key)
    WHERE liability_usd > 0 AND coalesce(smoothed_assets_usd, market_assets_usd) IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY plan_id, fiscal_year + year_shift ORDER BY smoothed_assets_usd IS NULL, source, source_key
    ) = 1
)
SELECT
    plan_id, plan_name, fiscal_year, valuations.source,
    funding_liability_usd, smoothed_assets_usd, market_assets_usd, actuarial_funded_ratio, market_assets_funded_ratio,
    actuarial_funded_ratio < 0.70 AS on_watch_list,
    market_assets_funded_ratio < 0.70 AS on_watch_list_by_market_assets,
    actuarial_funded_ratio < 0.80 AS benefit_increase_barred,
    CASE WHEN benefit_increase_barred THEN 0 ELSE floor(smoothed_assets_usd / 0.75 - funding_liability_usd) END::BIGINT
        AS room_for_increase_usd,
    actuarial_funded_ratio < 0.60 AS faster_contributions_required,
    market_funded_ratio,
    market_funded_ratio < 0.70 AS watch_list_at_market_value,
    market_funded_ratio < 0.80 AS increase_barred_at_market_value,
    market_funded_ratio < 0.60 AS faster_contributions_at_market_value,
    file, "row", page
FROM valuations
JOIN plans USING (plan_id)
LEFT JOIN (FROM restatements WHERE basis = 'treasury' AND method = 'cashflow') USING (plan_id, fiscal_year)
ORDER BY plan_name, fiscal_year
