"""From a table of text to a typed frame: units, spellings, findings and printed totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import polars as pl

from models.errors import InputError
from pipelines.core.findings import Findings
from pipelines.tables.body import TextTable
from pipelines.tables.cells import dates
from pipelines.tables.cells.numbers import DecimalMark, decimal_mark
from pipelines.tables.cells.values import DTYPES, Style, parse_cells, printed
from pipelines.tables.formats.delimited import is_garbled
from pipelines.tables.headings import says_percent
from pipelines.tables.layout import Column, Layout
from pipelines.tables.scales import Scales
from pipelines.tables.sheet import tidy
from pipelines.tables.totals import check_totals, mark_unlabelled_total


class TypedTable:
    def __init__(self, table: TextTable, layout: Layout, name: str, findings: Findings) -> None:
        self._table, self._layout, self._name, self._findings = table, layout, name, findings
        self._mapping = table.header.mapping
        self._cells = {column.name: cells for column in layout.columns if (cells := self._cells_of(column))}
        self._set_aside = [self._take_remarks(column, column.remark) for column in layout.columns if column.remark]
        self._remarks: list[tuple[int, dict[str, str]]] = []
        self._scales = Scales(table, name)
        mark = self._decimal_mark()
        stated = self._mapping.decimal_mark if self._mapping else None
        self._style = Style(mark, self._date_order(mark), stated_mark=stated)

    def frame(self) -> pl.DataFrame:
        table, wide = self._table, self._layout.wide
        frame = pl.DataFrame(
            [
                *(self._series(column) for column in self._layout.columns),
                *self._set_aside,
                pl.Series("row", [row.number for row in table.rows], pl.Int64),
                pl.Series("page", [row.page for row in table.rows], pl.Int64),
                pl.Series("section", table.sections, pl.String),
            ]
        )
        self._scales.check(frame, self._findings)
        if self._layout.has_totals:
            mark_unlabelled_total(frame, table, list(self._scales.of_columns), self._findings)
        if table.totals:
            check_totals(frame, table, self._scales.of_columns, self._findings)
        is_data = pl.Series([index not in table.totals for index in range(frame.height)], dtype=pl.Boolean)
        rows = frame.filter(is_data)
        if wide:
            cells = [cell for place in table.header.wide for cell in table.cells(place)]
            values = self._parse(wide.values, cells, " ".join(table.headings[place] for place in table.header.wide))
            stacked = pl.DataFrame({wide.name: list(table.header.wide.values())}, strict=False).join(
                frame.with_columns(_is_data=is_data), how="cross", maintain_order="left_right"
            )
            rows = stacked.with_columns(values).filter("_is_data", values.is_not_null()).drop("_is_data")
        self._report(frame)
        if table.sheet.is_code_page:
            self._report_garbled_text()
        return rows

    def _cells_of(self, column: Column) -> list[str]:
        places = self._table.header.positions.get(column.name)
        if not places:
            return []
        first, *others = (self._table.cells(place) for place in places)
        if any(list(map(tidy, cells)) != list(map(tidy, first)) for cells in others):
            found = " and ".join(f'{place + 1} ("{self._table.headings[place]}")' for place in places)
            raise InputError(
                f"{self._name}: columns {found} both read as {column.name}, and they differ; rename or remove one"
            )
        return first

    def _take_remarks(self, column: Column, pattern: str) -> pl.Series:
        cells = [tidy(cell) for cell in self._cells.get(column.name, [""] * len(self._table.rows))]
        if column.name in self._cells:
            self._cells[column.name] = [re.sub(pattern, "", cell, count=1, flags=re.IGNORECASE) for cell in cells]
        found = (re.search(pattern, cell, re.IGNORECASE) for cell in cells)
        return pl.Series(
            f"{column.name}_remark", [match and match[0].strip("() ").casefold() for match in found], pl.String
        )

    def _of_kind(self, *kinds: str) -> list[list[str]]:
        return [self._cells.get(column.name, []) for column in self._layout.columns if column.reads_as in kinds]

    def _decimal_mark(self) -> DecimalMark | None:
        """What the table's numbers prove. Failing that a point, unless semicolons suggest a European spreadsheet."""
        columns = [*self._of_kind("money", "rate", "number"), *map(self._table.cells, self._table.header.wide)]
        sample = (cell for cells in columns for cell in islice((c for c in cells if "." in c or "," in c), 200))
        proven = decimal_mark(number for cell in sample if (number := printed(cell)))
        return proven or (None if self._table.sheet.delimiter == ";" else ".")

    def _date_order(self, mark: DecimalMark | None) -> dates.DateOrder | None:
        if self._mapping and self._mapping.date_order:
            return self._mapping.date_order
        texts = {tidy(cell) for cells in self._of_kind("date") for cell in set(cells)}
        if proven := dates.proven_orders(texts):
            return proven.pop() if len(proven) == 1 else None
        doubtful = min(filter(dates.needs_order, texts), default=None)
        if doubtful is None:
            return "month_first"
        if mark == "," or "." in doubtful:
            row = next(row for row in self._table.rows if doubtful in map(tidy, row.cells))
            raise InputError(
                f"{self._name}, {row.place}: the date {doubtful} could have the month or the day first, and no other "
                "date settles which; write dates as 2024-06-30, or set date_order in a mapping"
            )
        detail = "No date in the table shows whether the month or the day comes first. US order was assumed."
        self._findings.add(rule="date_order_assumed", action="read month first", detail=detail, value=doubtful)
        return "month_first"

    def _series(self, column: Column) -> pl.Series:
        count = len(self._table.rows)
        if self._mapping and column.name in self._mapping.values:
            return self._parse(column, [str(self._mapping.values[column.name])] * count, None)
        if column.name not in self._cells:
            return pl.Series(column.name, [None] * count, DTYPES[column.reads_as])
        heading = self._table.headings[self._table.header.positions[column.name][0]]
        return self._parse(column, self._cells[column.name], heading)

    def _parse(self, column: Column, cells: Sequence[str], heading: str | None) -> pl.Series:
        """With no `heading`, the cells are a value from the user's mapping, to which the table's style is nothing."""
        style, scales = Style(), [1]
        if heading is not None:
            unit = self._mapping.units.get(column.name) if self._mapping else None
            style = replace(self._style, heading_says_percent=says_percent(heading))
            if unit == "percent" or unit == "fraction":
                style = replace(style, stated_unit=unit)
            if column.reads_as == "money":
                scales = self._scales.of_rows(column, heading)
        by_scale = {scale: parse_cells(set(cells), column, replace(style, scale=scale)) for scale in set(scales) or {1}}
        parsed = by_scale[min(by_scale)]
        for index, cell in enumerate(cells) if parsed.remarks else ():
            if remark := parsed.remarks.get(cell):
                shown = tidy(cell)[:100]
                finding = {"field": column.name, "value": shown, "detail": f'"{shown}" {remark.cause}.'}
                self._remarks.append(
                    (index % len(self._table.rows), finding | {"rule": remark.rule, "action": remark.action})
                )
        if len(by_scale) > 1:
            values = [by_scale[scale].values.get(cell) for cell, scale in zip(cells, cycle(scales))]
        else:
            values = list(map(parsed.values.get, cells))
        return pl.Series(column.name, values, DTYPES[column.reads_as])

    def _report_garbled_text(self) -> None:
        columns = (zip(self._table.rows, cells, strict=False) for cells in self._of_kind("text"))
        if garbled := [(row, cell) for column in columns for row, cell in column if is_garbled(cell)]:
            row, cell = garbled[0]
            detail = f"The file's code page is not known, and may garble names ({len(garbled)} here). Save it as UTF-8."
            self._findings.add(
                rule="unknown_code_page", action="read as Windows-1252", detail=detail, value=cell[:100], row=row.number
            )

    def _report(self, frame: pl.DataFrame) -> None:
        for index, finding in self._remarks:
            if index not in self._table.totals:
                row = frame.row(index, named=True)
                key = row.get(self._layout.key or "")
                place: dict[str, Any] = {name: row.get(name) for name in ("row", "page", "fiscal_year")}
                self._findings.add(**finding, **place, source_key=None if key is None else str(key))
