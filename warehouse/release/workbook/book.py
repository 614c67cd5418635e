"""Puts the workbook together."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl
import xlsxwriter

from models.errors import PensionmarkError
from models.fields import dictionary
from warehouse._sql import literal, quoted
from warehouse.release.workbook import cells, revalue
from warehouse.release.workbook.cells import Column, Page
from warehouse.release.workbook.long_sheets import MOST_ROWS, LongSheets
from warehouse.release.workbook.summary import CHART_DATA, chart_rows, write_summary
from warehouse.release.workbook.tables import SHEETS, column
from warehouse.site.areas import Areas
from warehouse.site.edition import Edition, basis_order, valued
from warehouse.site.wording import day, source_name

WORKBOOK = "pensionmark.xlsx"

_READING_NOTES = (
    "Debt is liability less assets. Reported figures use each plan's own discount rate; market figures value the same "
    "payments at Treasury yields.",
    "Figures for today are estimates, rolled forward from each plan's last filing. Figures for a year rest on that "
    "year's filings.",
    "A market value is a price. It is not a forecast of returns, and not a rule for contributions.",
    "Compare two years' totals only if their share of known liability is alike: a year with plans missing shows less "
    "debt.",
    "Pensions and retiree health are separate promises, and are never added together.",
    "Money is in whole dollars of its year. Ranges are 90% ranges.",
)


def write_workbook(areas: Areas, path: Path, edition: Edition, changes: str) -> None:
    """`changes` says what has changed since the last release."""
    empty = path.with_suffix(".empty")
    try:
        # With constant_memory, charts keep no copy of their cells, which are still empty.
        with xlsxwriter.Workbook(empty, {"constant_memory": True, "tmpdir": path.parent}) as book:
            summary, contents, sheets = Page(book, "Summary", (40, 22, 22, 22, 22)), [], LongSheets(book)
            if streams := revalue.streams(areas, edition.nation):
                revalue.write_revalue(book, streams)
                contents.append(("Revalue", "Type a rate, and see what any plan or state owes at it."))
            notes = Page(book, "Notes", (36, 34, 100))
            contents.append(("Notes", "How to read the figures, their sources, and the meaning of each column."))
            tables, names = _write_tables(sheets, areas)
            contents += tables
            if streams:
                revalue.write_payments(sheets, streams)
                contents.append(("Payments", "The yearly payments that Revalue discounts."))
            if len(rows := chart_rows(areas)) > 1:
                when = Column("When", "0" if isinstance(rows[0][0], int) else cells.DAY, 14)
                debts = [Column(f"Debt at {side}", cells.USD, 22) for side in (valued(areas.basis), "own rates")]
                sheets.add(CHART_DATA, [when, *debts], pl.DataFrame(rows, orient="row"))
                contents.append((CHART_DATA, "The figures of the chart above."))
            _write_notes(notes, edition, changes, names)
            write_summary(book, summary, areas, edition, contents)
        sheets.fill(empty, path)
        empty.unlink()
    except (xlsxwriter.exceptions.FileCreateError, OSError) as error:
        raise PensionmarkError(f"the workbook could not be written: {error}") from None


def _write_tables(sheets: LongSheets, areas: Areas) -> tuple[list[tuple[str, str]], set[str]]:
    """Each sheet's name and description, and the fields that were used."""
    found = areas.warehouse.rows("SELECT basis FROM restatements UNION SELECT $1", [areas.basis])[1]
    bases = ", ".join(
        f"any_value(market_liability_usd) FILTER (basis = {literal(basis)}) AS {quoted(f'basis:{basis}')}"
        for basis in sorted((basis for (basis,) in found), key=basis_order)
    )
    contents, used = [], set()
    for name, description, query in SHEETS:
        limited = f"FROM ({query.replace('$bases', bases)}) LIMIT {MOST_ROWS + 1}"
        frame = areas.warehouse.frame(limited, [areas.basis] * ("$1" in query))
        if not frame.height:
            continue
        names = frame.columns
        restated = "market value" if "as_of" in names or "current_unfunded_usd" in names else valued(areas.basis)
        fits = sheets.add(name, [column(own, restated) for own in names], frame)
        contents.append((name, description if fits else f"Too long for a sheet. {description}"))
        used.update(dictionary().keys() & names)
    return contents, used


def _write_notes(page: Page, edition: Edition, changes: str, names: set[str]) -> None:
    def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        for values, look in ((headings, cells.HEADER), *((row, {"text_wrap": True, "valign": "top"}) for row in rows)):
            for place, text in enumerate(values):
                cells.write(page.sheet, page.row, place, text, page.look(**look))
            page.row += 1
        page.row += 1

    page.paragraph("Notes", **cells.TITLE)
    basis = f"Filed years are restated on this basis: {edition.bases[edition.basis].description}"
    for note in (
        f"Published {day(edition.published_at)}, by pensionmark {edition.version}. {changes}",
        basis,
        *_READING_NOTES,
    ):
        page.paragraph(note)
    page.row += 1
    table(
        ("Source", "In the data files", "Credit"),
        [(source_name(name), name, credit) for name, credit in edition.credits.items()],
    )
    meanings = [(column(name, valued(edition.basis)).heading, name, dictionary()[name].meaning) for name in names]
    table(("Column", "In the data files", "Meaning"), sorted(meanings))
