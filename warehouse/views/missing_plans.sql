-- The plans that a year's total on a basis lacks, with their size: those that report a liability or assets in some
-- year, but are not restated in this one, neither themselves nor through a part or a whole.
WITH counted AS (
    SELECT plan_id, fiscal_year, basis FROM restatements WHERE method = 'cashflow' AND in_totals
),
sizes AS (
    SELECT
        plan_id,
        fiscal_year,
        coalesce(
            last_value(liability_usd IGNORE NULLS) OVER (years ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW),
            first_value(liability_usd IGNORE NULLS) OVER (years ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
        ) AS nearest_liability_usd,
        coalesce(
            nearest_liability_usd,
            last_value(assets_usd IGNORE NULLS) OVER (years ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW),
            first_value(assets_usd IGNORE NULLS) OVER (years ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
        ) AS nearest_size_usd
    FROM (
        SELECT plan_id FROM plan_years GROUP BY ALL
        HAVING bool_or(in_totals AND liability_usd IS NOT NULL)
            OR (count(liability_usd) = 0 AND bool_or(in_totals AND assets_usd > 0))
    )
    CROSS JOIN (SELECT DISTINCT fiscal_year FROM plan_years)
    LEFT JOIN plan_years USING (plan_id, fiscal_year)
    WINDOW years AS (PARTITION BY plan_id ORDER BY fiscal_year)
),
uncounted AS (
    SELECT plan_id, fiscal_year, basis, nearest_liability_usd, nearest_size_usd
    FROM sizes
    CROSS JOIN (SELECT DISTINCT basis FROM counted)
    ANTI JOIN counted USING (plan_id, fiscal_year, basis)
),
accounted_for AS (
    SELECT relation.whole_plan_id AS plan_id, fiscal_year, basis
    FROM plan_relations AS relation
    JOIN counted USING (plan_id)
    WHERE relation.relation = 'sum'
    UNION
    SELECT relation.plan_id, fiscal_year, basis
    FROM plan_relations AS relation
    JOIN counted ON counted.plan_id = relation.whole_plan_id
),
lacking AS (
    SELECT * FROM uncounted ANTI JOIN accounted_for USING (plan_id, fiscal_year, basis)
)
SELECT plan_id, plan_name, state, benefit, fiscal_year, basis, nearest_liability_usd, nearest_size_usd
FROM lacking
JOIN plans USING (plan_id)
-- A missing whole stands for its missing parts.
ANTI JOIN (
    SELECT relation.plan_id, fiscal_year, basis
    FROM plan_relations AS relation
    JOIN lacking ON lacking.plan_id = relation.whole_plan_id
) USING (plan_id, fiscal_year, basis)
