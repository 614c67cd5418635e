"""The words that lead up to a table."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pipelines.reports.finding.printed_triple import Printed
from pipelines.reports.finding.search import Found
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import YEAR
from pipelines.reports.text.pages import Report

PAGES_BACK = 9
_LEAD_REACH = 2200
_HEADING = re.compile(r"sensitivity|comparison of", re.IGNORECASE)
_SENTENCE = re.compile(
    r"(?:following|table below|table|below)\s+(?:\w+\s+)?(?:re)?(?:presents?|shows?|is|illustrates?)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Context:
    """`text` ends where the table begins. Other positions count its letters."""

    printed: Printed
    text: str
    lead_start: int
    shares_lead: bool
    """Whether an earlier table stands under the same lead-in."""
    section_start: int
    """The end of the last table under another lead-in and about another amount: this plan's note begins after it."""
    table_text: str
    """The table's lines, down to this triple."""
    after: str
    is_schedule_total: bool
    labels: tuple[str, ...] = ()
    """The labels of all the table's triples."""
    middles: tuple[float, ...] = ()
    """Their amounts at the current rate."""

    @property
    def lead(self) -> str:
        return flat(self.text[self.lead_start :])

    @property
    def section(self) -> str:
        return self.text[self.section_start :]

    @property
    def own_words(self) -> str:
        return flat(f"{self.printed.title} {self.printed.heading} {self.printed.label}")

    @property
    def labels_above(self) -> tuple[str, ...]:
        return self.labels[: self.middles.index(self.printed.middle)]

    @property
    def is_earlier_year(self) -> bool:
        return self._years_back > 0

    def year_among(self, years: Collection[int]) -> int:
        """Which of a sentence's years is this triple's. The two may count by fiscal year and by measurement."""
        own = {int(year) for year in YEAR.findall(self.own_words)} & set(years)
        is_one_year = len({year for label in self.labels for year in YEAR.findall(label)}) < 2
        return own.pop() if len(own) == 1 and is_one_year else max(years) - self._years_back

    @property
    def _years_back(self) -> int:
        own = YEAR.findall(self.printed.label)
        return max(int(year) for label in self.labels for year in YEAR.findall(label)) - int(own[-1]) if own else 0


def contexts_of(report: Report, found: Sequence[Found]) -> list[Context]:
    return [_context(report, one, found) for one in found]


def _context(report: Report, found: Found, everything: Sequence[Found]) -> Context:
    printed = found.printed
    parts, ends, length = [], {}, 0
    top = found.rows[printed.table]
    for page in report.around(top.line.page, PAGES_BACK, 0):
        if page not in report.turns:
            parts.append(report.texts[page])
            length += len(parts[-1]) + 1
            continue
        for row in report.rows(page):
            if row is top:
                break
            parts.append(row.line.text)
            length += len(parts[-1]) + 1
            ends[id(row)] = length
    text = "\n".join(parts) + "\n"
    lead_start = _lead_start(text)
    earlier = [
        (ends[key], other.printed) for other in everything if (key := id(other.rows[other.printed.position])) in ends
    ]
    table = [one.printed for one in everything if one.rows is found.rows and one.printed.table == printed.table]
    siblings = {abs(one.middle) for one in table}
    twins = [end for end, other in earlier if abs(other.middle) in siblings]
    first = min([lead_start, *(_lead_start(text[:end]) for end in twins[-1:])])
    following = "\n".join(row.line.text for row in found.rows[printed.position + 1 : printed.position + 40])
    return Context(
        printed,
        text,
        lead_start,
        any(end > lead_start for end, _ in earlier),
        max((end for end, _ in earlier if end <= first), default=0),
        "\n".join(row.line.text for row in found.rows[printed.table : printed.position + 1]),
        following,
        found.is_schedule_total,
        tuple(one.label for one in table),
        tuple(one.middle for one in table),
    )


def _lead_start(text: str) -> int:
    reach = max(0, len(text) - _LEAD_REACH)
    headings = [found.start() for found in _HEADING.finditer(text, reach)]
    sentences = [found.start() for found in _SENTENCE.finditer(text, reach)]
    if sentences and (not headings or sentences[-1] - headings[-1] > 500):
        start = sentences[-1]
    else:
        start = headings[-1] if headings else max(0, len(text) - 400)
    return text.rfind("\n", 0, start) + 1
