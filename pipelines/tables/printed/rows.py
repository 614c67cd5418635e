"""From the lines of a printed page to rows of cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pipelines.tables.headings import stated_scales
from pipelines.tables.printed.columns import Span, find_columns, nearest, row_cells, touched, widen
from pipelines.tables.printed.lines import Line, Phrase
from pipelines.tables.printed.stacks import headings_over
from pipelines.tables.printed.wrapping import Gap, Part, owners_of
from pipelines.tables.sheet import NOTE, Row

# In heights of the text: the furthest apart that two lines of a header are, and a row and its wrapped cells.
_HEADER_LEADING = 1.9
_CELL_REACH = 6
_HALF_A_LINE = 0.8
_DATED = re.compile(r"\d{4}|\d/\d")
_PAGE_NUMBER = re.compile(r"\bpage \d+\b|^\w+://\S+ \d+/\d+$", re.IGNORECASE)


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
            columns, headings = headings_over(block.header, _columns_of(block.body, figured), data)
            rows += [Row(cells, block.header[0].number, page) for cells in headings]
        elif data:
            own = _columns_of(block.body, figured)
            continues = bool(columns) and (len(own) == len(columns) or _fit(data, columns))
            columns = columns if continues and len(own) != len(columns) else own
        rows += _body_rows(block.body, figured, columns, page, sections)
    return PageRows(rows, columns, continues)


def _fit(data: Sequence[Line], columns: Sequence[Span]) -> bool:
    places = [[touched(phrase, columns) for phrase in line.phrases] for line in data]
    return all(all(len(found) == 1 for found in line) and len({f[0] for f in line}) == len(line) for line in places)


def _columns_of(lines: Sequence[Line], figured: set[Line]) -> list[Span]:
    beside_rows = (
        line
        for a, b in pairwise(lines)
        for line, row in ((a, b), (b, a))
        if row in figured and line not in figured and line.distance(row) < 1.4 and not NOTE.match(line.text)
    )
    loose = [phrase for line in beside_rows for phrase in line.phrases]
    return widen(find_columns([line for line in lines if line in figured]), loose)


def _lines_of_figures(lines: Sequence[Line]) -> set[Line]:
    widest = max((len(line.phrases) for line in lines), default=0)

    def is_heading_or_foot(index: int) -> bool:
        """A page's own may hold a date or a number, but it is short and stands apart."""
        line, near = lines[index], (*lines[max(index - 1, 0) : index], *lines[index + 1 : index + 2])
        is_short = len(line.phrases) < min(4, widest)
        is_marked = any(re.search(r"[$%]|\d,\d{3}", phrase.text) for phrase in line.phrases)
        is_apart = index == 0 or all(line.distance(other) > 2.5 for other in near)
        return bool(_PAGE_NUMBER.search(line.text)) or (is_short and is_apart and not is_marked)

    figured = (i for i, line in enumerate(lines) if len(line.phrases) > 1 and any(p.is_figure for p in line.phrases))
    return {lines[index] for index in figured if not is_heading_or_foot(index)}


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
    words = [(phrase.left, phrase.right) for phrase in row.phrases if not phrase.is_figure]
    figures = len(row.phrases) - len(words)
    names_end = row.phrases[0].right
    if row.phrases[0].is_figure:  # its name is wrapped around it
        names_end = min([row.phrases[0].left, *(line.phrases[0].right for line in lines[-4:] if len(line.phrases) > 1)])
    lines = [line for line in lines if line.distance(row) > _HALF_A_LINE]

    def over_figures(line: Line) -> list[Phrase]:
        return [p for p in line.phrases if p.left >= names_end - line.space and not touched(p, words)] or [
            p for p in line.phrases if any(own.is_figure and p.overlap(own.left, own.right) > 0 for own in row.phrases)
        ]

    def is_top_line(line: Line) -> bool:
        """As "Unfunded" is, alone over "Accrued Liability". A title is longer, or over the names, or has a date."""
        (phrase, *others) = line.phrases
        is_short = len(phrase.words) < 6 and not _DATED.search(phrase.text)
        return not others and is_short and phrase.right > names_end and not stated_scales(phrase.text)

    cuts = [0, *(i for i in range(1, len(lines)) if lines[i].distance(lines[i - 1]) > _HEADER_LEADING), len(lines)]
    for start, end in reversed(list(pairwise(cuts))):
        several = [index for index in range(start, end) if len(lines[index].phrases) > 1]
        headings = [phrase for index in several for phrase in over_figures(lines[index]) if phrase.text[0] != "("]
        if len(headings) < max(min(2, figures), figures / 2):
            continue
        # A title in two parts, such as a section's name and a unit, may stand as close as the header's own lines.
        first = next(
            (i for i in several if len(lines[i].phrases) > 2 or not _is_title(lines[i], names_end)), several[0]
        )
        while first > start and is_top_line(lines[first - 1]):
            first -= 1
        # And the wrapped cells of the first row may follow as closely.
        own = (i for i in range(first, end) if (found := over_figures(lines[i])) and len(found[0].words) < 6)
        last = max(own, default=several[-1])
        while last + 1 < end and lines[last + 1].phrases[0].left > names_end:
            following = lines[last + 2] if last + 2 < len(lines) else row
            if lines[last + 1].distance(lines[last]) >= lines[last + 1].distance(following) - 0.05:
                break
            last += 1
        return first, last + 1
    return None


def _is_title(line: Line, names_end: float) -> bool:
    return line.phrases[0].left < names_end and bool(stated_scales(line.text) or _DATED.search(line.text))


def _body_rows(
    lines: Sequence[Line], figured: set[Line], columns: Sequence[Span], page: int | None, sections: str | None
) -> list[Row]:
    cells: dict[Line, list[list[Phrase]]] = {}
    taken = set()
    for line in filter(figured.__contains__, lines):
        found, last = row_cells(line, columns), next(reversed(cells), None)
        # Some cells of a tall row are centred, and others sit on its floor.
        if (
            last
            and line.distance(last) < _HALF_A_LINE
            and not any(a and b for a, b in zip(cells[last], found, strict=True))
        ):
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
    gaps = [
        Gap(
            name_of.get(lines[start]) if start >= 0 else None,
            [Part(line, loose[line][0]) for line in lines[start + 1 : end] if loose[line]],
            name_of.get(lines[end]) if end < len(lines) else None,
        )
        for start, end in pairwise(marks)
    ]
    owners = owners_of(gaps, columns[names][1] - columns[names][0])
    for (start, end), (above, _, below) in zip(pairwise(marks), gaps, strict=True):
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
