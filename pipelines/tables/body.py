"""The rows under a header: which are data, and which are sections, wrapped names, notes or another table."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from models.errors import InputError
from pipelines.core.findings import Findings
from pipelines.tables.cells.numbers import is_dash, is_missing
from pipelines.tables.header import MAX_LINES, Header, could_be_header, filled, has_figures, header_at
from pipelines.tables.headings import stated_scales, units_in, unknown_unit
from pipelines.tables.layout import Layout
from pipelines.tables.mappings import TableMapping
from pipelines.tables.printed.wrapping import TAIL, UNFINISHED
from pipelines.tables.sheet import NOTE, Row, Sheet, tidy

_TOTAL = re.compile(
    r"^(?:grand |sub-? ?)?totals?\b(?! \w+ (?:retirement|pension) (?:plan|fund)$)"
    r"|\b(?:sub-?)?totals?\W*$|^(?:sum|combined|aggregate|overall|statewide)\W*$"
    r"|(?:^|\()all (?:\w+ ){0,2}(?:plans|systems|funds)(?: combined)?\W*$",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(?:weighted |overall )?(?:average|mean|median|minimum|maximum)s?(?: (?:of|for) (?:\w+ )?(?:plans|systems))?\W*",
    re.IGNORECASE,
)


@dataclass
class TextTable:
    """One table as text. `rows` hold only the cells at `places`: the columns that the layout knows."""

    header: Header
    titles: list[str]
    sheet: Sheet
    places: list[int] = field(init=False)
    rows: list[Row] = field(default_factory=list)
    sections: list[str | None] = field(default_factory=list)
    totals: set[int] = field(default_factory=set)
    """Which of `rows` are printed totals."""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        known = {place for places in self.header.positions.values() for place in places}
        units = set() if self.header.unit_place is None else {self.header.unit_place}
        self.places = sorted(known | self.header.wide.keys() | units)

    @property
    def headings(self) -> list[str]:
        return self.header.headings

    def cells(self, place: int) -> list[str]:
        index = self.places.index(place)
        return [row.cells[index] for row in self.rows]

    def known_cells(self, row: Row) -> list[str]:
        """Of a row of the sheet, which may be short, the cells at `places`."""
        return [row.cells[place] if place < len(row.cells) else "" for place in self.places]

    def add(self, row: Row, section: str | None = None) -> None:
        self.rows.append(row)
        self.sections.append(section)


class _Lookahead:
    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = iter(rows)
        self._ahead: deque[Row] = deque()

    def peek(self, count: int) -> list[Row]:
        self._ahead.extend(islice(self._rows, max(0, count - len(self._ahead))))
        return list(islice(self._ahead, count))

    def take(self) -> Row | None:
        return self._ahead.popleft() if self._ahead else next(self._rows, None)


def _text(row: Row) -> str:
    return tidy(" ".join(row.cells))


class _Body:
    """Collects the rows of one table, across repeats of its header."""

    def __init__(self, table: TextTable, layout: Layout, name: str, findings: Findings) -> None:
        self.table, self._layout, self._name, self._findings = table, layout, name, findings
        self.section: str | None = None
        self._lone: list[Row] = []
        self._width = len(table.headings)
        label = table.header.positions.get(layout.label or "")
        self._label = table.places.index(label[0]) if label else None
        self._is_ragged: list[Row] = []

    def is_section(self, text: str) -> bool:
        return bool(self._layout.sections and re.search(self._layout.sections, text, re.IGNORECASE))

    def as_section(self, row: Row) -> Row | None:
        """A section's heading that has a remark beside it in a column that is not read, or is repeated across."""
        if not self._layout.sections or has_figures(row.cells):
            return None
        texts = set(map(tidy, self.table.known_cells(row))) - {""}
        return row._replace(cells=[*texts]) if len(texts) == 1 and self.is_section(*texts) else None

    def is_note(self, row: Row) -> bool:
        """In a table of words, a row that fills the columns is data, even if it begins as a footnote does."""
        if has_figures(row.cells) or not NOTE.match(_text(row)):
            return False
        is_of_words = not any(column.reads_as in ("money", "rate") for column in self._layout.columns)
        is_full = len(set(filter(None, map(tidy, self.table.known_cells(row))))) >= max(3, len(self.table.places) - 1)
        return self.table.sheet.is_printed or not (is_of_words and is_full)

    def hold(self, row: Row) -> None:
        """Keep a row of one cell until the next row shows what it is."""
        self._lone.append(row)

    def add(self, row: Row, *, is_last: bool) -> None:
        first = tidy(next(cell for cell in row.cells if cell and not cell.isspace()))
        cells = self.table.known_cells(row)
        label = "" if self._label is None else tidy(cells[self._label])
        is_unlabelled = self._label is not None and not label and self._has_only_amounts(cells)
        is_total = self._layout.has_totals and bool(is_unlabelled or _TOTAL.search(label) or _TOTAL.search(first))
        if self._label is not None and self._lone:
            cells[self._label] = self._join_name(label)
        self.settle(within_table=True)
        if _STATISTIC.fullmatch(first) or not self._fits(row, is_total=is_total, is_last=is_last):
            return
        if is_total:
            self.table.totals.add(len(self.table.rows))
        self.table.add(row._replace(cells=cells), self.section)

    def _has_only_amounts(self, cells: Sequence[str]) -> bool:
        figures = {column.name for column in self._layout.columns if column.reads_as in ("money", "rate")}
        others = (places[0] for name, places in self.table.header.positions.items() if name not in figures)
        return not any(cells[self.table.places.index(place)].strip() for place in others)

    def _is_name_part(self, row: Row) -> bool:
        is_in_place = self._label is not None and filled(row.cells) == [self.table.places[self._label]]
        return is_in_place and not NOTE.match(_text(row)) and not self.table.sheet.is_printed

    def _join_name(self, label: str) -> str:
        """`label` with the lines above it that are the start of the same name."""
        while self._lone and self._is_name_part(self._lone[-1]):
            above = _text(self._lone[-1])
            if not (UNFINISHED.search(above) or TAIL.fullmatch(label) or not label):
                break
            label = f"{above} {label}"
            self._lone.pop()
        return label

    def settle(self, *, within_table: bool) -> list[str]:
        """Decide what the held rows are. Returns those that may be the next table's titles."""
        left = []
        for count, row in enumerate(self._lone):
            text = _text(row)
            if count == 0 and self._is_name_part(row) and self.table.rows and self._ends_last_name(row):
                assert self._label is not None
                self.table.rows[-1].cells[self._label] += f" {text}"
            elif self.is_section(text):
                self.section = text
            elif within_table and (not NOTE.match(text) or self._is_figure_in_a_cell(row)):
                detail = "The row has one cell and nothing beside it, so it was taken for a heading or a note."
                if not units_in([text]):
                    self.report(row, "row_without_figures", "row skipped", detail, text)
                self.table.notes.append(text)
            else:
                left.append(text)
        self._lone.clear()
        if within_table:
            self.table.notes += left
        return left

    def _is_figure_in_a_cell(self, row: Row) -> bool:
        """A lone number is a page number only on a page, or on a line of its own."""
        return _text(row).isdigit() and len(row.cells) > 1 and not self.table.sheet.is_printed

    def _ends_last_name(self, row: Row) -> bool:
        assert self._label is not None
        last = self.table.rows[-1]
        is_adjacent = row.number is None or last.number is None or row.number == last.number + 1
        return is_adjacent and bool(TAIL.fullmatch(_text(row)) or UNFINISHED.search(tidy(last.cells[self._label])))

    def _fits(self, row: Row, *, is_total: bool, is_last: bool) -> bool:
        """Whether the cells of a delimited row can be trusted to stand under their headings."""
        sheet, count = self.table.sheet, len(row.cells)
        if not sheet.delimiter or count == self._width:
            return True
        shape = f"{count} cells where the header has {self._width}"
        if count > self._width and filled(row.cells)[-1] >= self._width:
            detail = f"The row has {shape}. A cell that holds '{sheet.delimiter}' must be in quotation marks."
            self.report(row, "ragged_row", "row skipped", detail, sheet.delimiter.join(row.cells))
            return False
        if is_total:
            return True
        if is_last and sheet.ends_mid_line and count < self._width and not self._is_ragged:
            raise InputError(f"{self._name}, {row.place}: the file is cut off: its last row has {shape}")
        self._is_ragged.append(row)
        return True

    def meets_other_units(self, above: Sequence[str]) -> bool:
        """Whether the lines over a repeated header state a unit. A footnote there is about the rows above it."""
        return bool(units_in([*above, *(text for row in self._lone if not NOTE.match(text := _text(row)))]))

    def finish(self, next_page: int | None) -> list[str]:
        """Close the table, and return the lines after it that may be the titles of the next."""
        # A few rows of odd length may have slipped; many are a habit of their writer.
        if len(self._is_ragged) * 5 <= len(self.table.rows):
            for row in self._is_ragged:
                detail = f"The row has {len(row.cells)} cells, the header {self._width}; check that none slipped."
                self.report(row, "ragged_row", "read from the left", detail, None)
        left_behind = {_text(row) for row in self._lone if next_page and row.page != next_page}
        lines = self.settle(within_table=False)
        self.table.notes += [text for text in lines if NOTE.match(text) or text in left_behind]
        return [text for text in lines if not NOTE.match(text) and text not in left_behind]

    def report(self, row: Row, rule: str, action: str, detail: str, value: str | None) -> None:
        shown = value and value[:200]
        self._findings.add(rule=rule, action=action, detail=detail, value=shown, row=row.number, page=row.page)


