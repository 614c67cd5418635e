"""From the lines of a printed page to rows of cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pipelines.tables.columns import Span, find_columns, fit_to_header, heading_cells, nearest, row_cells, touched
from pipelines.tables.headings import stated_scales
from pipelines.tables.lines import Line, Phrase
from pipelines.tables.sheet import NOTE, Row
from pipelines.tables.wrapping import Part, divide

# In heights of the text: the furthest apart that two lines of a header are, and a row and its wrapped cells.
_HEADER_LEADING = 1.9
_CELL_REACH = 6
_PAGE_NUMBER = re.compile(r"\bpage \d+(?: of \d+)?\b", re.IGNORECASE)


@dataclass
class _Block:
    """A header, with the lines above it and all that follows up to the next. At the top of a page it may have none."""

    above: list[Line] = field(default_factory=list)
    header: list[Line] = field(default_factory=list)
    body: list[Line] = field(default_factory=list)


@dataclass(frozen=True)
class PageRows:
    rows: list[Row]
    columns: list[Span]
    """Those of the page's last table, for a next page that does not repeat the header."""
    continues: bool
    """Whether the page begins with rows that fit the last page's columns."""


def page_rows(lines: Sequence[Line], page: int | None, inherited: Sequence[Span], sections: str | None) -> PageRows:
    """A line that is no part of a table becomes a row of one cell. A row's number is that of its line on the page."""
    figured = _lines_of_figures(lines)
    rows: list[Row] = []
    columns, continues = list(inherited), False
    for block in _blocks(lines, figured):
        rows += [Row([line.text], line.number, page) for line in block.above]
        data = [line for line in block.body if line in figured]
        if data and block.header:
            columns = fit_to_header(find_columns(data), _core(block.header))
            rows += _header_rows(block.header, columns, page)
        elif data:
            own = find_columns(data)
            continues = bool(columns) and (len(own) == len(columns) or _fit(data, columns))
            columns = columns if continues and len(own) != len(columns) else own
        rows += _body_rows(block.body, figured, columns, page, sections)
    return PageRows(rows, columns, continues)


def _fit(data: Sequence[Line], columns: Sequence[Span]) -> bool:
    places = [[touched(phrase, columns) for phrase in line.phrases] for line in data]
    return all(all(len(found) == 1 for found in line) and len({f[0] for f in line}) == len(line) for line in places)


def _lines_of_figures(lines: Sequence[Line]) -> set[Line]:
    found = set()
    for index, line in enumerate(lines):
        figures = sum(phrase.is_figure for phrase in line.phrases)
        # A page's own heading or foot may hold a date or a number, but it stands apart.
        is_apart = index == 0 or line.distance(lines[index - 1]) > 3
        if figures and len(line.phrases) > 1 and not (figures == 1 and is_apart and len(line.phrases) < 4):
            found.add(line)
    return {line for line in found if not _PAGE_NUMBER.search(line.text)}


def _blocks(lines: Sequence[Line], figured: set[Line]) -> Iterator[_Block]:
    block, waiting = _Block(), []
    for line in lines:
        if line not in figured:
            waiting.append(line)
            continue
        if found := _header_among(waiting, line):
            start, end = found
            if block.body:
                block.body += waiting[:start]
                yield block
            block = _Block([] if block.body else waiting[:start], waiting[start:end])
            waiting = waiting[end:]
        block.body += [*waiting, line]
        waiting = []
    block.body += waiting
    yield block


def _header_among(lines: Sequence[Line], row: Line) -> tuple[int, int] | None:
    """Where the last run of `lines` starts and ends that has words over most of the figures of `row`."""
    edges = [row.phrases[0].left, *(a.right + (b.left - a.right) / 4 for a, b in pairwise(row.phrases))]
    figures = [(edge, phrase.right) for edge, phrase in zip(edges, row.phrases, strict=True) if phrase.is_figure]
    cuts = [0, *(i for i in range(1, len(lines)) if lines[i].distance(lines[i - 1]) > _HEADER_LEADING), len(lines)]
    for start, end in reversed(list(pairwise(cuts))):
        several = [index for index in range(start, end) if len(lines[index].phrases) > 1]
        words = [phrase for index in several for phrase in lines[index].phrases if phrase.text[0] != "("]
        covered = {place for phrase in words for place in touched(phrase, figures)}
        if len(covered) < max(min(2, len(figures)), len(figures) / 2):
            continue

        def is_heading(line: Line) -> bool:
            reach = [touched(phrase, [(p.left, p.right) for p in row.phrases]) for phrase in line.phrases]
            is_over_names = line.phrases[0].left < row.phrases[0].right and not row.phrases[0].is_figure
            is_left_of_all = line.phrases[0].right < row.phrases[0].left
            return len(reach) > 1 or not (len(reach[0]) > 3 or is_over_names or is_left_of_all)

        # Under the header, the wrapped cells of the first row may follow as closely as its own lines.
        over_figures = [i for i in range(start, end) if any(touched(p, figures) for p in lines[i].phrases)]
        first, last = several[0], max(i for i in over_figures if is_heading(lines[i]))
        while first > start and is_heading(lines[first - 1]) and not stated_scales(lines[first - 1].text):
            first -= 1
        return first, last + 1
    return None


