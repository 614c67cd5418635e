"""Whether a report is an actuarial valuation, of which plan, and as of which day."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from models.states import state_code
from pipelines.reports.meaning import filer
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import DATE, DATES, date_of
from pipelines.reports.text.pages import Report

_FRONT_PAGES, _LONGEST_COVER = 6, 900
# The votes of a date on the cover, where every other page has one or two.
_ON_COVER = 50
_TITLE = re.compile(
    r"(?:actuarial|annual|funding|opeb|pension|biennial)\s+valuation|valuation\s+(?:report|as\s+of|results)"
    r"|(?:actuarial|actuary's)\s+report|report\s+of\s+the\s+actuary"
)
_ANOTHER_KIND = re.compile(
    r"official statement|financial (?:report|statements)|book.entry|auditor|experience (?:study|review)"
    r"|actuarial audit|agenda|minutes|request for proposal"
)
_PLAN = re.compile(
    r"(?i)\b(?:retirement|pensions?|annuity|opeb|benefits? (?:fund|trust|plan|program|association)|relief association"
    r"|post-?employment|retiree|(?:miscellaneous|safety) plan)\b"
)
_KINDS = "City|Town|Township|Village|Borough|County|Parish"
_GOVERNMENT = re.compile(
    rf"(?i)^(?:the )?(?:{_KINDS}|State|Commonwealth) of\b|\b(?:{_KINDS}|District|Authority)(?:,| of|$)"
)
_ENDS_PLACE = (
    r"(?=$|[,(]| (?:Employee|Police|Fire|General|Municipal|Retire|Pension|Public|Civil|Teacher|Other|OPEB|Post|Non"
    r"|Contributory|Defined|Misc|Safety|Sworn|Uniformed|Health))"
)
_LOCAL = (
    re.compile(rf"\b(?:City and County|{_KINDS}) of [A-Z][\w.' -]*?{_ENDS_PLACE}"),
    re.compile(rf"^[A-Z][\w.' -]*, (?:{_KINDS}) of\b"),
    re.compile(rf"^(?:(?!Retirement|Pension)[\w.'-]+ )+?(?:{_KINDS}|District|Authority)\b(?! (?:of|and)\b)"),
)
_ABOUT = re.compile(
    r"(?i)^.*\b(?:valuations?|report|review|summary|results|provided|prepared)"
    r"(?: (?!as )\w+)? (?:of|for|under)\b(?: the)?"
    r"|^(?:of|for) the\b(?= .*(?:retirement|pension))|^(?:re|subject):"
)
_AFTER_NAME = re.compile(
    rf"(?i)\s*(?:\b(?:\w+(?:th|st|nd|rd) )?(?:annual |funding )?(?:actuarial|valuation)\b|\bannual\b|\bas of\b|\bgasb\b"
    r"|\b(?:for (?:the )?)?(?:fiscal|plan) year|\bfor the year"
    rf"|{DATE}|\b20\d\d\b|\(|\|| - ).*"
)
_NO_NAME = re.compile(
    r"(?i)\b(?:board|trustees|director|consult\w*|inc|llc|prepared|exhibit|table|section|office)\b|[@:$%]"
)
_GENERIC = frozenset(
    "the of and for other post employment postemployment post-employment benefit benefits retirement pension pensions "
    "plan system fund trust opeb retiree health program".split()
)
_JOINS = re.compile(r"(?i)(?:\b(?:of|for|the|and)|&|['’]|employees?|public)$")
_VALUED = [
    (re.compile(pattern), weight)
    for pattern, weight in (
        (rf"valuation date\W{{1,3}}(?:of |is )?({DATE})(?! {DATE})", 2),
        (rf"valuation(?:(?!\bnext\b|ended|ending)[^.$%]){{0,110}}?\bas (?:of|at) ({DATE})", 1),
        (rf"({DATE}),? (?:annual |funding |opeb |actuarial )*valuation", 1),
    )
]
_STATE_NAME = re.compile(rf"\b(?:{filer.STATE_NAMES.pattern})\b(?! (?:county|township))")
_ADDRESSEE = re.compile(
    r"(?im)^.*(?:board|trustees|retirement|pension|city of).*\n(?:.*\n){0,4}?.*, ([A-Z]{2}|[A-Za-z ]+?) +\d{5}"
)


def front_pages(report: Report) -> list[int]:
    return [page for page in report.around(1, 0, _FRONT_PAGES - 1) if report.texts[page].strip()]


def is_valuation(report: Report) -> bool:
    """By its title, or by the actuary's letter where the cover is a picture. It costs other reports three pages."""
    first, *later = [report.lowered[page] for page in front_pages(report)[:3]] or [""]
    if (other := _ANOTHER_KIND.search(first)) and not _TITLE.search(first, 0, other.start()):
        return False
    if _TITLE.search(first, 0, _LONGEST_COVER if len(first) < _LONGEST_COVER else 300):
        return True
    text = " ".join([first, *later])
    return len(_TITLE.findall(text)) >= 3 and not re.search(r"official statement|auditor|gasb", text[:1000])


def valuation_date(report: Report) -> dt.date | None:
    front = front_pages(report)
    votes: Counter[dt.date] = Counter()
    for page in report.pages_with("valuation") if front else ():
        text = flat(report.lowered[page])
        found = {(date_of(one), weight) for pattern, weight in _VALUED for one in pattern.findall(text)}
        if page == front[0] and len(text) < _LONGEST_COVER:
            bare = re.findall(rf"(?:as of|as at|valuation|report|year (?:beginning|commencing)) ({DATE})", text)
            days = [day for day in map(date_of, DATES.findall(text)) if day and _may_end_a_year(day)]
            named = [day for day in (*map(date_of, bare), *(day for day, _ in found)) if day in days]
            # The day of issue, and the year that the valuation funds, both come later.
            found = {(day, 1) for day in days[:1]} if not named else {(min(named), _ON_COVER)}
        for day, weight in found:
            if day:
                votes[day] += weight
    # Reports often speak of the year before, but seldom of the next.
    return max((day for day, count in votes.items() if count > 0.6 * max(votes.values())), default=None)


