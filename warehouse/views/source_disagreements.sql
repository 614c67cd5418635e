-- Where a second source differs from the chosen filing: by over 0.5% in liability or assets, or in the discount rate.
SELECT
    plan_id, plan_name, state, fiscal_year,
    chosen.source,
    other.source AS other_source,
    chosen.liability_usd,
    other.liability_usd AS other_liability_usd,
    other.liability_usd / chosen.liability_usd - 1 AS liability_gap,
    chosen.assets_usd,
    other.assets_usd AS other_assets_usd,
    other.assets_usd / nullif(chosen.assets_usd, 0) - 1 AS assets_gap,
    chosen.discount_rate,
    other.discount_rate AS other_discount_rate,
    chosen.file, chosen.row, chosen.page,
    other.file AS other_file,
    other.row AS other_row,
    other.page AS other_page
FROM filings AS chosen
JOIN filings AS other USING (plan_id, fiscal_year)
JOIN plans USING (plan_id)
WHERE chosen.is_chosen AND NOT other.is_chosen
    AND (
        abs(other.liability_usd - chosen.liability_usd) > 0.005 * chosen.liability_usd
        OR abs(other.assets_usd - chosen.assets_usd) > 0.005 * chosen.assets_usd
        OR abs(other.discount_rate - chosen.discount_rate) > 0.00005
    )
ORDER BY plan_id, fiscal_year, other_source
