"""The Texas Pension Review Board: Data Center downloads, and the tables of its Guide and reports."""
