"""One table, saved in each format that people use."""

import csv
import html
import io

import xlsxwriter
import xlwt

from pipelines.core.findings import Findings
from pipelines.tables import Column, Layout, read_table
from tests.support.inputs import document
from tests.support.reports import write_pdf

LAYOUT = Layout(
    "test_plans",
    (
        Column("plan_name", ("plan",), required=True),
        Column("measurement_date", ("date",)),
        Column("liability_usd", ("AAL", "actuarial accrued liability"), required=True),
        Column("net_liability_usd", ("UAAL",)),
        Column("discount_rate", ("interest",)),
    ),
    sections="^(?:cities|districts)$",
)


def read(path):
    """The layout's columns as tuples, and the findings."""
    findings = Findings()
    rows = read_table(document(path), LAYOUT, findings)
    return rows.select(column.name for column in LAYOUT.columns).rows(), findings.frame()


def save_text(path, grid, delimiter=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(grid)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(path, grid):
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yyyy", "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid):
            sheet.write_row(number, 0, row)
    return path


def save_xls(path, grid):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plans")
    for number, row in enumerate(grid):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell)
    book.save(path)
    return path


def save_html(path, grid):
    rows = "".join(f"<tr>{''.join(f'<td>{html.escape(cell)}</td>' for cell in row)}</tr>" for row in grid)
    path.write_text(f"<!DOCTYPE html><html><body><table>{rows}</table></body></html>", encoding="utf-8")
    return path


def aligned(grid):
    """Names to the left and figures to the right, as a report prints them."""
    table = [row for row in grid if len(row) > 1]
    widths = [max(map(len, column)) + 4 for column in zip(*table, strict=True)]
    lines = (
        "".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() if row else "" for row in grid
    )
    return "\n".join(lines) + "\n"


def save_aligned(path, grid):
    path.write_text(aligned(grid), encoding="utf-8")
    return path


def save_pdf(path, grid):
    return write_pdf(path, aligned(grid), width=900)


FORMATS = {
    "csv": save_text,
    "xlsx": save_xlsx,
    "xls": save_xls,
    "html": save_html,
    "aligned text": save_aligned,
    "pdf": save_pdf,
}
