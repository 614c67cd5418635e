-- Each reporting government's pension and OPEB debt, plan by plan, as reported and on the Treasury curve, with file and
-- page. A row without a market value gives the reason. Never add these to plan totals: they are the same dollars.
SELECT * EXCLUDE (basis)
FROM sponsor_restatements
WHERE basis = 'treasury' AND owed_by = 'sponsor'
