"""Rates and dates as people write them."""

import datetime as dt
import re
from decimal import Decimal

from models.errors import InputError

PERCENTAGE = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)) ?%")


def parse_rate(rate: str | float, name: str = "the rate") -> float:
    """The fraction that `rate` stands for. "1.1%" gives exactly 0.011; a number without % is already a fraction."""
    text = str(rate).strip().replace("\N{MINUS SIGN}", "-")
    if percentage := PERCENTAGE.fullmatch(text):
        return float(Decimal(percentage[1]) / 100)
    try:
        if abs(fraction := float(text)) < float("inf"):
            return fraction
    except ValueError:
        pass
    raise InputError(f"{name} must be a fraction or a percentage, such as 0.04 or 4% (found {rate})")


def parse_date(day: str | dt.date, name: str) -> dt.date:
    if isinstance(day, dt.date):
        return dt.date(day.year, day.month, day.day)
    try:
        return dt.date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(f"{name} must be a date such as 2025-06-30 (found {day})") from None
