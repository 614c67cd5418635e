"""State GDP, households, population and own-source revenue: the denominators of state totals."""
