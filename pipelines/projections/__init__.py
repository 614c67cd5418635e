"""Funding projections of real and model plans: their inputs, scenarios, reports and steps."""
