"""Governments' audits in the Federal Audit Clearinghouse."""
