"""The Census Bureau's survey of public pensions: the outside measure of what our totals cover."""
