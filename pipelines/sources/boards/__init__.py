"""What the state boards' sources share: one vocabulary, and one way from their tables to filings."""
