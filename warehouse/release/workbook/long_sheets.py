"""Sheets that are one table. XlsxWriter writes all but their rows, as it would take minutes for millions of cells.

The rows are made a column at a time, and put into the finished file as SpreadsheetML (ECMA-376, part 1, 18.3.1).
"""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter.utility import xl_col_to_name, xl_range

from warehouse.release.workbook.cells import EPOCH, HEADER, LONGEST_TEXT, Column

MOST_ROWS = 1_048_575
"""Under the headings. Excel opens no more."""

_FIRST_DAY = dt.date(1900, 3, 1)  # Excel miscounts earlier ones
_CELLS_AT_ONCE = 200_000
_CELLS_WORTH_SQUEEZING = 2_000_000  # beyond them, a slightly smaller file costs too much time
_MOST_MARKUP = 80  # bytes a cell
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(9), *range(11, 32), 0xFFFE, 0xFFFF)
}


class LongSheets:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._frames: dict[str, pl.DataFrame] = {}

    def add(self, name: str, columns: Sequence[Column], frame: pl.DataFrame) -> bool:
        """False if there are too many rows. The sheet then says so and holds none: a part would pass for all."""
        if frame.height > MOST_ROWS:
            notice = pl.DataFrame({name: ["Too many rows for a sheet: see the CSV files."]})
            self.add(name, [Column(name, "General", 60)], notice)
            return False
        book, sheet = self._book, self._book.add_worksheet(name)
        sheet.set_row(0, 48)
        for place, column in enumerate(columns):
            # The indent keeps text clear of the number before it.
            is_text = column.number_format == "General"
            side = {"align": "left", "indent": int(place > 0)} if is_text else {"align": "right"}
            sheet.set_column(place, place, column.width, book.add_format({"num_format": column.number_format, **side}))
            sheet.write_string(0, place, column.heading, book.add_format({**HEADER, **side, "valign": "top"}))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.autofilter(0, 0, frame.height, len(columns) - 1)
        self._frames[f"xl/worksheets/sheet{len(book.worksheets())}.xml"] = pl.DataFrame(
            [_reworded(values, column) for values, column in zip(frame, columns, strict=True)]
        )
        return True

    def fill(self, empty: Path, filled: Path) -> None:
        """Copy the closed workbook, with the rows in it."""
        is_large = sum(frame.height * frame.width for frame in self._frames.values()) > _CELLS_WORTH_SQUEEZING
        with (
            zipfile.ZipFile(empty) as parts,
            zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=3 if is_large else 6) as copy,
        ):
            for name in parts.namelist():
                frame = self._frames.pop(name, None)
                if frame is None:
                    copy.writestr(name, parts.read(name))
                    continue
                most_bytes = frame.estimated_size() + _MOST_MARKUP * frame.height * frame.width
                with copy.open(name, "w", force_zip64=most_bytes >= 2**31) as part:
                    for text in _with_rows(parts.read(name).decode(), frame):
                        part.write(text.encode())


def _reworded(values: pl.Series, column: Column) -> pl.Series:
    if not column.reword:
        return values
    codes = values.drop_nulls().unique()
    return values.replace_strict(codes, [*map(column.reword, codes)], default=None, return_dtype=pl.String)


def _with_rows(sheet: str, frame: pl.DataFrame) -> Iterator[str]:
    top, end, bottom = sheet.partition("</sheetData>")
    extent = xl_range(0, 0, frame.height, frame.width - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="{extent}"', top)
    styles = {
        place: style
        for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', top)
        for place in range(int(first) - 1, int(last))
    }
    row = pl.col("#")
    cells = [
        pl.concat_str(pl.lit(f'<c r="{xl_col_to_name(place)}'), row, pl.lit(f'" s="{styles[place]}"'), _content(*own))
        for place, own in enumerate(frame.schema.items())
    ]
    whole = pl.concat_str(pl.lit('<row r="'), row, pl.lit('">'), *cells, pl.lit("</row>"), ignore_nulls=True)
    for rows in frame.with_row_index("#", 2).iter_slices(_CELLS_AT_ONCE // frame.width):
        yield rows.with_columns(row.cast(pl.String)).select(whole.str.join()).item()
    yield end + bottom


def _content(name: str, kind: pl.DataType) -> pl.Expr:
    """The rest of a cell, after its place and style. Null for an empty cell."""
    value = pl.col(name)
    if kind == pl.Date:
        return pl.when(value >= _FIRST_DAY).then(_number((value - EPOCH).dt.total_days())).otherwise(_text(value))
    if kind.is_float():
        return pl.when(value.is_finite()).then(_number(value)).otherwise(_text(value))
    return _number(value) if kind.is_numeric() else _text(value)


def _number(value: pl.Expr) -> pl.Expr:
    return pl.concat_str(pl.lit("><v>"), value.cast(pl.String), pl.lit("</v></c>"))


def _text(value: pl.Expr) -> pl.Expr:
    """Never a formula, a link or markup."""
    text = value.cast(pl.String).str.head(LONGEST_TEXT)
    escaped = text.str.replace_all("_x[0-9a-fA-F]{4}_", "_x005F$0").str.replace_many(_ESCAPES)
    start = pl.lit(' t="inlineStr"><is><t xml:space="preserve">')
    return pl.when(text != "").then(pl.concat_str(start, escaped, pl.lit("</t></is></c>")))
