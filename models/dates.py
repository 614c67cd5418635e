"""A date as people give it."""

import datetime as dt

from models.errors import InputError


def parse_date(day: str | dt.date, name: str) -> dt.date:
    if isinstance(day, dt.date):
        return dt.date(day.year, day.month, day.day)
    try:
        return dt.date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(f"{name} must be a date such as 2025-06-30 (found {day})") from None
