-- What each government owes, from the rows of government_debts that are its own: one row per government and benefit.
-- The reported debt is that of all its plans; not_restated_usd is the part that the market values leave out. Where
-- debt_source is plans, it lacks the government's shares of statewide systems. Never add these to plan totals.
SELECT
    government_id, government_name, state, benefit, debt_source,
    max(report_year) AS report_year,
    count(current_unfunded_usd) AS plans_covered,
    count(*) - count(current_unfunded_usd) AS plans_missing,
    sum(reported_unfunded_usd)::BIGINT AS reported_unfunded_usd,
    sum(reported_unfunded_usd) FILTER (market_unfunded_usd IS NULL)::BIGINT AS not_restated_usd,
    sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
    sum(market_unfunded_low_usd)::BIGINT AS market_unfunded_low_usd,
    sum(market_unfunded_high_usd)::BIGINT AS market_unfunded_high_usd,
    max(as_of) AS as_of,
    sum(current_unfunded_usd)::BIGINT AS current_unfunded_usd,
    sum(current_unfunded_low_usd)::BIGINT AS current_unfunded_low_usd,
    sum(current_unfunded_high_usd)::BIGINT AS current_unfunded_high_usd,
    bool_or(is_estimate) AS is_estimate,
    bool_and(tied_out) AS tied_out
FROM government_debts
LEFT JOIN (SELECT file_sha256, tied_out, 'report' AS debt_source FROM report_ties) USING (file_sha256, debt_source)
WHERE in_totals
GROUP BY ALL
