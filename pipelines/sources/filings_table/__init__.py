"""Filings tables: GASB figures that a user has collected, one row per plan and year."""
