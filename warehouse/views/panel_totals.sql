-- Texas and Missouri pensions over a fixed panel, as in Figures 3 and 4 of PERC's study: the plans that are restated in
-- every year from panel_first_year to panel_last_year. There is a panel for each span of two to ten years.
WITH restated AS (
    SELECT
        *,
        -- The same for all years of one unbroken run.
        fiscal_year - row_number() OVER (PARTITION BY plan_id, basis, method ORDER BY fiscal_year) AS run
    FROM restatements
    JOIN plan_groups USING (plan_id)
    WHERE in_totals
),
-- Plans with the same run are in the same panels, so they are added up first.
runs AS (
    SELECT
        state, fiscal_year, basis, method, run_first_year, run_last_year,
        count(*) AS plans,
        sum(reported_liability_usd) AS reported,
        sum(assets_usd) AS assets,
        sum(market_liability_usd) AS market,
        sum(reported_unfunded_usd) AS reported_unfunded,
        sum(market_unfunded_usd) AS market_unfunded,
        sum(reported_rate * reported_liability_usd) AS reported_interest,
        sum(market_rate * market_liability_usd) AS market_interest
    FROM (
        SELECT *, min(fiscal_year) OVER own_run AS run_first_year, max(fiscal_year) OVER own_run AS run_last_year
        FROM restated
        WINDOW own_run AS (PARTITION BY plan_id, basis, method, run)
    )
    GROUP BY ALL
),
spans AS (
    SELECT
        runs.*,
        fiscal_year - years_in AS panel_first_year,
        panel_first_year + years - 1 AS panel_last_year
    FROM runs, range(2, 11) AS lengths (years), range(10) AS places (years_in)
    WHERE years_in < years AND panel_first_year >= run_first_year AND panel_last_year <= run_last_year
)
SELECT
    state, panel_first_year, panel_last_year, fiscal_year, basis, method,
    sum(plans)::BIGINT AS plans_covered,
    sum(reported)::BIGINT AS reported_liability_usd,
    sum(assets)::BIGINT AS assets_usd,
    sum(market)::BIGINT AS market_liability_usd,
    sum(reported_unfunded)::BIGINT AS reported_unfunded_usd,
    sum(market_unfunded)::BIGINT AS market_unfunded_usd,
    sum(assets) / sum(reported) AS reported_funded_ratio,
    sum(assets) / sum(market) AS market_funded_ratio,
    round(sum(reported_interest) / sum(reported), 6) AS reported_rate,
    round(sum(market_interest) / sum(market), 6) AS market_rate
FROM spans
GROUP BY ALL
ORDER BY ALL
