-- Assets and returns from Missouri's quarterly reports: one row per plan and quarter. Assets are as printed, so a sum
-- ties to the report's total and counts a pooled fund twice.
SELECT plan_id, missouri_quarters.* EXCLUDE (source_key)
FROM missouri_quarters
JOIN plan_sources USING (source_key)
WHERE source = 'missouri_jcper'
ORDER BY quarter_end, plan_name
