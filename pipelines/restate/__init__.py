"""Restates plan-years at market value: durations, curves, every basis and method, and what is derived from them."""
