"""Numbers as a reader would say them."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from functools import lru_cache, wraps
from itertools import groupby
from typing import Any

_UNITS = ((1e12, "tn", " trillion"), (1e9, "bn", " billion"), (1e6, "m", " million"))
_BENEFITS = {"pension": "pension", "opeb": "retiree-health"}
_DENOMINATORS = {"gdp_usd": "GDP", "own_source_revenue_usd": "state and local own-source revenue"}
_GOVERNMENTS = {"state": "State government", "municipality": "City or town", "other": "Other government"}
_SOURCES = {
    "ppd": "Public Plans Database",
    "texas_prb": "Texas Pension Review Board",
    "missouri_jcper": "Missouri JCPER",
    "florida": "Florida Department of Management Services",
    "michigan": "Michigan Treasury",
    "treasury": "US Treasury",
    "report": "Financial report",
    "published": "Published study",
    "sponsors": "Governments’ balance sheets",
}


def _dash_for_null(show: Callable[[Any], str]) -> Callable[[Any], str]:
    @lru_cache(maxsize=1024, typed=True)  # a page says most figures several times
    @wraps(show)
    def shown(value: Any) -> str:
        return "–" if value is None else show(value + 0).replace("-", "−")  # the sum is never -0.0

    return shown


def _scaled(amount: float, in_words: bool) -> str:
    sign, size = "-" if amount < 0 else "", float(f"{abs(amount):.3g}")
    for unit, suffix, word in _UNITS:
        if size >= unit:
            decimals = 2 if size < 10 * unit else 1 if size < 100 * unit else 0
            return f"{sign}${size / unit:,.{decimals}f}{word if in_words else suffix}"
    return f"{sign}${size:,.0f}"


@_dash_for_null
def usd(amount: float) -> str:
    """Three digits: $1.23tn, $45.6bn, $789m, $12,300."""
    return _scaled(amount, in_words=False)


@_dash_for_null
def usd_words(amount: float) -> str:
    return _scaled(amount, in_words=True)


@_dash_for_null
def usd_exact(amount: float) -> str:
    return f"{'-' * (amount < 0)}${abs(amount):,.0f}"


@_dash_for_null
def usd_change(amount: float) -> str:
    return "+" * (amount > 0) + _scaled(amount, in_words=False)


@_dash_for_null
def percent(fraction: float) -> str:
    """Whole percents, but never 0% for something or 100% for less than all."""
    if 0 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 else f"{fraction:.0%}"


@_dash_for_null
def tenths(fraction: float) -> str:
    return f"{fraction:.1%}"


@_dash_for_null
def rate(fraction: float) -> str:
    return f"{fraction:.2%}"


@_dash_for_null
def figure(value: Any) -> str:
    """A number of any size and unit."""
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.5g}"


def day(date: dt.date | str | None) -> str:
    if date is None:
        return "–"
    date = dt.date.fromisoformat(date[:10]) if isinstance(date, str) else date
    return f"{date.day} {date:%B %Y}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def debt_or_surplus(unfunded: float) -> str:
    return f"a {'debt' if unfunded >= 0 else 'surplus'} of {usd_words(abs(unfunded))}"


def spans(years: Iterable[int]) -> str:
    """2001–2003, 2007."""
    pairs = enumerate(sorted(set(years)))
    runs = [[year for _, year in run] for _, run in groupby(pairs, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def place(row: dict[str, Any]) -> str:
    return ", ".join(filter(None, [row["file"], *(f"{name} {row[name]}" for name in ("page", "row") if row[name])]))


def benefit(name: str) -> str:
    return _BENEFITS[name]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def column_words(name: str | None) -> str:
    return (name or "").removesuffix("_usd").replace("_", " ")


def in_words(reason: str) -> str:
    """With the columns that it names spelt out. A file's name stays as it is."""
    return re.sub(r"(?<![\w-])[a-z]+(_[a-z]+)+(?![\w-]|\.\w)", lambda name: column_words(name[0]), reason)


def source_name(source: str) -> str:
    return _SOURCES.get(source) or sentence(column_words(source))


def denominator(name: str) -> str:
    return _DENOMINATORS.get(name, name)


def government_kind(government_type: str) -> str:
    return _GOVERNMENTS.get(government_type) or sentence(column_words(government_type))


FILTERS: tuple[Callable[..., str], ...] = (
    *(usd, usd_words, usd_exact, usd_change, percent, tenths, rate, figure, day, counted, debt_or_surplus, spans),
    *(place, benefit, sentence, column_words, in_words, source_name, denominator, government_kind),
)

# The rows of a table that sets market figures beside reported ones: label, the two columns, and their wording.
PAIRS = (
    ("Debt", "market_unfunded_usd", "reported_unfunded_usd", usd),
    ("Liability", "market_liability_usd", "reported_liability_usd", usd),
    ("Assets", "assets_usd", "assets_usd", usd),
    ("Funded ratio", "market_funded_ratio", "reported_funded_ratio", tenths),
    ("Discount rate", "market_rate", "reported_rate", rate),
    ("Debt per person", "market_unfunded_per_person_usd", "reported_unfunded_per_person_usd", usd),
    ("Debt per household", "market_unfunded_per_household_usd", "reported_unfunded_per_household_usd", usd),
    ("Debt as a share of GDP", "market_unfunded_to_gdp", "reported_unfunded_to_gdp", tenths),
    ("Debt as a share of revenue", "market_unfunded_to_revenue", "reported_unfunded_to_revenue", percent),
)
