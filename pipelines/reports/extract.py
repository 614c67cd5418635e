"""Reading one report."""

import copy
import datetime as dt
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from models.field import MAX_USD
from pipelines.core.pdf.file import Pdf
from pipelines.reports.balances.accounts import Accounts
from pipelines.reports.balances.statement import Statement, statement_of
from pipelines.reports.checking.counting_once import settle
from pipelines.reports.checking.tie import tie_out
from pipelines.reports.disclosure import Disclosure, Extraction, Remark, Tie
from pipelines.reports.finding.search import find_triples
from pipelines.reports.finding.signs import runs_of
from pipelines.reports.meaning import filer
from pipelines.reports.meaning.context import contexts_of
from pipelines.reports.meaning.funding_schedule import funding_progress, schedule_pages
from pipelines.reports.meaning.plan_names import as_component_unit
from pipelines.reports.meaning.triples import triples_of
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.colas import add_colas
from pipelines.reports.valuations.cover import is_valuation
from pipelines.reports.valuations.read import with_valuations


def extract(path: str | Path) -> Extraction:
    """A report's disclosures, in page order. Raises InputError, without the file's name, if it cannot be read."""
    with closing(Pdf(Path(path))) as pdf:
        report = Report(pdf)
        rows, unanswered = read_notes(report)
        tie = tie_to_statement(report, rows)
        add_colas(report, rows)
        rows = list(filter(_is_money, with_valuations(report, rows)))
    for row in rows:
        if row.component_unit:
            row.plan_name = as_component_unit(row.plan_name, row.component_unit)
    return Extraction(rows, _remarks(report, rows, unanswered), len(report.scans), tie)


def read_notes(report: Report) -> tuple[list[Disclosure], list[int]]:
    """The rows as the notes alone give them, and the pages that announce a table which could not be read."""
    found, unanswered = find_triples(report)
    pages = sorted({one.printed.page for one in found}) or schedule_pages(report)
    name = filer.filer_name(report, pages)
    short_name = name and filer.without_state(name)
    state = filer.state_of(report, name, pages)
    rows = [triple.row for triple in settle(triples_of(report, contexts_of(report, found), short_name, state))]
    if not any(row.benefit == "opeb" for row in rows):
        rows += funding_progress(report, short_name)
    unanswered += sorted({row.page for row in rows if not _is_money(row)})
    for row in rows:
        row.sponsor_name, row.state = short_name, state
    return sorted(filter(_is_money, rows), key=lambda row: row.page), unanswered


def tie_to_statement(report: Report, rows: Sequence[Disclosure]) -> Tie:
    """Changes in place the rows that the statement settles, bears out or doubts."""
    current = [row for row in rows if row.role == "current"]
    if not current:
        return Tie()
    if all(row.owed_by == "employers" for row in current) and filer.is_plan(report, current[0].sponsor_name):
        return Tie(reason="a plan's own report carries none of the plan's debt")
    page = max(current, key=lambda row: (row.report_year or 0, row.page)).page
    year_end = filer.year_end(report, page)
    year = year_end.year if year_end else None
    statement = statement_of(report, year, page)
    if statement and statement.page in report.scans and not _ties(report, statement, rows, year_end):
        for scanned in range(statement.page, statement.last_page + 1):  # the glance may have misread a figure
            report.read_carefully(scanned)
        statement = statement_of(report, year, page)
    if statement is None:
        return Tie(reason="no statement of net position was found")
    return tie_out(Accounts(report, statement), rows, year_end)


def _ties(report: Report, statement: Statement, rows: Sequence[Disclosure], year_end: dt.date | None) -> bool:
    return bool(tie_out(Accounts(report, statement), copy.deepcopy(rows), year_end).tied_out)


def _remarks(report: Report, rows: Sequence[Disclosure], unanswered: Sequence[int]) -> list[Remark]:
    remarks = [
        Remark(
            "pages_not_read",
            f"{_pages([page for page, why in report.unread.items() if why == cause])} could not be read: {cause}",
        )
        for cause in dict.fromkeys(report.unread.values())
    ]
    remarks += [
        Remark("table_not_read", f"page {page} announces a sensitivity table, but none could be read there", page)
        for page in unanswered
        if page not in report.unread and page + 1 not in report.unread
    ]
    if not any(row.varies or row.is_valuation for row in rows):
        pages = len(report.pages)
        sought = "accrued liability of this valuation" if is_valuation(report) else "sensitivity table"
        remarks.append(Remark("no_table", f"no {sought} was found in its {pages:,} page{'s' * (pages != 1)}"))
    return remarks


def _is_money(row: Disclosure) -> bool:
    """Cells that have run together make a number that no plan owes."""
    return all(abs(value or 0) <= MAX_USD for name, value in row.record().items() if name.endswith("_usd"))


def _pages(pages: Sequence[int]) -> str:
    """As in "pages 3, 7-12"."""
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs_of(pages))
    return f"page{'s' * (len(pages) > 1)} {listed}"
