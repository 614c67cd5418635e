"""The date at which a table's liability was measured."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator

from pipelines.reports.balances.schedules import places_of
from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.plan_lists import rows_by_plan
from pipelines.reports.meaning.wording import leaning
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import DATE, date_of, dates_in
from pipelines.reports.text.pages import Report

# Each way of stating the date, and how far it can be trusted.
_MEASURED = [
    (re.compile(pattern), weight)
    for pattern, weight in (
        (rf"measured (?:as of|at|on) (?:the )?({DATE})", 3.0),
        (rf"measurement date\b[a-z ():,-]{{0,45}}?({DATE})", 2.0),
        (rf"measurement (?:period|year) end(?:ed|ing) ({DATE})", 1.5),
        (rf"components of the net (?:pension|opeb) liability (?:[a-z()']+ ){{0,6}}?(?:at|as of) ({DATE})", 0.9),
        (rf"rolled[ -]forward (?:[a-z]+ ){{0,6}}?to ({DATE})", 1.0),
    )
]
_BEFORE_MEASUREMENT = re.compile(rf"({DATE}),? \(?(?:the )?(?:most recent )?$")
_EARLIER = re.compile(r"(?:from|over|to) (?:its|the) (?:\S+ ){1,3}$|prior|previous|subsequent|after the")
_ROW_OF_DATES = re.compile(rf"(?: {DATE})+")
_ROLLED = re.compile(rf"measured as of {DATE},? and (?:was |then )?rolled[ -]forward to ({DATE})")
_NEXT_NOTE = re.compile(r"(?im)^(?:note \d|plan description|general information)|opeb|post-?employment")
_LIABILITY_AT = re.compile(rf"(?:net|total) (?:opeb|pension) liabilit\w+ (?:as of|at) ({DATE})")
_LONGEST_LAG = dt.timedelta(days=750)


def measurement_date(
    report: Report,
    context: Context,
    benefit: str,
    qualifier: str,
    year_end: dt.date | None,
    balance_date: dt.date | None,
) -> dt.date | None:
    """The date that the plan's note states most firmly; None if it states none."""
    if qualifier and (listed := next(filter(None, rows_by_plan(context, qualifier, "measurement date", DATE)), None)):
        return date_of(listed)
    notes = (
        (True, f"{context.section} {context.table_text}"),
        (True, _after_amount(report, context)),
        (False, f"{context.text} {context.table_text}"),
        (True, _NEXT_NOTE.split(context.after)[0]),
    )
    for is_own, note in notes:
        text = _ROLLED.sub(r"measured as of \1", flat(note).lower())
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


def _after_amount(report: Report, context: Context) -> str:
    """The paragraphs that report the middle amount, which may follow the table."""
    amount, page = abs(context.printed.middle), context.printed.page
    text = flat(" ".join(report.texts[near] for near in report.around(page, 0, 3)))
    return " ".join(re.findall(rf"of \$ ?\(?{amount:,.0f}(?!,?\d)[^$]{{0,900}}", text))


def _stated_dates(text: str) -> Iterator[tuple[dt.date, float, str]]:
    def sentence(start: int, end: int) -> str:
        return text[max(text.rfind(". ", 0, start), start - 160, 0) : end]

    for pattern, weight in _MEASURED:
        for found in pattern.finditer(text):
            is_earlier = _EARLIER.search(text[max(0, found.start() - 40) : found.start()])
            row = _ROW_OF_DATES.match(text, found.end())
            if (date := date_of(found[1])) and not is_earlier and (not row or set(dates_in(row[0])) == {date}):
                yield date, weight, sentence(*found.span())
    for found in re.finditer(r"measurement(?: date|[:.,])", text):
        before = text[max(0, found.start() - 45) : found.start()]
        if (dated := _BEFORE_MEASUREMENT.search(before)) and (date := date_of(dated[1])):
            yield date, 1.0, sentence(*found.span())


def likely_date(context: Context, rate: float | None, year_end: dt.date | None) -> dt.date | None:
    """For a note that states no measurement date: the day of its discount rate, or of its table or liability."""
    note = flat(context.section).lower()
    of_rate = re.findall(rf"(?<![\d.]){100 * rate:.2f} ?(?:%|percent)[a-z ]{{0,12}} ({DATE})", note) if rate else []
    for text in (" ".join(of_rate), context.own_words, " ".join(_LIABILITY_AT.findall(note)), context.lead):
        dates = [date for date in dates_in(text) if not year_end or dt.timedelta() <= year_end - date <= _LONGEST_LAG]
        if dates:
            return max(dates)
    return year_end


def scheduled_date(report: Report, dollars: int, stated: dt.date | None, year_end: dt.date | None) -> dt.date | None:
    """The supplementary schedule's date, in place of none or of one that was left in the note from last year.

    GASB 68 and 75 allow no measurement before the end of the employer's previous year.
    """
    if year_end is None or (stated and (year_end - stated).days <= 366):
        return stated
    dates = (place.measurement_date for place in places_of(report, dollars))
    return next((date for date in dates if date and 0 <= (year_end - date).days <= 366), stated)
