"""Links the reports from the PPD's library to their plans."""
