-- The headline: each plan and year on the Treasury curve by the cashflow method, with the plan's own columns.
-- Where plans are parts of one another it holds one level only, so a plain sum() of one benefit is right.
SELECT plans.*, restatements.* EXCLUDE (plan_id)
FROM restatements
JOIN plans USING (plan_id)
WHERE basis = 'treasury' AND method = 'cashflow' AND in_totals
