-- The rebuilt payments behind current_values: one row per plan and year after as_of, paid at mid-year.
SELECT
    plan_id,
    as_of,
    years_ahead,
    round(today.rolled_liability_usd * exp(stream_a + stream_b * t + stream_c * t * t - (t / 65) ^ 4))::BIGINT
        AS rebuilt_payment_usd
FROM current_values AS today
JOIN plan_positions USING (plan_id)
CROSS JOIN (SELECT years_ahead, years_ahead - 0.5::DOUBLE AS t FROM range(1, 121) AS years (years_ahead))
WHERE position_date <= as_of AND coalesce(as_of < superseded_on, true) AND rebuilt_payment_usd > 0
ORDER BY plan_id, years_ahead
