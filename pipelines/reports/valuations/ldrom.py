"""The low-default-risk obligation measure (LDROM) of Actuarial Standard of Practice No. 4, and its rate."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import log
from typing import NamedTuple

from pipelines.reports.disclosure import Figure
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import PERCENT, dates_in, fraction
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.entries import LDROM, LIABILITY, Entry
from pipelines.reports.valuations.prose import dollars_in, sentences

# Years. A plan with only old pensioners has about 6, and the youngest open plans a little over 20.
_DURATIONS = (5, 25)
# As multiples of the accrued liability. Without future raises, the measure can be the smaller.
_SIZES = (0.7, 3)
_RATES = (1, 7)
# In letters, of the 3,000 or so that a full page has.
_LOW_ON_PAGE = 1500
_NOT_THE_MEASURE = re.compile(
    r"unfunded|difference|savings|cost (?:to|of)|increase (?:of|by)|(?:increase|higher|greater|more|exceeds?)\w* by"
    r"|assets|present value of (?:all )?(?:future|projected)|normal cost|terminat|payroll"
)
_LAST_YEAR = re.compile(r"\bprior\b|previous|last year|(?:up|down|\w+creased|compared) (?:from|to|with)")
_RATE_WORDS = re.compile(r"discount|interest|yield|index|curve|\brate\b")
_METHODS = {
    "entry age": re.compile(r"entry.age"),
    "projected unit credit": re.compile(r"projected.unit.credit"),
    "unit credit": re.compile(
        r"(?<!projected.)unit.credit|accumulated (?:plan )?benefit|accrued benefit (?:cost )?method"
        r"|(?:no|without|not (?:include|reflect)\w*|exclud\w+) (?:any |projected )?future (?:salary|pay)"
    ),
}


class Measure(NamedTuple):
    figures: list[Figure]
    has_same_method: bool


class _Amount(NamedTuple):
    value: float
    precision: float
    unit: int
    page: int
    weight: int
    """0 for an amount that can only bear out another."""


def ldrom_pages(report: Report, pages: Sequence[int]) -> list[int]:
    """A section that begins low on a page runs on to the next."""
    found = set()
    for page in pages:
        mentions = list(LDROM.finditer(report.lowered[page]))
        if mentions and "table of contents" not in report.lowered[page]:
            found |= {page, page + 1} if mentions[0].start() > _LOW_ON_PAGE else {page}
    return sorted(found & set(pages))


def read_ldrom(
    report: Report,
    pages: Sequence[int],
    entries: Sequence[Entry],
    *,
    liability: float,
    assets: Sequence[float],
    rate: float | None,
    valued: dt.date | None,
) -> Measure | None:
    """None if the valuation prints no amount that could be the measure."""
    own = ldrom_pages(report, pages)
    printed = [*_in_tables(report, [one for one in entries if one.page in own]), *_in_sentences(report, own, valued)]

    def difference(amount: _Amount) -> _Amount | None:
        gaps = [abs(amount.value - other) for other in (liability, *assets)]
        near = (one for one in printed if one is not amount and one.value >= 100 * one.precision)
        return next(
            (one for one in near for gap in gaps if abs(gap - one.value) <= one.precision + amount.precision), None
        )

    def support(amount: _Amount) -> int:
        return amount.weight + 2 * bool(difference(amount))

    amounts = [
        one
        for one in printed
        if one.weight
        and _SIZES[0] <= one.value / liability <= _SIZES[1]
        and all(abs(one.value - other) > one.precision for other in (liability, *assets))
    ]
    if not amounts:
        return None
    first = max(amounts, key=support)
    same = [one for one in amounts if abs(one.value - first.value) <= max(one.precision, first.precision)]
    amount = min(same, key=lambda one: one.precision)
    rates = _rates(report, [page for page in own if abs(page - amount.page) <= 1] or own, entries, rate, valued)
    rates = rates or _rates(report, own, entries, rate, valued)
    has_same_method = _has_same_method(report, pages, own)

    doubt, witness = None, None
    if rival := next((one for one in amounts if one not in same and support(one) == support(first)), None):
        doubt = f"the LDROM may as well be ${rival.value:,.0f}, on page {rival.page}"
    elif not rates or rate is None:
        doubt = "no single discount rate was found for the LDROM" if rate else "the LDROM has no rate to be set against"
    elif len(rates) > 1 and rates[0][2] == rates[1][2]:
        doubt = f"the LDROM's rate may be {rates[0][0]:g}% or {rates[1][0]:g}%"
    elif has_same_method and amount.precision > abs(amount.value - liability) / 5:
        doubt = "the LDROM is rounded too roughly to give a duration within a tenth"
    else:
        duration = log(amount.value / liability) / (rate - fraction(rates[0][0]))
        # Another cost method takes away up to a fifth of the liability, and so hides the duration.
        if (_DURATIONS[0] if has_same_method else -_DURATIONS[1]) <= duration <= _DURATIONS[1]:
            witness = (
                f"it implies a duration of {duration:.1f} years" if has_same_method else "its size fits the liability"
            )
        else:
            doubt = f"the LDROM and its rate imply a duration of {duration:.1f} years, which no plan has"
    figures = [Figure("ldrom_usd", round(amount.value), amount.page, amount.unit, witness, doubt)]
    figures += [Figure("ldrom_rate", fraction(percent), page, None, witness, doubt) for percent, page, _ in rates[:1]]
    return Measure(figures, has_same_method)


def _in_tables(report: Report, entries: Sequence[Entry]) -> Iterator[_Amount]:
    for entry in entries:
        if entry.unit and entry.is_current is not False:
            is_named = bool(LDROM.search(f"{entry.label} {entry.heading}"))
            above = " ".join(row.line.text for row in report.rows(entry.page)[: entry.position]).lower()
            is_liability = entry.kind == "liability" or re.search("liabilit|obligation", entry.label)
            weight = 3 if is_named and (is_liability or LDROM.search(entry.label)) else 0
            weight = weight or (2 if is_liability and LDROM.search(above) else 0)
            is_other = _NOT_THE_MEASURE.search(entry.label) or (entry.kind == "other" and not LDROM.search(entry.label))
            yield _Amount(abs(entry.value), entry.precision, entry.unit, entry.page, 0 if is_other else weight)


def _in_sentences(report: Report, pages: Sequence[int], valued: dt.date | None) -> Iterator[_Amount]:
    for page, sentence in sentences(report, pages):
        start = 0
        for spoken in dollars_in(sentence):
            clause, start = sentence[start : spoken.start], spoken.end
            named = [found.end() for found in re.finditer(rf"{LDROM.pattern}|{LIABILITY}|liability", clause)]
            last = clause[max(0, named[-1] - 35) :] if named else clause
            is_other = _NOT_THE_MEASURE.search(last[-70:]) or re.match(
                r" (?:higher|more|greater|less)", sentence[start:]
            )
            is_old = _is_last_years(clause, sentence[start:], valued)
            weight = 3 if LDROM.search(clause) else 2 if LDROM.search(sentence) else int("liability" in sentence)
            yield _Amount(spoken.value, spoken.precision, spoken.unit, page, 0 if is_other or is_old else weight)


def _is_last_years(before: str, after: str, valued: dt.date | None) -> bool:
    dates = dates_in(after[:32]) if re.match(r"\)? (?:as of|at|on) ", after) else []
    if dates and valued:
        return (valued - dates[0]).days > 300
    return bool(_LAST_YEAR.search(before[-30:]) or re.match(r" (?:last year|in the (?:prior|previous))", after))


def _rates(
    report: Report, pages: Sequence[int], entries: Sequence[Entry], own: float | None, valued: dt.date | None
) -> list[tuple[float, int, int]]:
    """Percent, page and votes, the likeliest first."""
    votes: Counter[float] = Counter()
    places: dict[float, int] = {}
    old = {one.value for one in entries if one.page in pages and one.unit is None and one.is_current is False}
    old -= {one.value for one in entries if one.page in pages and one.is_current}
    for page, sentence in sentences(report, pages):
        start = 0
        for found in re.finditer(rf"(?<![\d.]){PERCENT}", sentence):
            before, after, percent = sentence[start : found.start()], sentence[found.end() :], float(found[1])
            start = found.end()
            is_other = re.search(r"inflation|salary|cola|cost.of.living|\bby $|payroll", before[-40:])
            if is_other or percent in old or _is_last_years(before, after, valued) or fraction(percent) == own:
                continue
            if _RATES[0] < percent <= _RATES[1] and _RATE_WORDS.search(sentence[: found.end() + 40][-260:]):
                is_named = LDROM.search(sentence[: found.end() + 120][-400:]) or re.search(
                    "index|curve|bond|treas", sentence
                )
                votes[percent] += 3 if is_named else 1
                places.setdefault(percent, page)
    return [(percent, places[percent], count) for percent, count in votes.most_common()]


def _has_same_method(report: Report, pages: Sequence[int], own: Sequence[int]) -> bool:
    """Unless its section names a cost method that is not the valuation's."""
    texts = [flat(report.lowered[page]) for page in own]
    section = " ".join(text[found.start() :] if (found := LDROM.search(text)) else text[:1500] for text in texts)
    rest = " ".join(flat(report.lowered[page]) for page in pages if page not in own)
    usual = max(
        _METHODS, key=lambda method: len(re.findall(method.replace(" ", "."), rest)) - (method == "unit credit")
    )
    return not any(words.search(section) for method, words in _METHODS.items() if method != usual)
