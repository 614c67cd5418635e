"""Pension and OPEB disclosures, read from annual financial reports."""