def _is_other_header(row: Row, places: list[int], table: TextTable, layout: Layout) -> bool:
    """Whether words stand in every column of figures, as they do where another table begins."""
    figures = [column.name for column in layout.columns if column.reads_as not in ("text", "state", "flag")]
    under = [table.header.positions[name][0] for name in figures if name in table.header.positions]
    cells = [tidy(row.cells[place]) for place in (*under, *table.header.wide) if place in places]
    is_words = not any(is_missing(cell) or is_dash(cell) or re.match(r"\W*\d", cell) for cell in cells)
    return is_words and len(set(cells)) >= max(2, len(under) // 2)


def _is_code_row(row: Row, places: list[int], table: TextTable, layout: Layout) -> bool:
    """Whether a row under the header gives each column's code or number. One that states a unit is not passed over."""
    cells = [tidy(row.cells[place]) for place in places]
    if len(cells) > 3 and cells == [str(number) for number in range(1, len(cells) + 1)]:
        return True
    if any(stated_scales(f"({cell})") or unknown_unit(f"({cell})") for cell in cells if len(cell) > 1):
        return False
    return _is_other_header(row, places, table, layout) and 2 * sum(" " in cell for cell in cells) < len(cells)


def tables_in(
    sheet: Sheet, layout: Layout, mappings: Sequence[TableMapping], name: str, findings: Findings
) -> Iterator[TextTable]:
    """Each table of `layout` on the sheet. A header that is repeated unchanged continues its table."""
    rows = _Lookahead(sheet.rows())
    body: _Body | None = None
    titles = [sheet.name] if sheet.name else []
    title_page = None
    is_under_header = False
    while ahead := rows.peek(2):
        row = ahead[0]
        if could_be_header(row.cells, layout) and (found := header_at(rows.peek(MAX_LINES), layout, mappings)):
            skipped, header = found
            above = [_text(line) for line in rows.peek(skipped)]
            for _ in range(skipped + header.lines):
                rows.take()
            is_under_header = True
            if body and header.headings == body.table.headings and not body.meets_other_units(above):
                body.table.notes += body.settle(within_table=False)
                body.section = next(filter(body.is_section, reversed(above)), body.section)
                continue
            section = None
            if body:
                titles, section = body.finish(row.page), body.section
                yield body.table
                if header.positions.keys() == body.table.header.positions.keys() and not units_in(titles + above):
                    titles += [title for title in body.table.titles if units_in([title])]
            body = _Body(TextTable(header, titles + above, sheet), layout, name, findings)
            body.section = next(filter(body.is_section, reversed(body.table.titles)), section)
            continue
        rows.take()
        places = filled(row.cells[:3])
        places = places if len(places) > 1 and has_figures(row.cells) else filled(row.cells)
        if not places or all(set(row.cells[place]) <= set("-=_: ") for place in places):
            continue
        may_be_codes, is_under_header = is_under_header, False
        if body is None:
            titles = [*(titles[-20:] if row.page == title_page else []), _text(row)]
            title_page = row.page
        elif len(places) == 1 or body.is_note(row):
            if len(ahead) == 1 and sheet.ends_mid_line and has_figures(row.cells):
                raise InputError(f"{name}, {row.place}: the file is cut off: its last row has only one cell")
            body.hold(row)
        elif section_row := body.as_section(row):
            body.hold(section_row)
        elif may_be_codes and _is_code_row(row, filled(row.cells), body.table, layout):
            detail = "The row under the header was taken for the codes of the fields."
            body.report(row, "field_codes", "row skipped", detail, _text(row))
        elif not has_figures(row.cells) and _is_other_header(row, places, body.table, layout):
            detail = "Words stand where figures belong, so another table seems to begin here."
            action = "rows skipped up to the next known header"
            body.report(row, "other_table", action, detail, _text(row))
            body.finish(row.page)
            yield body.table
            body, titles = None, []
        else:
            body.add(row, is_last=len(ahead) == 1)
    if body:
        body.table.notes += body.finish(None)
        yield body.table
