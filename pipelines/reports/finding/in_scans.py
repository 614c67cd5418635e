"""Which scanned pages to read by OCR, which is a hundred times slower than reading text."""

import re
from collections.abc import Sequence

from pipelines.reports.finding.signs import AMOUNT_LINE, ANNOUNCES, TOPIC, may_hold_table, runs_of
from pipelines.reports.text.pages import Report

_HINTS = re.compile(r"pension|opeb|post-?employ|retire|actuari|discount|annuit|mortality|measurement d")
# A summary of accounting policies also speaks of pensions, but not in these words.
_TECHNICAL = re.compile(
    r"actuari|discount|mortality|employer.{0,20}defined|benefits provided|amortized|will be recogni"
)
_GOES_ON = re.compile(rf"{_HINTS.pattern}|benefit|\bplan\b|return|flows of|contribution|crease|thereafter|equit")
_EDGE = 450  # letters
# Fewer scanned pages in a row than this are a cover, a letter or a chart, not a set of statements with notes.
_SCANNED_STATEMENTS = 10
_PAGES_OF_NOTE = 4
_SHORT_PAGE = 700  # letters


def partly_scanned(report: Report, with_tables: set[int]) -> list[int]:
    """Pages in or beside a note on benefits whose picture, which their text says nothing of, holds a table."""
    near = {other for page in with_tables for other in report.around(page, 1, _PAGES_OF_NOTE)}
    short = [page for page in sorted(near - with_tables - report.scans.keys()) if len(report.texts[page]) < _SHORT_PAGE]
    return [
        page
        for page in short
        if report.pdf.image_share(page) > 0.15 and report.glance(page) and may_hold_table(report.lowered[page])
    ]


def _is_illegible(text: str) -> bool:
    """No text but a header or a stamp, or text in a font whose letters cannot be told."""
    if len(text) < 200:
        return True
    if " the " in text or " of " in text or "total" in text or " and " in text:
        return False
    return not re.search(r"\d,\d{3}|\d\.\d\d|\.{4}", text)


def read_scans(report: Report, *, has_tables: bool) -> bool:
    illegible = [page for page in report.pages if _is_illegible(report.lowered[page])]
    runs = []
    for run in runs_of(illegible):
        if has_tables and len(run) < _SCANNED_STATEMENTS and not _in_benefit_note(report, run):
            continue
        scanned = [page for page in run if len(report.texts[page]) >= 200 or report.pdf.image_share(page) > 0.2]
        if len(scanned) > _PAGES_OF_NOTE:
            runs.append(scanned)
        _glance_at_notes(report, scanned, _skimmed(report, scanned))
    if not (has_tables or any(may_hold_table(report.lowered[page]) for page in report.scans)):
        for scanned in runs:  # a poor scan may have been skimmed in vain
            _glance_at_notes(report, scanned, _every_other(scanned))
    for page in list(report.scans):
        text = report.lowered[page]
        has_amounts = AMOUNT_LINE.search(text) or re.search(r"crease.*\d,\d{3}", text)
        if may_hold_table(text) or (has_amounts and ANNOUNCES.search(report.lowered[page - 1][-900:])):
            report.read_carefully(page)
    return bool(report.scans)


def _every_other(scanned: Sequence[int]) -> list[int]:
    return list(scanned[::2] if len(scanned) > _PAGES_OF_NOTE else scanned)


def _skimmed(report: Report, scanned: Sequence[int]) -> list[int]:
    """The pages on which a skim finds some word of benefits, or which it cannot read."""
    pages, is_short = _every_other(scanned), len(scanned) <= _PAGES_OF_NOTE
    sides = [report.lowered[near] for page in scanned for near in report.around(page, 1, 1) if near not in scanned]
    if is_short and (not sides or any(map(_HINTS.search, sides))):
        return pages
    report.skim(pages)
    hinted = [page for page in pages if page not in report.skims or _HINTS.search(report.skims[page])]
    return [page for page in hinted if is_short or not _is_aside(report, page, hinted)]


def _glance_at_notes(report: Report, scanned: Sequence[int], waiting: list[int]) -> None:
    """Glances at the pages `waiting`, and reads on from each as far as its note on benefits goes."""
    seen = set(waiting)
    while waiting:
        report.glance_at(waiting)
        onward = dict.fromkeys(near for page in waiting for near in _note_runs_to(report, page))
        waiting = [near for near in onward if near in scanned and near not in seen]
        seen.update(waiting)


def _note_runs_to(report: Report, page: int) -> list[int]:
    """The pages beside this one on which its note on benefits may go on."""
    beside, text = [page - 1, page + 1], report.lowered[page]
    if page not in report.scans:
        return beside
    is_note = _speaks_of_benefits(text) and _TECHNICAL.search(text)
    edges = text[:_EDGE], text[-_EDGE:]
    return [near for near, edge in zip(beside, edges, strict=True) if is_note and _GOES_ON.search(edge)]


def _is_aside(report: Report, page: int, hinted: Sequence[int]) -> bool:
    """A note on pensions runs for several pages, so one page that only mentions them is something else."""
    only_mentions = page in report.skims and set(_HINTS.findall(report.skims[page])) <= {"pension", "retire"}
    return only_mentions and page - 2 not in hinted and page + 2 not in hinted


def _speaks_of_benefits(text: str) -> bool:
    return sum(text.count(word) for word in (*TOPIC, "discount rate", "actuarial")) >= 3


def _in_benefit_note(report: Report, run: Sequence[int]) -> bool:
    sides = [report.lowered[page] for page in (run[0] - 1, run[-1] + 1) if page in report.pages]
    return len(sides) == 2 and all("note" in text[:400] and _speaks_of_benefits(text) for text in sides)
