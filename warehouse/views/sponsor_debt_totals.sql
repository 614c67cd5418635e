-- Each reporting government's pension and OPEB debt together, by report year and basis. A surplus in one plan offsets
-- the debt of another. Plans without a market value are left out of both sides, and counted apart.
-- Component units are in it; government_totals leaves them out.
SELECT
    state,
    sponsor_name,
    report_year,
    basis,
    count(market_unfunded_usd) AS plans_covered,
    count(reason) AS plans_missing,
    sum(reported_unfunded_usd) FILTER (reason IS NULL)::BIGINT AS reported_unfunded_usd,
    sum(market_unfunded_usd)::BIGINT AS market_unfunded_usd,
    sum(market_unfunded_low_usd)::BIGINT AS market_unfunded_low_usd,
    sum(market_unfunded_high_usd)::BIGINT AS market_unfunded_high_usd,
    sum(reported_unfunded_usd) FILTER (reason IS NOT NULL)::BIGINT AS not_restated_usd
FROM sponsor_restatements
WHERE owed_by = 'sponsor'
GROUP BY ALL
