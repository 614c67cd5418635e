"""Recomputes figures from the literature with the functions that serve users."""
