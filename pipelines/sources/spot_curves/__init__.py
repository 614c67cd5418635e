"""Corporate spot curves, such as Treasury's HQM curve or FTSE's pension curve."""
