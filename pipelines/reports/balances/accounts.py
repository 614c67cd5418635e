"""Everything in a report that witnesses the amounts in its notes."""

import re
from collections.abc import Iterator

from pipelines.reports.balances.balance import Balance
from pipelines.reports.balances.behind_statement import long_term_note, reconciliation
from pipelines.reports.balances.entries import benefit_named, entries_of
from pipelines.reports.balances.schedules import places_of
from pipelines.reports.balances.statement import Statement
from pipelines.reports.text.pages import Report

_OWN_LIABILITY = re.compile(r"^(?!.*(?:state|commonwealth|associated|non-?employer|percent)).*(?:net|ending)")


class Accounts:
    """Pages are laid out only when asked for, and most reports need no more than the statement."""

    def __init__(self, report: Report, statement: Statement) -> None:
        self._report = report
        self.statement = statement

    def balances(self, benefit: str) -> Iterator[Balance]:
        """What the statement carries: by its own lines first, and then by the tables behind its long-term debt."""
        if shown := self.statement.balances.get(benefit):
            yield shown
        yield from long_term_note(self._report, self.statement, benefit)
        yield from reconciliation(self._report, self.statement, benefit)

    def is_newest_in_schedule(self, dollars: int) -> bool:
        return any(place.is_newest for place in places_of(self._report, dollars))

    def is_of_earlier_year(self, dollars: int) -> bool:
        """Whether the supplementary schedules print the amount, and only under an earlier year."""
        return {place.is_older for place in places_of(self._report, dollars)} - {None} == {True}

    def schedule_page(self, benefit: str) -> int | None:
        """The first supplementary schedule of a liability of the government's own."""
        report = self._report
        for page in report.pages[self.statement.last_page :]:
            text = report.lowered[page]
            if benefit in text and "payroll" in text and "schedule" in text:
                labels = (entry.label for entry in entries_of(report.rows(page)) if entry.amounts)
                if any(_OWN_LIABILITY.search(label) and benefit_named(label) == benefit for label in labels):
                    return page
        return None

    def pages_printing(self, dollars: int) -> list[int]:
        """The pages about benefits that print this amount, in dollars or in the statement's unit."""
        report = self._report
        pages = {page for unit in (1, self.statement.unit) for page in report.pages_with_amount(dollars / unit)}
        return sorted(filter(report.names_a_benefit, pages))
