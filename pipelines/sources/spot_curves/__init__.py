"""Spot curves that the user supplies, such as Treasury's HQM corporate curve or FTSE's pension curve."""
