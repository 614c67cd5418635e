-- Texas's triggers for a funding soundness restoration plan (Government Code 802.2015): one row per valuation from the
-- Pension Review Board. It sees only the valuations that are loaded, and takes a plan whose last two are two or three
-- years apart to be valued less often than yearly. due_at_market_value is not the legal test.
WITH valuations AS (
    SELECT
        plan_id, fiscal_year + year_shift AS fiscal_year, measurement_date, amortization_years, amortization_is_infinite,
        CASE WHEN amortization_is_infinite THEN 'inf'::DOUBLE ELSE amortization_years END AS period,
        coalesce(smoothed_assets_usd / nullif(liability_usd, 0), printed_funded_ratio) AS actuarial_funded_ratio,
        coalesce(measurement_date, make_date(fiscal_year, 12, 31)) AS valued_on,
        file, "row", page
    FROM texas_statements
    JOIN plan_sources USING (source_key)
    WHERE source = 'texas_prb' AND statement = 'valuation' AND benefit = 'pension'
    QUALIFY row_number() OVER (
        PARTITION BY plan_id, fiscal_year + year_shift ORDER BY period IS NULL, prb_id IS NULL, source_key
    ) = 1
),
histories AS (
    SELECT
        *,
        fiscal_year - lag(fiscal_year) OVER plan AS years_since_last,
        CASE WHEN years_since_last <= 3 THEN lag(period) OVER plan END AS last_period,
        CASE WHEN fiscal_year - lag(fiscal_year, 2) OVER plan <= 4 THEN lag(period, 2) OVER plan END AS period_before,
        CASE WHEN valued_on < DATE '2021-09-01' THEN 40 ELSE 30 END::DOUBLE AS period_limit_years
    FROM valuations
    WINDOW plan AS (PARTITION BY plan_id ORDER BY fiscal_year)
),
runs AS (
    SELECT
        *,
        -- The shortest period among as many valuations as the law looks at. It is zero if there are too few.
        least(period, coalesce(last_period, 0), CASE WHEN years_since_last = 1 THEN coalesce(period_before, 0) END)
            AS shortest_period
    FROM histories
    WHERE period IS NOT NULL
)
SELECT
    plan_id, plan_name, runs.fiscal_year, runs.measurement_date,
    amortization_years, amortization_is_infinite, actuarial_funded_ratio, period_limit_years,
    CASE
        WHEN period <= period_limit_years THEN 0
        WHEN coalesce(last_period, 0) <= period_limit_years THEN 1
        WHEN coalesce(period_before, 0) <= period_limit_years THEN 2
        ELSE 3
    END::BIGINT AS valuations_over_limit,
    shortest_period > 30 OR period > 40 OR (period > 30 AND actuarial_funded_ratio < 0.65) AS due_under_2025_rules,
    CASE WHEN valued_on < DATE '2025-09-01' THEN shortest_period > period_limit_years ELSE due_under_2025_rules END
        AS restoration_plan_due,
    market_funded_ratio,
    shortest_period > 30 OR period > 40 OR (period > 30 AND market_funded_ratio < 0.65) AS due_at_market_value,
    file, "row", page
FROM runs
JOIN plans USING (plan_id)
LEFT JOIN (FROM restatements WHERE basis = 'treasury' AND method = 'cashflow') USING (plan_id, fiscal_year)
ORDER BY plan_name, runs.fiscal_year
