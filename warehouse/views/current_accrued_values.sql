-- The estimated accrued liability (ABO) beside current_values: one row per pension plan.
WITH newest AS (
    SELECT * FROM accrued_values
    WHERE market_abo_usd > 0
    QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)
),
typical AS (
    SELECT
        median(own_abo_ratio) AS own_abo_ratio,
        median(abo_elasticity) AS abo_elasticity,
        min(market_abo_low_usd / market_abo_usd) AS low,
        max(market_abo_high_usd / market_abo_usd) AS high
    FROM newest
),
today AS (
    SELECT
        plan_id,
        priced.state,
        priced.as_of,
        priced.assets_usd,
        priced.market_liability_usd,
        priced.market_liability_usd * least(
            1,
            coalesce(newest.own_abo_ratio, typical.own_abo_ratio) * pow(
                priced.market_liability_usd / priced.rolled_liability_usd, coalesce(newest.abo_elasticity, typical.abo_elasticity)
            )
        ) AS abo,
        coalesce(newest.market_abo_low_usd / newest.market_abo_usd, typical.low) AS low,
        coalesce(newest.market_abo_high_usd / newest.market_abo_usd, typical.high) AS high
    FROM current_values AS priced
    LEFT JOIN newest USING (plan_id)
    CROSS JOIN typical
    WHERE priced.benefit = 'pension' AND priced.rolled_liability_usd > 0 AND priced.market_liability_usd > 0
        AND typical.own_abo_ratio IS NOT NULL
)
SELECT
    plan_id,
    state,
    as_of,
    assets_usd,
    market_liability_usd,
    round(abo)::BIGINT AS market_abo_usd,
    round(abo * low)::BIGINT AS market_abo_low_usd,
    round(abo * high)::BIGINT AS market_abo_high_usd,
    round(abo)::BIGINT - assets_usd AS market_abo_unfunded_usd
FROM today
ORDER BY plan_id
