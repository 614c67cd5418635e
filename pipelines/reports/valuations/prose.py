"""What a valuation says in sentences."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import UNITS
from pipelines.reports.text.pages import Report

_DOLLARS = re.compile(r"\$ ?(\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d+))?(?: ?(thousand|million|billion))?")
_LEADERS = re.compile(r"\s*(?:(?:\. ?){3,}|…+\.*)")
_FULL_STOP = re.compile(r"(?<=[a-z)%\d][.;])(?<!\bno\.)(?<!\bu\.s\.) | [•▪] ")


class Spoken(NamedTuple):
    """Dollars in a sentence, and where they stand in it."""

    value: float
    precision: float
    unit: int
    start: int
    end: int

    def rounds(self, value: float) -> bool:
        """Whether it is `value`, to three digits or more."""
        return self.value >= 100 * self.precision and abs(self.value - abs(value)) <= self.precision


def sentences(report: Report, pages: Iterable[int]) -> Iterator[tuple[int, str]]:
    """In lower case, each with its page."""
    for page in pages:
        for sentence in _FULL_STOP.split(flat(_LEADERS.sub(": ", report.lowered[page]))):
            yield page, sentence


def dollars_in(text: str) -> list[Spoken]:
    found = []
    for one in _DOLLARS.finditer(text):
        unit, decimals = UNITS.get(one[3], 1), one[2] or ""
        value = float(f"{one[1].replace(',', '')}.{decimals}") * unit
        found.append(Spoken(value, unit / 10 ** len(decimals), unit, *one.span()))
    return found
