"""Where the ten-year schedules of the required supplementary information print an amount again."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipelines.reports.text.lines import Box
from pipelines.reports.text.numerals import DATES, YEAR, Numeral, Row, date_of
from pipelines.reports.text.pages import Report

_YEARS = re.compile(rf"{YEAR.pattern}|(?<=\d/)\d\d\b(?!/)")
_MEASURED = re.compile(r"(?i)\W*measurement date")


@dataclass(frozen=True)
class Place:
    rows: Sequence[Row]
    position: int
    amount: Numeral

    @property
    def is_newest(self) -> bool:
        amounts = self.rows[self.position].amounts
        return self.amount in (amounts[0], amounts[-1]) if (is_older := self.is_older) is None else not is_older

    @property
    def is_older(self) -> bool | None:
        """None if no years are printed. They run down the side or across the top, in either order."""
        own = self.rows[self.position]
        if "beginning" in own.label.lower():
            return True
        if year := _first_year(own.label):
            near = self.rows[max(0, self.position - 1) : self.position + 2]
            return any(_first_year(row.label) == year + 1 for row in near if row.amounts)
        for row in reversed(self.rows[: self.position]) if len(own.amounts) > 1 else ():
            years = [(int(one[0]) % 100, row.line.box(*one.span())) for one in _YEARS.finditer(row.line.text)]
            if len({year for year, _ in years}) > 1 and not row.is_prose and len(years) >= len(own.amounts):
                return min(years, key=lambda pair: self._distance(pair[1]))[0] != max(year for year, _ in years)
        return None

    @property
    def measurement_date(self) -> dt.date | None:
        """From a line of the schedule that gives one for each column."""
        lines = [
            (abs(position - self.position), row.line)
            for position, row in enumerate(self.rows)
            if _MEASURED.match(row.line.text) and DATES.search(row.line.text)
        ]
        if not lines:
            return None
        line = min(lines, key=lambda pair: pair[0])[1]
        return date_of(min(DATES.finditer(line.text), key=lambda one: self._distance(line.box(*one.span())))[0])

    def _distance(self, box: Box) -> float:
        return abs(box.centre - self.amount.box.centre)


def places_of(report: Report, dollars: int) -> Iterator[Place]:
    """Each place of this amount, in dollars or in thousands, from the back of the report."""
    forms = {form for form in (abs(dollars), round(abs(dollars) / 1000)) if form >= 100}
    for page in sorted({page for form in forms for page in report.pages_with_amount(form, least=0)}, reverse=True):
        text = report.lowered[page]
        if "payroll" in text and "sensitivity" not in text:
            rows = report.rows(page)
            for position, row in enumerate(rows):
                yield from (Place(rows, position, amount) for amount in row.amounts if abs(amount.value) in forms)


def _first_year(label: str) -> int | None:
    found = _YEARS.search(label) if len(label) < 30 else None
    return int(found[0]) % 100 if found else None
