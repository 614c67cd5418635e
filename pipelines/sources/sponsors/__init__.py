"""Governments' pension and OPEB liabilities, compiled from their annual financial reports."""
