"""How the workbook's cells look, and how a value is written into them."""

import datetime as dt
from collections.abc import Callable, Sequence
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

LONGEST_TEXT = 32_767
EPOCH = dt.date(1899, 12, 30)  # of Excel's count of days


class Column(NamedTuple):
    """`reword` turns a code in the data into the name that a reader knows."""

    heading: str
    number_format: str
    width: float
    reword: Callable[[Any], str] | None = None


class Page:
    """A sheet that is written from the top down."""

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


def write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Text is never written as a formula or a link, nor as XML, which is what XlsxWriter takes <r>...</r> for."""
    if type(value) in (int, float):
        sheet.write_number(row, column, value, style)
    elif not (text := str(value)[:LONGEST_TEXT]):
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
