"""Finding a report's sensitivity tables, with as few pages laid out or read by OCR as will do."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.reports.finding.in_columns import triples_down
from pipelines.reports.finding.in_rows import triples_across
from pipelines.reports.finding.in_scans import partly_scanned, read_scans
from pipelines.reports.finding.in_sentences import triples_in_prose
from pipelines.reports.finding.printed_triple import CURRENT, ONE_POINT, Printed, directions
from pipelines.reports.finding.signs import AMOUNT_LINE, ANNOUNCES, TOPIC, may_hold_table, runs_of
from pipelines.reports.text.numerals import Row
from pipelines.reports.text.pages import Report

_HEADED = re.compile(r"sensitivity (?:of|analysis|to).{0,200}?(?:discount|trend) rate", re.DOTALL)
_TOTAL = re.compile(r"(?i)(?:grand )?total")
_MOST_PLANS = 24


@dataclass(frozen=True)
class Found:
    """A triple, and the rows of the run of pages in which it stands."""

    printed: Printed
    rows: Sequence[Row]
    is_schedule_total: bool = False


def find_triples(report: Report) -> tuple[list[Found], list[int]]:
    """The triples, and the pages on which a sensitivity table is announced but none was read."""
    found = _in_text(report)
    if read_scans(report, has_tables=bool(found)):
        found = _in_text(report)
    pictured = [*_pictured(report, found), *partly_scanned(report, {one.printed.page for one in found})]
    if [page for page in pictured if report.read_carefully(page)]:
        found = _in_text(report)
    return found, _unanswered(report, found)


def _in_text(report: Report) -> list[Found]:
    pages, schedules = set[int](), set[int]()
    for page in report.pages:
        text = report.lowered[page]
        if not may_hold_table(text) or not any(
            word in report.lowered[near] for near in report.around(page, 2, 0) for word in TOPIC
        ):
            continue
        if _is_schedule(text, follows_one=not schedules.isdisjoint((page - 1, page - 2))):
            schedules.add(page)
        else:
            pages.add(page)
    pages |= {page + 1 for page in pages if page + 1 in report.pages and _runs_over(report.rows(page))} - schedules
    found: list[Found] = []
    for run in runs_of(pages):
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
    return len(AMOUNT_LINE.findall(text)) > (4 if follows_one else _MOST_PLANS)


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
    in_tables = {abs(one.middle) for one in triples}
    return triples + [one for one in triples_in_prose(rows) if abs(one.middle) not in in_tables]


def _unanswered(report: Report, found: Sequence[Found]) -> list[int]:
    """Pages on which more tables are announced than follow, there or on the next page."""
    places = Counter(id(one.rows[one.printed.position]) for one in found if all(one.printed.values[::2]))
    pages = []
    for page in report.pages:
        text = report.lowered[page]
        if "would be" not in text or not may_hold_table(text) or not any(word in text for word in TOPIC):
            continue
        laid_out = [near for near in report.around(page, 0, 1) if near == page or near in report.turns]
        waiting, words = 0, ""
        for row in (row for near in laid_out for row in report.rows(near)):
            if places[id(row)]:
                waiting, words = max(0, waiting + len(ANNOUNCES.findall(words)) - places[id(row)]), ""
            elif row.line.page == page:
                words += " " + row.line.text
        if waiting or ANNOUNCES.search(words):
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
