-- current_accrued_values added up: one row per state, and one for the nation.
WITH sums AS (
    SELECT
        CASE WHEN grouping(state) = 1 THEN 'US' ELSE state END AS area,
        max(as_of) AS as_of,
        count(*) AS plans_with_abo,
        sum(assets_usd)::BIGINT AS assets_usd,
        sum(market_liability_usd)::BIGINT AS market_liability_usd,
        sum(market_abo_usd)::BIGINT AS market_abo_usd,
        sum(market_abo_low_usd)::BIGINT AS low_usd,
        sum(market_abo_high_usd)::BIGINT AS high_usd
    FROM current_accrued_values
    GROUP BY ROLLUP (state)
),
-- Plans' errors partly cancel. The area's fullest year shows by how much.
fullest AS (
    SELECT area, market_abo_low_usd / market_abo_usd AS low, market_abo_high_usd / market_abo_usd AS high
    FROM accrued_totals
    QUALIFY row_number() OVER (PARTITION BY area ORDER BY plans_with_abo DESC, fiscal_year DESC) = 1
)
SELECT
    area,
    as_of,
    plans_with_abo,
    assets_usd,
    market_liability_usd,
    market_abo_usd,
    coalesce(round(market_abo_usd * low)::BIGINT, low_usd) AS market_abo_low_usd,
    coalesce(round(market_abo_usd * high)::BIGINT, high_usd) AS market_abo_high_usd,
    market_abo_usd - assets_usd AS market_abo_unfunded_usd
FROM sums
LEFT JOIN fullest USING (area)
WHERE area IS NOT NULL AND plans_with_abo > 0
ORDER BY area
