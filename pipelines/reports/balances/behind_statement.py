"""The tables that give the parts of a statement's long-term liabilities, for statements that do not show them."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, product

from pipelines.reports.balances.balance import Balance
from pipelines.reports.balances.entries import Entry, benefit_named, entries_of
from pipelines.reports.balances.statement import Statement
from pipelines.reports.meaning.units import stated_unit
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report

_ROLLED_FORWARD = re.compile(r"additions?\b|increases\b|issued\b")
_DEBTS = re.compile(r"compensated|bonds|absences|vacation")
_PAGES_OF_STATEMENTS = 8
_PAGES_OF_NOTES = 150


def long_term_note(report: Report, statement: Statement, benefit: str) -> Iterator[Balance]:
    """A table for each kind of activity comes first; any for component units or last year follow."""
    tables: list[dict[str, int]] = [{}]
    first = None
    for page in report.around(statement.last_page, 0, _PAGES_OF_NOTES)[1:]:
        text = report.lowered[page]
        if first and page > first + 3:
            break
        if not (report.names_a_benefit(page) or "employment" in text) or "balance" not in text:
            continue
        if not (_DEBTS.search(text) and _ROLLED_FORWARD.search(text)):
            continue
        unit = stated_unit(text) or statement.unit
        for entry in entries_of(report.rows(page)):
            if benefit_named(entry.label) == benefit and (closing := _closing(entry)) is not None:
                first = first or page
                if entry.label in tables[-1]:
                    tables.append({})
                elif page > first and "business" not in text and all(entry.label not in table for table in tables):
                    continue
                if not (len(tables[-1]) > 1 and abs(sum(tables[-1].values()) - closing * unit) <= 2 * unit):
                    tables[-1][entry.label] = round(closing * unit)
    if first:
        sums = list(accumulate(tuple(table.values()) for table in tables))
        kinds = 2 if statement.has_business else 1
        for lines in (*sums[kinds - 1 :], *sums[: kinds - 1]):
            yield _balance(statement, benefit, first, lines, "note on long-term liabilities", len(sums) >= kinds)


def reconciliation(report: Report, statement: Statement, benefit: str) -> Iterator[Balance]:
    """From the funds' balance sheet to the statement. The one to the statement of activities gives changes."""
    for page in () if statement.has_business else report.around(statement.last_page, 0, _PAGES_OF_STATEMENTS)[1:]:
        text = flat(report.lowered[page])
        if re.search("different|because|reconcil", text) and "statement of activities" not in text:
            lines = tuple(
                round(abs(entry.amounts[0].value)) * statement.unit * (-1 if _is_asset(entry.label) else 1)
                for entry in entries_of(report.rows(page))
                if entry.amounts and benefit_named(entry.label) == benefit
            )
            if lines:
                yield _balance(statement, benefit, page, lines, "reconciliation to net position", False)
                return


def _balance(
    statement: Statement, benefit: str, page: int, lines: tuple[int, ...], place: str, is_complete: bool
) -> Balance:
    """With the assets that the statement itself shows, unless the table has them too."""
    shown = statement.balances.get(benefit) or Balance(page, statement.unit, ())
    assets = () if min(lines) < 0 else tuple(line for line in shown.lines if line < 0)
    return Balance(page, statement.unit, (*assets, *lines), shown.of_units, place, is_complete)


def _closing(entry: Entry) -> float | None:
    """The amount that the opening balance comes to, with the changes between the two."""
    opening, *rest = (amount.value for amount in entry.amounts) if entry.amounts else (0.0,)
    for count in range(min(len(rest) - 1, 4), 0, -1):
        if rest[count] and _comes_to(opening, rest[:count], rest[count]):
            return rest[count]
    return None


def _comes_to(opening: float, changes: Sequence[float], closing: float) -> bool:
    signed = product(*((change, -change) for change in changes))
    return any(abs(opening + sum(way) - closing) <= 2 for way in signed)


def _is_asset(label: str) -> bool:
    return "asset" in label and "liabilit" not in label
