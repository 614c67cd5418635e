"""Actuarial valuations, and the COLA that a valuation or a note assumes."""
