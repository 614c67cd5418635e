"""The measurement date and the actuarial assumptions that the note gives for a table's plan."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator

from pipelines.reports.context import Context, flat
from pipelines.reports.numerals import DATE, PERCENT, date_of, dates_in, fraction
from pipelines.reports.wording import leaning

# Each way of stating the date, and how far it can be trusted.
_MEASURED = [
    (re.compile(pattern), weight)
    for pattern, weight in (
        (rf"measured (?:as of|at|on) (?:the )?({DATE})", 3.0),
        (rf"measurement date\b[a-z ():,-]{{0,45}}?({DATE})", 2.0),
        (rf"measurement (?:period|year) end(?:ed|ing) ({DATE})", 1.5),
        (rf"rolled[ -]forward (?:[a-z]+ ){{0,6}}?to ({DATE})", 1.0),
    )
]
_BEFORE_MEASUREMENT = re.compile(rf"({DATE}),? \(?(?:the )?(?:most recent )?$")
_EARLIER = re.compile(r"(?:from|over|to) (?:its|the) (?:\S+ ){1,3}$|prior|previous|subsequent|after the")
_ROW_OF_DATES = re.compile(rf" (?:{DATE})")
_LONGEST_LAG = dt.timedelta(days=750)
_NOT_PRICES = r"(?<!wage )(?<!medical )(?<!care )(?<!salary )(?<!cost )(?<!health )"
_INFLATION = re.compile(
    rf"{_NOT_PRICES}inflation(?: rate| assumption| component|\W{{1,3}}cpi\W?)*"
    rf"(?: (?:of|at|was|is))?[ :.,=-]*{PERCENT}(?! ?\d)"
    rf"|{PERCENT} (?:for )?(?:price |general )?inflation"
)
_BOND = re.compile(
    rf"(?:municipal bond|bond buyer|20-year (?:tax.exempt )?(?:municipal|general obligation))"
    rf"(?:[^.%]|\.(?=[a-z.]))(?:[^.%]){{0,90}}?(?<![\d.]){PERCENT}"
)
_DISCOUNT = re.compile(
    rf"(?:discount|interest) rate(?: assumption)?(?:(?!trend|lower|higher|from|that is)[^.%]){{0,110}}?"
    rf"(?<![\d.]){PERCENT}(?![a-z])|{PERCENT} (?:single )?discount rate"
)


def measurement_date(
    context: Context, benefit: str, qualifier: str, year_end: dt.date | None, balance_date: dt.date | None
) -> dt.date | None:
    """The date that the plan's note states most firmly; None if it states none."""
    for is_own, note in ((True, context.section), (False, context.text)):
        text = flat(f"{note} {context.table_text}").lower()
        if qualifier and (
            own := re.search(rf"measured (?:[^.]*?)({DATE}),? for (?:the )?{re.escape(qualifier.lower())}\b", text)
        ):
            return date_of(own[1])
        votes: dict[dt.date, float] = defaultdict(float)
        for date, weight, sentence in _stated_dates(text):
            if year_end and not dt.timedelta(days=-1) <= year_end - date <= _LONGEST_LAG:
                continue
            # Outside the plan's own note, a date must be said to be for OPEB before it is taken for it.
            fit = leaning(sentence) * (1 if benefit == "opeb" else -1)
            if fit > 0 or (fit == 0 and (is_own or benefit == "pension")):
                votes[date] += weight * (
                    6 if qualifier and re.search(rf"\b{re.escape(qualifier.lower())}\b", sentence) else 1
                )
        if balance_date:
            votes[balance_date] += 2.5
        if votes:
            return max(votes, key=lambda date: (votes[date], date))
    return None


def _stated_dates(text: str) -> Iterator[tuple[dt.date, float, str]]:
    def sentence(start: int, end: int) -> str:
        return text[max(text.rfind(". ", 0, start), start - 160, 0) : end]

    for pattern, weight in _MEASURED:
        for found in pattern.finditer(text):
            is_earlier = _EARLIER.search(text[max(0, found.start() - 40) : found.start()])
            if (date := date_of(found[1])) and not is_earlier and not _ROW_OF_DATES.match(text, found.end()):
                yield date, weight, sentence(*found.span())
    for found in re.finditer("measurement date", text):
        before = text[max(0, found.start() - 45) : found.start()]
        if (dated := _BEFORE_MEASUREMENT.search(before)) and (date := date_of(dated[1])):
            yield date, 1.0, sentence(*found.span())


def table_date(context: Context) -> dt.date | None:
    return max(dates_in(f"{context.own_words} {context.lead}"), default=None)


def discount_rate(context: Context) -> float | None:
    """For a table that prints no rate: the one in its lead-in, or the last in its note."""
    for text, pick in ((context.lead, 0), (flat(context.section[-9000:]), -1)):
        rates = [rate for found in _DISCOUNT.findall(text.lower()) if 1 != (rate := float(found[0] or found[1])) < 12]
        if rates:
            return fraction(rates[pick])
    return None


def inflation_rate(context: Context) -> float | None:
    found = _INFLATION.findall(flat(context.section).lower())
    rates = [rate for pair in found if 1 <= (rate := float(pair[0] or pair[1])) <= 5]
    stated = [float(pair[0]) for pair in found if pair[0] and float(pair[0]) in rates]
    return fraction((stated or rates)[0]) if rates else None


def municipal_bond_rate(context: Context) -> float | None:
    rates = [float(found) for found in _BOND.findall(flat(context.section).lower())]
    return next((fraction(rate) for rate in rates if 0.5 < rate < 5.2 and rate != 1), None)
