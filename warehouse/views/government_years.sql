-- Each government's debt year by year, once for each source that gives it: one row per government, year, benefit,
-- debt_source and basis. A balance sheet has no basis. A report's row leaves out its component units, and says whether
-- the report ties out to its own statement of net position. The sources overlap: never add them.
WITH reports AS (
    SELECT
        government_id, report_year, benefit, 'report' AS debt_source, basis,
        count(market_unfunded_usd) AS plans_covered,
        count(*) - count(market_unfunded_usd) AS plans_missing,
        sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
        sum(reported_unfunded_usd) FILTER (market_unfunded_usd IS NULL)::BIGINT AS not_restated_usd,
        sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
        sum(market_unfunded_low_usd)::BIGINT AS market_unfunded_low_usd,
        sum(market_unfunded_high_usd)::BIGINT AS market_unfunded_high_usd,
        arg_max(file_sha256, (abs(reported_unfunded_usd), file_sha256)) AS file_sha256,
        arg_max(file, (abs(reported_unfunded_usd), file_sha256)) AS file
    FROM sponsor_restatements
    WHERE owed_by = 'sponsor' AND component_unit IS NULL
    GROUP BY ALL
)
SELECT
    reports.*, page, NULL::BIGINT AS row, tied_out,
    if(benefit = 'opeb', unexplained_opeb_usd, unexplained_pension_usd) AS unexplained_usd,
    reason
FROM reports LEFT JOIN report_ties USING (file_sha256)
UNION ALL BY NAME
SELECT
    government_id, fiscal_year AS report_year, benefit, 'plans' AS debt_source, basis,
    count(*) AS plans_covered,
    sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
    sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
    sum(market_liability_low_usd - assets_usd)::BIGINT AS market_unfunded_low_usd,
    sum(market_liability_high_usd - assets_usd)::BIGINT AS market_unfunded_high_usd
FROM restatements JOIN government_plans USING (plan_id) JOIN plans USING (plan_id)
WHERE method = 'cashflow' AND in_totals AND is_sole_sponsor
GROUP BY ALL
HAVING bool_or(source != 'report')
UNION ALL BY NAME
SELECT
    government_id, fiscal_year AS report_year, benefit, 'balance_sheet' AS debt_source,
    if(benefit = 'opeb', coalesce(net_opeb_liability_usd, 0) - coalesce(net_opeb_asset_usd, 0),
        coalesce(net_pension_liability_usd, 0) - coalesce(net_pension_asset_usd, 0)) AS reported_unfunded_usd,
    file_sha256, file, page, row
FROM sponsor_liabilities JOIN governments USING (sponsor_id), (VALUES ('pension'), ('opeb')) AS benefits (benefit)
WHERE if(benefit = 'opeb', coalesce(net_opeb_liability_usd, net_opeb_asset_usd),
    coalesce(net_pension_liability_usd, net_pension_asset_usd)) IS NOT NULL