def _core(header: Sequence[Line]) -> Sequence[Line]:
    """The header without its top lines of one or two phrases, which may as well be titles."""
    enough = min(3, max(len(line.phrases) for line in header))
    return header[next(index for index, line in enumerate(header) if len(line.phrases) >= enough) :]


def _header_rows(header: Sequence[Line], columns: Sequence[Span], page: int | None) -> Iterator[Row]:
    core = _core(header)
    for lines in (*([line] for line in header[: -len(core)]), core):
        for cells in heading_cells(lines, header, columns):
            yield Row(cells, lines[0].number, page)


def _body_rows(
    lines: Sequence[Line], figured: set[Line], columns: Sequence[Span], page: int | None, sections: str | None
) -> list[Row]:
    cells: dict[Line, list[list[Phrase]]] = {}
    taken = set()
    for line in filter(figured.__contains__, lines):
        found, last = row_cells(line, columns), next(reversed(cells), None)
        # Some cells of a tall row are centred, and others sit on its floor.
        if last and line.distance(last) < 0.8 and not any(a and b for a, b in zip(cells[last], found, strict=True)):
            cells[last] = [a + b for a, b in zip(cells[last], found, strict=True)]
            taken.add(line)
        else:
            cells[line] = found
    if cells:
        taken |= _join_wrapped([line for line in lines if line not in taken], cells, columns, sections)

    def text(cell: list[Phrase]) -> str:
        return " ".join(phrase.text for phrase in sorted(cell, key=lambda p: round(p.words[0].baseline / 2)))

    kept = (line for line in lines if line not in taken)
    return [Row(list(map(text, cells[line])) if line in cells else [line.text], line.number, page) for line in kept]


def _join_wrapped(
    lines: Sequence[Line], cells: dict[Line, list[list[Phrase]]], columns: Sequence[Span], sections: str | None
) -> set[Line]:
    """Adds to `cells` the lines that hold the rest of wrapped cells, and returns those lines."""
    has_words = (any(not p.is_figure for row in cells.values() for p in row[place]) for place in range(len(columns)))
    names = next((place for place, found in enumerate(has_words) if found), 0)
    name_of = {line: Part(line, row[names][0] if row[names] else None) for line, row in cells.items()}

    def is_cells(line: Line) -> bool:
        is_section = sections and len(line.phrases) == 1 and re.search(sections, line.text, re.IGNORECASE)
        is_note = NOTE.match(line.text) and len(line.phrases) == 1
        return not is_section and not is_note and all(len(touched(p, columns)) < 2 for p in line.phrases)

    taken = set()
    marks = [-1, *(index for index, line in enumerate(lines) if line in cells or not is_cells(line)), len(lines)]
    loose = {line: [p for p in line.phrases if nearest(p, columns) == names] for line in lines if line not in cells}
    width = columns[names][1] - columns[names][0]
    for start, end in pairwise(marks):
        above, below = (name_of.get(lines[index]) if 0 <= index < len(lines) else None for index in (start, end))
        parts = [Part(line, loose[line][0]) for line in lines[start + 1 : end] if loose[line]]
        up, down = divide(above, parts, below, width) if parts else (0, 0)
        owners = {part.line: above for part in parts[:up]} | {part.line: below for part in parts[len(parts) - down :]}
        for line in lines[start + 1 : end]:
            near = [row for row in (above, below) if row and row.line.distance(line) < _CELL_REACH]
            owner = owners.get(line) if loose[line] else _owner(line, near, columns, cells)
            if owner:
                taken.add(line)
                for phrase in line.phrases:
                    cells[owner.line][nearest(phrase, columns)].append(phrase)
    return taken


def _owner(
    line: Line, near: Sequence[Part], columns: Sequence[Span], cells: dict[Line, list[list[Phrase]]]
) -> Part | None:
    """The row to which a line without a name belongs. A page number or a stray word is never added to a figure."""

    def takes(row: Part) -> bool:
        under = ((phrase, cells[row.line][nearest(phrase, columns)]) for phrase in line.phrases)
        is_close = row.line.distance(line) < 1.5
        return all(
            (is_close and (not cell or phrase.text[0] == "(")) or not any(p.is_figure for p in (phrase, *cell))
            for phrase, cell in under
        )

    if stated_scales(line.text) and len(line.text) < 30:
        return None
    return min(filter(takes, near), key=lambda row: round(row.line.distance(line), 1), default=None)
