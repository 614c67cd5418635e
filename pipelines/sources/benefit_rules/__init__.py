"""Tables of benefit rules, of which the cost-of-living adjustment (COLA) is read."""
