-- The actuary's own market value, the low-default-risk obligation measure (LDROM), beside ours on the Treasury curve.
-- They differ mostly by their rates: most actuaries take the yield of corporate or municipal bonds.
SELECT
    plan_id, plans.plan_name, plans.state, valued.fiscal_year, valued.measurement_date,
    valued.liability_usd, valued.discount_rate, ldrom_usd, ldrom_rate, ldrom_same_method,
    ours.market_liability_usd, ours.market_rate,
    valued.file, figures.page
FROM report_valuations AS valued
JOIN valuation_figures AS figures USING (file_sha256, disclosure)
JOIN (SELECT source_key, plan_id FROM plan_sources WHERE source = 'report') USING (source_key)
JOIN plans USING (plan_id)
LEFT JOIN (
    SELECT plan_id AS restated_id, fiscal_year, market_liability_usd, market_rate
    FROM restatements WHERE basis = 'treasury' AND method = 'cashflow'
) AS ours ON restated_id = plan_id AND ours.fiscal_year = valued.fiscal_year
WHERE figure = 'ldrom_usd' AND ldrom_usd IS NOT NULL AND valued.status = 'ok'
QUALIFY row_number() OVER (PARTITION BY plan_id, valued.fiscal_year ORDER BY valued.file, file_sha256) = 1
ORDER BY plan_id, valued.fiscal_year
