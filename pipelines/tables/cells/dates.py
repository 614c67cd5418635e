"""Dates as people and spreadsheets write them."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable
from typing import Literal

from pipelines.tables.cells.numbers import Unreadable, without_footnote

DateOrder = Literal["month_first", "day_first"]

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_TIME = re.compile(r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)", re.ASCII)
_MONTH_ONLY = re.compile(r"(?P<year>\d{4})[-/m](?P<month>\d\d?)|(?P<month2>\d\d?)[-/](?P<year2>\d{4})", re.ASCII)
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?", re.ASCII)
_EXCEL_EPOCH = dt.date(1899, 12, 30)


def _bare(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", re.sub("[‐-―−]", "-", without_footnote(text).casefold())))


def _day(year: str, month: int | str, day: int | str | None) -> dt.date:
    """A month without a day stands for its last day. Two-digit years run from 1950 to 2049."""
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 50 else 1900)
    try:
        last = calendar.monthrange(full_year, int(month))[1]
        found = dt.date(full_year, int(month), last if day is None else int(day))
    except ValueError:
        raise Unreadable("is not a day of the calendar") from None
    if not 1800 <= found.year <= 2200:
        raise Unreadable("is not within the years 1800 to 2200")
    return found


def _spelled_out(text: str) -> dt.date:
    parts = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isdigit()]
    if len(months) == 1 and len(parts) == len(numbers) + 1:
        match [len(number) for number in numbers]:
            case [4]:
                return _day(numbers[0], months[0], None)
            case [4, 1 | 2]:
                return _day(numbers[0], months[0], numbers[1])
            case [1 | 2, 2 | 4]:
                return _day(numbers[1], months[0], numbers[0])
            case [1 | 2]:
                raise Unreadable("could be a month and day or a month and year; write the year in full")
    raise Unreadable("is not a date")


def parse_date(text: str, order: DateOrder | None = "month_first") -> dt.date:
    """With no `order`, a date such as 1/2/2024 is refused as ambiguous."""
    text = _bare(text)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in match.groups() if part)
        return _day(year, month, day)
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if order is None and needs_order(text):
            raise Unreadable("could have the month or the day first, and the other dates do not settle which")
        day_first = order == "day_first" or (order is None and first > 12)
        return _day(match[4], second, first) if day_first else _day(match[4], first, second)
    if match := _MONTH_ONLY.fullmatch(text):
        return _day(match["year"] or match["year2"], match["month"] or match["month2"], None)
    if _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + dt.timedelta(days=int(text[:5]))
    return _spelled_out(text)


def needs_order(text: str) -> bool:
    """True if swapping day and month gives another date."""
    match = _YEAR_LAST.fullmatch(_bare(text))
    return bool(match and int(match[1]) != int(match[3]) and max(int(match[1]), int(match[3])) <= 12)


def proven_orders(texts: Iterable[str]) -> set[DateOrder]:
    """The orders that dates such as 6/30/2024 prove. One stray date among ten of the other order is a slip."""
    found = [(int(match[1]), int(match[3])) for text in texts if (match := _YEAR_LAST.fullmatch(_bare(text)))]
    proofs: dict[DateOrder, int] = {
        "month_first": sum(first <= 12 < second for first, second in found),
        "day_first": sum(second <= 12 < first for first, second in found),
    }
    return {order for order, count in proofs.items() if count * 10 > max(proofs.values())}
