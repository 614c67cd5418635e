"""Annual financial reports in PDF, as a source of filings."""
