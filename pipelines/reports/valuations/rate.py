"""The rate at which a valuation discounts, among the many rates of return that it mentions."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from pipelines.reports.disclosure import Figure
from pipelines.reports.text.numerals import PERCENT, fraction
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.entries import LDROM, Entry
from pipelines.reports.valuations.ldrom import ldrom_pages
from pipelines.reports.valuations.prose import sentences

_RETURN = (
    r"(?:(?:annual|net|long-term|future|average|expected) )*(?:investment )?(?:rates? of )?(?:investment )?"
    r"(?:return|earnings|yield)"
)
_INVESTMENT_RETURN = r"(?:investment (?:rate of )?return|rate of investment return)(?: rate)?"
_NAME = (
    rf"(?:discount(?:ed at| rate)|(?:valuation|assumed|actuarial) (?:rate of )?interest|assumed {_RETURN}"
    r"|(?:return|earnings|interest)(?: rate)? (?:assumption|assumed|(?:of the \w+ )?(?:is|are) assumed)"
    rf"|(?:{_INVESTMENT_RETURN}|interest rate|interest(?=:))(?=:? (?:pre-retirement:? )?\d)"
    # A return that is said to be compounded is the assumed one.
    rf"|{_INVESTMENT_RETURN}(?=[a-z :]{{1,40}}[\d.]+ ?(?:%|percent) (?:a year|per \w+),? compounded))"
)
_NAMED = re.compile(
    rf"{_NAME}(?:(?!\bfrom\b|\bby\b|inflation|salar|trend)[^%$\d]){{0,60}}?(?<![\d.-]){PERCENT}"
    rf"|(?<![\d.-]){PERCENT} (?:(?:annual|assumed|net|long-term) )*"
    rf"(?:discount rate|{_RETURN} assumption|assumed {_RETURN}|interest (?:rate )?assumption)"
)
_CHANGED = re.compile(
    rf"(?:{_NAME}|investment return)[^%$]{{0,50}}?from [\d.]+ ?(?:%|percent)[^%$]{{0,30}}? to {PERCENT}"
)
_ANOTHER_RATE = re.compile(
    r"\bprior\b|previous|last year|\bactual|\bif\b|would|credit|contribution balances|member contributions|\bdrop\b"
    r"|municipal bond|\b[tn][po]l\b|(?:pension|opeb) liability|terminat|sensitiv"
    r"|real (?:rate|return)|compared|fiscal year"
)
_LOWEST, _HIGHEST = 1.5, 9.5
_RIVAL = 0.6
_CHANGE = 1.5


def discount_rate(report: Report, pages: Sequence[int], entries: Sequence[Entry]) -> Figure | None:
    """Each page votes once for each rate that it calls the assumption. A close vote goes to review."""
    votes: dict[float, dict[int, float]] = defaultdict(dict)
    changes = list(_changes(report, pages))
    for page, rate, weight in (*_in_tables(report, entries), *_in_sentences(report, pages), *changes):
        if _LOWEST <= rate <= _HIGHEST:
            votes[rate][page] = max(weight, votes[rate].get(page, 0))
    if not votes:
        return None
    rate, *others = sorted(votes, key=lambda rate: sum(votes[rate].values()), reverse=True)
    own = votes[rate]
    page = max(sorted(own), key=lambda page: own[page] - ((page, rate, _CHANGE) in changes))
    if others and sum(votes[others[0]].values()) > _RIVAL * sum(own.values()):
        doubt = f"the discount rate may be {rate:g}% or, as page {min(votes[others[0]])} has it, {others[0]:g}%"
        return Figure("discount_rate", fraction(rate), page, reason=doubt)
    repeats = (
        f"{len(own)} pages give it as the assumption" if len(own) > 1 else "no other rate is given as the assumption"
    )
    return Figure("discount_rate", fraction(rate), page, witness=repeats)


def _in_tables(report: Report, entries: Sequence[Entry]) -> Iterator[tuple[int, float, float]]:
    stated = [one for one in entries if one.kind == "rate" and one.is_current is not False and not one.is_other_basis]
    for entry in stated:
        line = [one for one in stated if (one.page, one.position) == (entry.page, entry.position)]
        # Beside the valuation's results, "investment return" may be the year's actual one.
        is_assumed = re.search("assum|discount|interest", entry.label) or round(entry.value * 100) % 5 == 0
        if is_assumed and (entry.is_current or len({one.value for one in line}) == 1):
            is_named = re.search("assum|discount|valuation", entry.label) or "assumptions" in report.lowered[entry.page]
            yield entry.page, entry.value, 2 if is_named else 1


def _in_sentences(report: Report, pages: Sequence[int]) -> Iterator[tuple[int, float, float]]:
    for page, sentence in _sentences(report, pages):
        for found in _NAMED.finditer(sentence):
            before = sentence[max(0, found.start() - 90) : found.end()]
            is_column = re.match(r" [\d.]+ ?%", sentence[found.end() :])
            if not (_ANOTHER_RATE.search(before) or is_column or "from " in before[-12:]):
                yield page, float(found[1] or found[2]), 2 if "discount" in found[0] else 1


def _changes(report: Report, pages: Sequence[int]) -> Iterator[tuple[int, float, float]]:
    """Only the last on each page, for a history of changes ends with the rate in use."""
    last = {
        page: float(rate)
        for page, sentence in _sentences(report, pages)
        for rate in _CHANGED.findall(sentence)
        if not re.search(r"\bif\b|would|will\b", sentence)
    }
    return ((page, rate, _CHANGE) for page, rate in last.items())


def _sentences(report: Report, pages: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Without the section on the low-default-risk measure, whose rate is called the discount rate too."""
    apart = ldrom_pages(report, pages)
    for page in pages:
        if page not in apart or LDROM.search(report.lowered[page]):
            yield from takewhile(lambda one: not LDROM.search(one[1]), sentences(report, [page]))
