"""What each government owes, from its own report, at market value."""
