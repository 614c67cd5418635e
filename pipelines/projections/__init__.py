"""Funding projections of real and model plans: their inputs, scenarios, reports and steps."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "examples"