def _may_end_a_year(day: dt.date) -> bool:
    return 1 in (day.day, (day + dt.timedelta(days=1)).day)


def cover_name(report: Report) -> str | None:
    """The plan that the cover, or the subject of the actuary's letter, names."""
    for page in front_pages(report)[:3]:
        lines = _lines(report, page)
        if len(report.texts[page]) > _LONGEST_COVER:
            subject = next((at for at, line in enumerate(lines[:25]) if _TITLE.search(line.lower())), None)
            is_title = subject is not None and (len(lines[subject]) < 70 or re.match("Re:|RE:|Subj", lines[subject]))
            lines = lines[: subject + 2] if subject is not None and is_title else []
        if name := _name_in(lines):
            return name
    return None


def heading_name(report: Report, page: int) -> str | None:
    return _name_in(_lines(report, page)[:4])


def _lines(report: Report, page: int) -> list[str]:
    return [flat(text) for row in report.rows(page) for text in row.line.text.split("\t")]


def _name_in(lines: Sequence[str]) -> str | None:
    """The first name of a plan that says whose it is. A government's own plan comes before the system that runs it."""
    found = list(_names_in([_trimmed(line) for line in lines]))
    return next((name for name in found if local_sponsor(name)), found[0] if found else None)


def _names_in(names: Sequence[str]) -> Iterator[str]:
    """A name may be wrapped, or stand above or below its government's."""
    for at, name in enumerate(names):
        if not _PLAN.search(name):
            continue
        start, end = at, at + 1
        while start and names[start - 1] and _runs_into(names[start - 1], " ".join(names[start:end])):
            start -= 1
        while end < len(names) and names[end] and _goes_on(" ".join(names[start:end]), names[end]):
            end += 1
        whole = (
            re.sub(r"(?i)^(?:(?:of|for) )?the ", "", " ".join(names[start:end])).strip(" ,-").replace(" The ", " the ")
        )
        if set(whole.lower().split()) - _GENERIC:
            yield whole


def _trimmed(line: str) -> str:
    name = filer.title_case(_AFTER_NAME.sub("", _ABOUT.sub("", line)).strip())
    words = name.split()
    is_title = all(not word[0].islower() or word in ("of", "the", "and", "for", "in") for word in words)
    return (
        re.sub(r"^(?:Of|For)(?: The)?\b", lambda word: word[0].lower(), name)
        if is_title and not _NO_NAME.search(name)
        else ""
    )


def _is_anyones(name: str) -> bool:
    return not (local_sponsor(name) or _STATE_NAME.search(name.lower()))


def _runs_into(above: str, name: str) -> bool:
    is_owner = _GOVERNMENT.search(above) or filer.STATE_NAMES.fullmatch(above.lower())
    lacks_start = not set(name.lower().split()) - _GENERIC
    return bool(_JOINS.search(above) or ((is_owner or lacks_start) and _is_anyones(name) and not _PLAN.search(above)))


def _goes_on(name: str, below: str) -> bool:
    if re.match(r"(?:of|for) |(?:System|Fund|Plan|Association|Trust)\b", below) or _JOINS.search(name):
        return True
    return bool(_GOVERNMENT.search(below)) and _is_anyones(name) and not _PLAN.search(below)


def local_sponsor(name: str) -> str | None:
    return next((found[0] for pattern in _LOCAL if (found := pattern.search(name))), None)


def employer_within_system(report: Report, name: str) -> str | None:
    """The government, if this is its own valuation within a statewide system that has many such employers."""
    first = front_pages(report)[0]
    lines, is_cover = _lines(report, first), len(report.texts[first]) < _LONGEST_COVER
    names = [*map(_trimmed, lines), *(_trimmed(re.sub(rf"(?i)^{DATE}\W*", "", line)) for line in lines)]
    employer = local_sponsor(name) or next(filter(None, map(local_sponsor, names if is_cover else ())), None)
    if employer is None:
        return None
    place = set(employer.replace(",", "").split()) - {"of", *_KINDS.split("|")}
    heads = [_trimmed(line) for page in front_pages(report) for line in _lines(report, page)[:3]]
    systems = [one for one in (*names, *heads) if _PLAN.search(one) and _STATE_NAME.search(one.lower())]
    is_apart = any(not place & set(one.replace(",", "").split()) and not local_sponsor(one) for one in systems)
    employer = re.sub(r"(.*), (\w+ of)$", r"\2 \1", employer)
    return employer if is_apart or report.pages_with("agent multiple") else None


def state_of(report: Report, name: str) -> str | None:
    """From the plan's name, or the address of the actuary's letter. The cover's address is the actuary's own."""
    if named := _STATE_NAME.search(
        re.sub(r"kansas city|(?:city|town|village|port) (?:of )?washington", "", name.lower())
    ):
        return state_code(named[0])
    for page in front_pages(report):
        text = "\n".join(row.line.text for row in report.rows(page)) if len(report.texts[page]) > _LONGEST_COVER else ""
        if code := next(filter(None, map(state_code, _ADDRESSEE.findall(text))), None):
            return code
    return filer.state_of(report, name, report.pages[:60])
