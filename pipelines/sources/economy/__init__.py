"""State GDP, households and own-source revenue: the denominators of state totals."""
