"""Third, decide what a table means: its plan, date, unit, rate and who owes it."""
