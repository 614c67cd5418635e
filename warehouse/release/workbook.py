"""The Excel workbook: the main tables as real numbers and dates, behind a sheet of notes."""

import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from models.errors import PensionmarkError
from models.field import Field
from models.fields import dictionary
from warehouse.reader import Warehouse

WORKBOOK = "pensionmark.xlsx"

_CASHFLOW = "WHERE method = 'cashflow'"
_HEADLINE = "WHERE basis = $basis AND method = 'cashflow'"
_NAMED = "plan_name, state, benefit, fiscal_year"
_FIGURES = """reported_rate, market_rate, reported_liability_usd, market_liability_usd, market_liability_low_usd,
    market_liability_high_usd, r.assets_usd, reported_unfunded_usd, market_unfunded_usd, reported_funded_ratio,
    market_funded_ratio"""
_PLAN_YEARS = f"""SELECT {_NAMED.replace("benefit", "plans.benefit")}, r.measurement_date, {_FIGURES}, r.assets_measure,
        duration, duration_source, rate_assumed, r.in_totals, basis, plan_id, r.source, file, "row", page
    FROM restatements AS r JOIN plans USING (plan_id) JOIN plan_years USING (plan_id, fiscal_year) {_HEADLINE}"""
_BY_PLAN = "ORDER BY state, plan_name, plan_id, fiscal_year"

# Name, what a row is, and the query. Sheets without rows are left out.
_SHEETS = (
    ("Nation", "All plans added up, by year and benefit.", f"FROM national_totals {_HEADLINE}"),
    ("States", "Each state's plans added up, by year and benefit.", f"FROM state_totals {_HEADLINE}"),
    (
        "Plans",
        "Each plan in its latest year. The years differ, so take totals from Nation or States.",
        f"{_PLAN_YEARS} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id) {_BY_PLAN}",
    ),
    (
        "Market values",
        "Each plan in every year, with its source. Rows add up within one year and benefit.",
        f"{_PLAN_YEARS} AND r.in_totals {_BY_PLAN}",
    ),
    (
        "Every basis",
        "Each plan and year on every basis. Filter to one basis, year and benefit, and to in_totals, before adding.",
        f"""SELECT {_NAMED}, basis, reported_liability_usd, market_rate, market_liability_usd, market_funded_ratio,
            in_totals, plan_id
        FROM restatements JOIN plans USING (plan_id) {_CASHFLOW} {_BY_PLAN}, basis""",
    ),
    ("Per household", "States' debt against households, GDP and revenue.", f"FROM state_burdens {_HEADLINE}"),
    ("Cities", "Texas and Missouri cities' own plans, by year.", f"FROM city_totals {_HEADLINE}"),
    ("Texas screen", "Triggers for a restoration plan, by valuation.", "FROM texas_restoration_screen"),
    ("Missouri screen", "The watch list and RSMo 105.684, by valuation.", "FROM missouri_funding_screen"),
    (
        "Governments",
        "Each government's own reported share. It overlaps with the plans' figures: never add the two.",
        """SELECT sponsor_name, state, government_type, fiscal_year, net_pension_liability_usd, net_opeb_liability_usd,
            sponsor_revenue_usd, population, file, "row"
        FROM sponsor_liabilities ORDER BY state, sponsor_name, sponsor_id, fiscal_year""",
    ),
    ("Reforms", "Reforms priced on a model of members, for each state and the nation.", "FROM reform_totals"),
    (
        "Not restated",
        "Plan-years that have no market value, and why.",
        f"""SELECT {_NAMED}, basis, reason, plan_id FROM not_restated JOIN plans USING (plan_id)
        WHERE basis = $basis {_BY_PLAN}""",
    ),
    (
        "Data issues",
        "Each value that was dropped, replaced or doubted, and what was done.",
        """SELECT plan_name, fiscal_year, field, value, detail, action, rule, plan_id, source, file, "row", page
        FROM data_issues LEFT JOIN plans USING (plan_id) ORDER BY ALL""",
    ),
)
_READING_NOTES = (
    "Debt (the unfunded columns) is liability less assets. Reported figures use each plan's own discount rate; market "
    "figures value the same payments on the basis named in the row.",
    "A market value is a price. It is not a forecast of returns, and not a rule for contributions.",
    "Compare two years' totals only if their liability_coverage is alike: a year with plans missing shows less debt.",
    "Pensions and retiree health (opeb) are separate promises, and are never added together.",
    "Money is in whole dollars of its year. The low and high columns are the ends of a 90% range.",
)
_LAST_ROW, _LONGEST_TEXT, _FIRST_DAY = 1_048_575, 32_767, dt.date(1900, 3, 1)
_WIDE = {"plan_name": 44, "sponsor_name": 40, "reason": 70, "detail": 70, "reform_description": 60, "file": 32}
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#24425f", "valign": "top"}


def write_workbook(public: Warehouse, path: Path, basis: str, notes: Sequence[tuple[str, str]]) -> None:
    """`notes` are the labelled lines that open the first sheet."""
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            first, contents, used = book.add_worksheet("Notes"), [], set()
            for name, description, query in _SHEETS:
                columns, rows = public.rows(query.replace("$basis", "$1"), [basis] * ("$basis" in query))
                if len(rows) > _LAST_ROW:
                    contents.append((name, f"Left out: its {len(rows):,} rows are too many. See the CSV files."))
                elif rows:
                    _write_table(book, name, [dictionary()[column] for column in columns], rows)
                    contents.append((name, description))
                    used.update(columns)
            reading = [("" if n else "Reading the figures", note) for n, note in enumerate(_READING_NOTES)]
            meanings = [(name, dictionary()[name].comment) for name in sorted(used)]
            _write_notes(book, first, {"pensionmark": [*notes, *reading], "Sheets": contents, "Columns": meanings})
    except xlsxwriter.exceptions.FileCreateError as error:
        raise PensionmarkError(f"the workbook could not be written: {error}") from None


def _write_notes(book: Any, sheet: Any, sections: dict[str, list[tuple[str, str]]]) -> None:
    heading, label = book.add_format(_HEADER), book.add_format({"bold": True, "valign": "top"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 38, label)
    sheet.set_column(1, 1, 110, wrapped)
    row = 0
    for title, lines in sections.items():
        sheet.write_row(row, 0, [title, ""], heading)
        for offset, line in enumerate(lines, 1):
            for column, text in enumerate(line):
                _write_text(sheet, row + offset, column, text)
        row += len(lines) + 2


def _write_table(book: Any, name: str, fields: list[Field], rows: Sequence[Iterable[Any]]) -> None:
    sheet, header = book.add_worksheet(name), book.add_format(_HEADER)
    for column, field in enumerate(fields):
        width = _WIDE.get(field.name, max(len(field.name) + 4, 20 * field.name.endswith("_usd")))
        sheet.set_column(column, column, width, book.add_format({"num_format": _number_format(field)}))
        sheet.write_string(0, column, field.name, header)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(fields) - 1)
    sheet.repeat_rows(0)
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(row, column, value)
            elif isinstance(value, dt.date) and value >= _FIRST_DAY:
                sheet.write_datetime(row, column, value)
            elif value is not None:
                _write_text(sheet, row, column, str(value))


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Never as a formula or a link, and never as XML, which is what XlsxWriter takes <r>...</r> for."""
    text = text[:_LONGEST_TEXT]
    if text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def _number_format(field: Field) -> str:
    if field.name.endswith("_usd"):
        return "$#,##0;-$#,##0"
    if field.unit == "fraction":
        return "0.00%"
    return {"date": "yyyy-mm-dd", "number": "0.00", "integer": "0"}.get(field.type, "General")
