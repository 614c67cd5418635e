"""Runs the cohort model on the warehouse's plans, and prices reforms."""
