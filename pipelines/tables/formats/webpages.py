"""The tables of a web page. Also what some sites serve under the name of an Excel file."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from models.errors import InputError
from pipelines.tables import limits
from pipelines.tables.formats.delimited import open_text
from pipelines.tables.sheet import Row, Sheet, tidy

_BREAKS = {"br", "p", "div", "li", "caption", "title", "section", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "sup", "template", "select", "noscript"}
_TITLES_KEPT = 6


@dataclass
class _Table:
    titles: list[str]
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cell: list[str] | None = None
    spans: tuple[int, int] = (1, 1)
    is_heading: bool = False
    hanging: dict[int, tuple[int, str]] = field(default_factory=dict)
    """By column, the last row that a cell from above reaches, and its text."""

    def fill_from_above(self) -> None:
        row = self.rows[-1]
        while (above := self.hanging.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])

    def close_cell(self) -> None:
        if self.cell is None:
            return
        self.fill_from_above()
        row, text, (across, down) = self.rows[-1], tidy("".join(self.cell)), self.spans
        # A name holds for each row that it spans. A heading would be doubled, and an amount counted twice.
        repeated = "" if self.is_heading or (re.search(r"[$,]\s*\d", text) and text[-5:-4] != " ") else text
        for step in range(across):
            if down > 1:
                self.hanging[len(row)] = (len(self.rows) + down - 1, "" if step else repeated)
            row.append("" if step else text)
        self.cell = None
        self.fill_from_above()


class _Page(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._name, self._cells = name, 0
        self._unseen: list[str] = []
        self._text: list[str] = []
        self._lines: list[str] = []
        self._page_titles: list[str] = []
        self._last: _Table | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        # Sortable tables hide a sort key beside the figure.
        is_hidden = "hidden" in given or re.search(r"display:\s*none", given.get("style") or "")
        if self._unseen:
            self._unseen += [tag] if tag == self._unseen[0] else []
        elif tag in _UNSEEN or (tag == "span" and is_hidden):
            self._unseen = [tag]
        elif tag == "table":
            self._end_line()
            self.open.append(_Table(self._page_titles + self._lines[-_TITLES_KEPT:]))
            self.tables.append(self.open[-1])
            self._lines, self._last = [], None
            limits.refuse_above(limits.MAX_NESTING, len(self.open), "levels of nesting", self._name)
        elif tag in ("tr", "td", "th") and self.open:
            self._start_row_or_cell(self.open[-1], tag, given)
        elif tag in _BREAKS:
            self._end_line()

    def _start_row_or_cell(self, table: _Table, tag: str, given: dict[str, str | None]) -> None:
        table.close_cell()
        if tag == "tr" or not table.rows:
            table.rows.append([])
            limits.refuse_above(limits.MAX_ROWS, len(table.rows), "rows", self._name)
        if tag != "tr":
            across, down = (_span(given.get(name)) for name in ("colspan", "rowspan"))
            table.cell, table.spans = [], (across, down)
            table.is_heading = len(table.rows) == 1 or (tag == "th" and given.get("scope") not in ("row", "rowgroup"))
            self._cells += across * down
            limits.refuse_above(limits.MAX_HTML_CELLS, self._cells, "cells", self._name)
            limits.refuse_above(limits.MAX_COLUMNS, len(table.rows[-1]) + across, "columns", self._name)

    def handle_endtag(self, tag: str) -> None:
        if self._unseen and tag not in ("td", "th", "tr", "table"):
            self._unseen = self._unseen[:-1] if tag == self._unseen[0] else self._unseen
        elif tag in ("td", "th", "tr", "table") and self.open:
            self._unseen = []
            self.open[-1].close_cell()
            if tag == "table":
                self._last = self.open.pop()
        elif tag in _BREAKS:
            self._end_line(is_page_title=tag in ("title", "h1"))

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            cell = self.open[-1].cell if self.open else None
            (self._text if cell is None else cell).append(data)

    def _end_line(self, *, is_page_title: bool = False) -> None:
        self.handle_data(" ")
        line, self._text = tidy("".join(self._text)), []
        if not line:
            return
        if is_page_title:
            self._page_titles = [*self._page_titles[:1], line]
        elif self.open:
            self.open[-1].titles.append(line)
        elif self._last and re.match(r"[*†‡]|(?:notes?|sources?)\b", line, re.IGNORECASE):
            self._last.notes.append(line)
        else:
            self._lines.append(line)


def _span(text: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,6})", text or "")
    return min(max(int(digits[1]), 1), 1000) if digits else 1


def webpage_sheets(data: bytes, name: str) -> list[Sheet]:
    """A sheet for each table, with the lines of text above it as titles. `row` counts the table's own rows."""
    limits.refuse_above(limits.MAX_HTML_BYTES, len(data), "bytes of HTML", name)
    text = open_text(data).read()
    if "<!ENTITY" in text:
        raise InputError(f"{name}: declares XML entities, which are not allowed")
    page = _Page(name)
    try:
        page.feed(text)
    except (AssertionError, ValueError) as error:
        raise error if isinstance(error, InputError) else InputError(f"{name}: the web page is damaged") from None
    if page.open and not re.search(r"</(?:body|html)>", text[-2000:], re.IGNORECASE):
        raise InputError(f"{name}: the web page is cut off in the middle of a table")
    for table in page.open:
        table.close_cell()
    if page.tables and not page.open:
        page.handle_endtag("p")
    return [_sheet(table) for table in page.tables if len(table.rows) > 1]


def _sheet(table: _Table) -> Sheet:
    rows = [Row([title]) for title in table.titles]
    rows += [Row(cells, number) for number, cells in enumerate(table.rows, 1)]
    rows += [Row([note]) for note in table.notes]
    return Sheet(lambda: rows)
