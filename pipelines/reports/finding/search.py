"""Finding a report's sensitivity tables, with as few pages laid out or read by OCR as will do."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from pipelines.reports.finding.in_columns import triples_down
from pipelines.reports.finding.in_rows import triples_across
from pipelines.reports.finding.in_sentences import triples_in_prose
from pipelines.reports.finding.printed_triple import CURRENT, ONE_POINT, Printed, directions
from pipelines.reports.text.numerals import Row
from pipelines.reports.text.pages import Report

_TOPIC = ("pension", "opeb", "postemployment", "post-employment", "retire")
_LOWERED = ("decrease", "lower", "minus", "-1", "- 1", "below", "less")
_ANNOUNCES = re.compile(r"would be.{0,160}?(?:discount|trend).{0,160}?(?:lower|higher)", re.IGNORECASE | re.DOTALL)
_ONE_WAY = re.compile(
    r"(?:1(?:\.0+)? ?%|1[\s-]*percent|one[\s-]*percent)[\s\S]{0,120}?(?:decrease|lower|increase|higher)"
    r"|(?:decrease|minus|-|less)(?: of| by)? ?1(?:\.0+)? ?(?:%|percent)"
)
_HEADED = re.compile(r"sensitivity (?:of|analysis|to).{0,200}?(?:discount|trend) rate", re.DOTALL)
_AMOUNT_LINE = re.compile(r"\d,\d{3}.*\d,\d{3}.*\d,\d{3}")
_TOTAL = re.compile(r"(?i)(?:grand )?total")
_MOST_PLANS = 24
# Fewer scanned pages in a row than this are a cover, a letter or a chart, not a set of statements with notes.
_SCANNED_STATEMENTS = 10
_PAGES_OF_NOTE = 4
_SHORT_PAGE = 700  # letters


@dataclass(frozen=True)
class Found:
    """A triple, and the rows of the run of pages in which it stands."""

    printed: Printed
    rows: Sequence[Row]
    is_schedule_total: bool = False


def find_triples(report: Report) -> tuple[list[Found], list[int]]:
    """The triples, and the pages on which a sensitivity table is announced but none was read."""
    found = _in_text(report)
    if _read_scans(report, has_tables=bool(found)):
        found = _in_text(report)
    pictured = [*_pictured(report, found), *_partly_scanned(report, found)]
    if [page for page in pictured if report.read_carefully(page)]:
        found = _in_text(report)
    return found, _unanswered(report, found)


def _may_hold_table(text: str) -> bool:
    if "sensitivity" in text and ("discount" in text or "trend" in text or "net pension" in text):
        return True
    if "%" not in text and "percent" not in text:
        return False
    if not any(word in text for word in ("discount", "trend", "current")) or not any(word in text for word in _LOWERED):
        return False
    return (
        ("liabilit" in text or "discount" in text or "trend" in text)
        and bool(_ONE_WAY.search(text))
        and _both_ways(text)
    )


def _both_ways(text: str) -> bool:
    return (
        ("decrease" in text and "increase" in text)
        or ("lower" in text and "higher" in text)
        or "+" in text
        or "plus" in text
    )


def _in_text(report: Report) -> list[Found]:
    pages, schedules = set[int](), set[int]()
    for page in report.pages:
        text = report.lowered[page]
        if not _may_hold_table(text) or not any(
            word in report.lowered[near] for near in report.around(page, 2, 0) for word in _TOPIC
        ):
            continue
        if _is_schedule(text, follows_one=not schedules.isdisjoint((page - 1, page - 2))):
            schedules.add(page)
        else:
            pages.add(page)
    pages |= {page + 1 for page in pages if page + 1 in report.pages and _runs_over(report.rows(page))} - schedules
    found: list[Found] = []
    for run in _runs(pages):
        rows = [row for page in run for row in report.rows(page)]
        found += _without_schedules(_triples(rows), rows)
    for page in schedules:
        if re.search(r"\n\s*(?:grand )?totals?\b[^\n]*\d,\d{3}", report.lowered[page]):
            rows = report.rows(page)
            totals = [one for one in triples_across(rows) if _TOTAL.match(one.label)]
            found += [Found(printed, rows, is_schedule_total=True) for printed in totals[-1:]]
    return sorted(found, key=lambda one: (one.printed.page, one.printed.position))


def _is_schedule(text: str, *, follows_one: bool) -> bool:
    """A list of every employer in a plan."""
    if "employer" not in text or "would be" in text:
        return False
    return len(_AMOUNT_LINE.findall(text)) > (4 if follows_one else _MOST_PLANS)


def _without_schedules(triples: Sequence[Printed], rows: Sequence[Row]) -> Iterator[Found]:
    """Of a table with more rows than any government has plans, only the total is wanted."""
    sizes = Counter((one.table, one.group) for one in triples)
    for one in triples:
        is_long = sizes[one.table, one.group] > _MOST_PLANS
        if not is_long or _TOTAL.match(one.label):
            yield Found(one, rows, is_long)


def _runs_over(rows: Sequence[Row]) -> bool:
    """Whether a table, or the sentence that announces it, is still open at the foot of the page."""
    return any(ONE_POINT.search(row.line.text) or "ensitivity" in row.line.text for row in rows[-12:])


def _runs(pages: Iterable[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(sorted(pages)), key=lambda pair: pair[1] - pair[0]):
        yield [page for _, page in run]


def _triples(rows: Sequence[Row]) -> list[Printed]:
    """Where rows and columns both lower and raise a rate, only the middle row and the middle column are triples."""
    down = list(triples_down(rows))
    in_columns = {id(amount) for one in down for amount in one.amounts}
    across = [one for one in triples_across(rows) if one.is_marked or id(one.amounts[CURRENT]) not in in_columns]
    in_rows = {id(amount) for one in across for amount in one.amounts}
    middles = {id(one.amounts[CURRENT]) for one in across} & {id(one.amounts[CURRENT]) for one in down}
    triples = []
    for group, crossing in ((across, in_columns), (down, in_rows)):
        for one in group:
            if id(one.amounts[CURRENT]) in middles:
                triples.append(replace(one, label="", title=""))
            elif id(one.amounts[CURRENT]) not in crossing or not (middles or directions(one.label)):
                triples.append(one)
    in_tables = {abs(one.values[CURRENT]) for one in triples}
    return triples + [one for one in triples_in_prose(rows) if abs(one.values[CURRENT]) not in in_tables]


def _unanswered(report: Report, found: Sequence[Found]) -> list[int]:
    """Pages on which more tables are announced than follow, there or on the next page."""
    places = Counter(id(one.rows[one.printed.position]) for one in found if all(one.printed.values[::2]))
    pages = []
    for page in report.pages:
        text = report.lowered[page]
        if "would be" not in text or not _may_hold_table(text) or not any(word in text for word in _TOPIC):
            continue
        laid_out = [near for near in report.around(page, 0, 1) if near == page or near in report.turns]
        waiting, words = 0, ""
        for row in (row for near in laid_out for row in report.rows(near)):
            if places[id(row)]:
                waiting, words = max(0, waiting + len(_ANNOUNCES.findall(words)) - places[id(row)]), ""
            elif row.line.page == page:
                words += " " + row.line.text
        if waiting or _ANNOUNCES.search(words):
            pages.append(page)
    return pages


def _pictured(report: Report, found: Sequence[Found]) -> list[int]:
    """Pages whose text leads up to a table that it lacks, and that have a picture or no amounts where it should be."""
    with_tables = {one.printed.page for one in found}
    headed = [
        page
        for page in report.pages_with("sensitivity")
        if with_tables.isdisjoint((page, page + 1)) and _HEADED.search(report.lowered[page])
    ]
    unanswered = _unanswered(report, found)
    pages = [near for page in {*headed, *unanswered} for near in report.around(page, 0, 1)]
    pages = [page for page in pages if page not in report.scans and report.pdf.image_share(page) > 0.02]
    return sorted(
        {*pages, *(page for page in unanswered if "," not in report.lowered[page].rpartition("higher")[2][40:300])}
    )


def _partly_scanned(report: Report, found: Sequence[Found]) -> list[int]:
    """Pages in or beside a note on benefits whose picture, which their text says nothing of, holds a table."""
    with_tables = {one.printed.page for one in found}
    near = {other for page in with_tables for other in report.around(page, 1, _PAGES_OF_NOTE)}
    short = [page for page in sorted(near - with_tables - report.scans.keys()) if len(report.texts[page]) < _SHORT_PAGE]
    return [
        page
        for page in short
        if report.pdf.image_share(page) > 0.15 and report.glance(page) and _may_hold_table(report.lowered[page])
    ]


def _is_illegible(text: str) -> bool:
    """No text but a header or a stamp, or text in a font whose letters cannot be told."""
    if len(text) < 200:
        return True
    if " the " in text or " of " in text or "total" in text or " and " in text:
        return False
    return not re.search(r"\d,\d{3}|\d\.\d\d|\.{4}", text)


def _read_scans(report: Report, *, has_tables: bool) -> bool:
    """Glances at every other scanned page, then reads on from each that speaks of benefits."""
    illegible = [page for page in report.pages if _is_illegible(report.lowered[page])]
    for run in _runs(illegible):
        if has_tables and len(run) < _SCANNED_STATEMENTS and not _in_benefit_note(report, run):
            continue
        scanned = [page for page in run if len(report.texts[page]) >= 200 or report.pdf.image_share(page) > 0.2]
        waiting = scanned[::2] if len(scanned) > 4 else scanned.copy()
        seen = set()
        while waiting:
            page = waiting.pop(0)
            seen.add(page)
            if not report.glance(page) or _speaks_of_benefits(report.lowered[page]):
                waiting += [near for near in (page - 1, page + 1) if near in scanned and near not in {*seen, *waiting}]
    for page in list(report.scans):
        text = report.lowered[page]
        has_amounts = _AMOUNT_LINE.search(text) or re.search(r"crease.*\d,\d{3}", text)
        if _may_hold_table(text) or (has_amounts and _ANNOUNCES.search(report.lowered[page - 1][-900:])):
            report.read_carefully(page)
    return bool(report.scans)


def _speaks_of_benefits(text: str) -> bool:
    return sum(text.count(word) for word in (*_TOPIC, "discount rate", "actuarial")) >= 3


def _in_benefit_note(report: Report, run: Sequence[int]) -> bool:
    sides = [report.lowered[page] for page in (run[0] - 1, run[-1] + 1) if page in report.pages]
    return len(sides) == 2 and all("note" in text[:400] and _speaks_of_benefits(text) for text in sides)
