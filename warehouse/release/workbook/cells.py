"""How the workbook's cells look, and how a value or a table is written into them."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from models.field import Field

MARKET, REPORTED, MUTED, RULE = "#b8480f", "#235a8c", "#5c646c", "#dfddd6"
USD, PERCENT, RATE, DAY = "$#,##0;-$#,##0", "0.0%", "0.00%", "d mmm yyyy"
SHORT_USD = '[>=1000000000]$#,##0,,,"bn";[<=-1000000000]-$#,##0,,,"bn";$#,##0,,"m"'
ROUND_USD = '[>=1000000000]$#,##0.0,,,"bn";[<=-1000000000]-$#,##0.0,,,"bn";$#,##0'
HEADER = {"bold": True, "font_color": "white", "bg_color": "#24425f", "text_wrap": True, "valign": "vcenter"}
TITLE = {"bold": True, "font_size": 18}
NOTE = {"font_color": MUTED, "text_wrap": True, "valign": "top"}

_LONGEST_TEXT, _FIRST_DAY = 32_767, dt.date(1900, 3, 1)


class Column(NamedTuple):
    """`reword` turns a code in the data into the name that a reader knows."""

    heading: str
    number_format: str
    width: float
    reword: Callable[[Any], str] | None = None


class Page:
    """A sheet that is written from the top down, which is the only order that keeps memory flat."""

    def __init__(self, book: Any, name: str, widths: Sequence[float]) -> None:
        self.sheet, self.row, self._widths = book.add_worksheet(name), 0, widths
        self.look = cache(lambda **properties: book.add_format(properties))
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)

    def paragraph(self, text: str, **look: Any) -> None:
        """Across all columns. Spreadsheets do not fit a merged row to its text, so its height is set here."""
        size = look.get("font_size", 11)
        lines = 1 + int(len(text) * size / 11 * (1.15 if look.get("bold") else 1) / sum(self._widths))
        style = self.look(**{"text_wrap": True, "valign": "top", **look})
        self.sheet.set_row(self.row, 1.36 * size * lines + 4)
        self.sheet.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", style)
        write(self.sheet, self.row, 0, text, style)
        self.row += 1

    def headings(self, *names: str) -> None:
        self.sheet.set_row(self.row, 32)
        for column, name in enumerate(names):
            write(self.sheet, self.row, column, name, self.look(**HEADER, align="right" if column else "left"))
        self.row += 1

    def line(self, values: Sequence[Any], formats: Sequence[str], **look: Any) -> None:
        for column, (value, number_format) in enumerate(zip(values, formats, strict=True)):
            style = self.look(num_format=number_format, bottom=1, bottom_color=RULE, **look)
            write(self.sheet, self.row, column, "" if value is None else value, style)
        self.row += 1


def write_table(book: Any, name: str, columns: Sequence[Column], rows: Iterable[Iterable[Any]]) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_row(0, 48)
    for place, column in enumerate(columns):
        # The indent keeps text clear of the number before it.
        side = {"align": "left", "indent": int(place > 0)} if column.number_format == "General" else {"align": "right"}
        sheet.set_column(place, place, column.width, book.add_format({"num_format": column.number_format, **side}))
        sheet.write_string(0, place, column.heading, book.add_format({**HEADER, **side, "valign": "top"}))
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    rewords, row = [column.reword and cache(column.reword) for column in columns], 0
    for row, values in enumerate(rows, 1):
        for place, (value, reword) in enumerate(zip(values, rewords, strict=False)):
            if value is not None:
                write(sheet, row, place, reword(value) if reword else value)
    sheet.autofilter(0, 0, row, len(columns) - 1)


def write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Text is never written as a formula or a link, nor as XML, which is what XlsxWriter takes <r>...</r> for."""
    if type(value) in (int, float):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, dt.date) and value >= _FIRST_DAY:
        sheet.write_datetime(row, column, value, style)
    elif not (text := str(value)[:_LONGEST_TEXT]):
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *[style] * (style is not None))
    else:
        sheet.write_string(row, column, text, style)


def number_format(field: Field) -> str:
    if field.name.endswith("_usd"):
        return USD
    if field.unit == "fraction":
        return RATE if field.name.endswith("_rate") else PERCENT
    if field.type == "integer":
        return "#,##0" if field.name in ("population", "households") else "0"
    return {"date": DAY, "number": "0.0"}.get(field.type, "General")


def style_chart(chart: Any, title: str, width: int, x_axis: dict[str, Any]) -> None:
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": width, "height": 340})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_x_axis({"label_position": "low", "num_font": {"rotation": 0}, **x_axis})
    grid = {"visible": True, "line": {"color": RULE}}
    chart.set_y_axis({"num_format": SHORT_USD, "major_gridlines": grid, "line": {"none": True}})
