"""Finding a layout's header among the rows, and which column stands where."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, islice

from pipelines.tables.headings import meant_words, says_dollars, says_percent, spellings
from pipelines.tables.layout import Column, Layout
from pipelines.tables.mappings import TableMapping
from pipelines.tables.sheet import Row, tidy

MAX_LINES = 5

# Digits and punctuation only: an amount, a rate or a date. "$000" is a unit and "(1)" numbers a column.
_FIGURE = re.compile(r"(?!\W*000\W*$|\(\d\)$|[-+]1 ?%$)[-+$(\s]*[.,]?\d[-\d.,/:%$()*\sEe+]*")
_YEAR = re.compile(r"(?:19|20)\d\d")
_UNITS = re.compile(r"units?|scale|amounts in", re.IGNORECASE)
_EARLIER = re.compile(r"(?:prior|previous|last year)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    headings: list[str]
    positions: dict[str, list[int]]
    """Where each column stands. There are several places only if its heading is printed more than once."""
    wide: dict[int, float | int | str]
    lacks: list[str]
    lines: int = 1
    mapping: TableMapping | None = None

    @property
    def score(self) -> int:
        return len(self.positions) + len(self.wide)

    @cached_property
    def unit_place(self) -> int | None:
        """A column that gives the unit of each row's money, unless the layout reads it itself."""
        taken = {place for places in self.positions.values() for place in places}
        return next((i for i, text in enumerate(self.headings) if i not in taken and _UNITS.fullmatch(text)), None)


def has_figures(cells: Sequence[str]) -> bool:
    return any(map(_FIGURE.fullmatch, cells))


def filled(cells: Sequence[str]) -> list[int]:
    """The places of the cells that hold anything."""
    return [place for place, cell in enumerate(cells) if cell and not cell.isspace()]


@lru_cache(maxsize=64)
def _vocabulary(layout: Layout) -> dict[tuple[int, str], tuple[int, Column]]:
    """From each spelling of each heading to its rank and column."""
    known: dict[tuple[int, str], tuple[int, Column]] = {}
    for column in layout.columns:
        for rank, heading in enumerate((*column.headers, column.name)):
            for spelling in enumerate(spellings(heading)):
                known.setdefault(spelling, (rank, column))
    return known


def _look_up(heading: str, layout: Layout) -> tuple[tuple[int, int], Column] | None:
    for spelling in enumerate(spellings(heading)):
        if spelling[1] and (known := _vocabulary(layout).get(spelling)):
            rank, column = known
            kind = column.reads_as
            if not ((kind == "money" and says_percent(heading)) or (kind == "rate" and says_dollars(heading))):
                return (rank, spelling[0]), column
    return None


def _column_under(options: list[str], layout: Layout) -> tuple[str, tuple[tuple[int, int], Column]] | None:
    """The reading of a heading that the layout knows. Only the fullest is judged by its meaning."""
    listed = next(((option, hit) for option in options if (hit := _look_up(option, layout))), None)
    if listed or not layout.name_of or not (name := layout.name_of(options[0])):
        return listed
    column = next(column for column in layout.columns if column.name == name)
    return options[0], ((len(column.headers) + 1, 0), column)


def _readings(lines: Sequence[Sequence[str]]) -> list[list[str]]:
    """For each column, what its heading may be, likeliest first.

    A cell with empty cells to its right may span them, as "Contributions" does over "Member" and "Employer".
    """
    width = max(map(len, lines))
    grid = [[tidy(cell) for cell in line] + [""] * (width + 1 - len(line)) for line in lines]
    spread = [list(line) for line in grid]
    for line in spread[:-1]:
        for place in range(1, width):
            line[place] = line[place] or line[place - 1]
    found = []
    for place in range(width):
        own = " ".join(line[place] for line in grid if line[place])
        spanned = " ".join(line[place] for line in spread if line[place])
        # On a printed page, a group's heading is given over each column that it reaches.
        shared = [line is not grid[-1] and line[place] in (line[place - 1], line[place + 1]) for line in grid]
        alone = " ".join(
            line[place] for line, is_shared in zip(grid, shared, strict=True) if line[place] and not is_shared
        )
        options = [spanned, own, alone or own] if own else [own]
        found.append([spanned] if own and _EARLIER.match(spanned) else list(dict.fromkeys(options)))
    return found


def match_header(lines: Sequence[Sequence[str]], layout: Layout, mapping: TableMapping | None = None) -> Header:
    """`lines` read as one header of `layout`."""
    readings = _readings(lines)
    headings = [options[-1] for options in readings]
    positions: dict[str, list[int]] = {}
    lacks = []
    for name, heading in mapping.columns.items() if mapping else ():
        exact = [place for place, options in enumerate(readings) if tidy(heading) in options]
        wanted = spellings(heading)[0]
        alike = [place for place, options in enumerate(readings) if wanted in (spellings(o)[0] for o in options)]
        if alike:
            positions[name] = exact or alike
        else:
            lacks.append(f'the heading "{heading}"')
    settled = {*positions, *(mapping.values if mapping else ())}
    taken = {place for places in positions.values() for place in places}
    ranks: dict[str, tuple[int, int]] = {}
    wide = {}
    for place, options in enumerate(readings):
        if place in taken or not headings[place]:
            continue
        if known := _column_under(options, layout):
            headings[place], (rank, column) = known
            if column.name in settled or ranks.get(column.name, rank) < rank:
                continue
            earlier = positions[column.name] if ranks.get(column.name) == rank else []
            positions[column.name], ranks[column.name] = [*earlier, place], rank
        elif layout.wide and (values := [v for v in map(layout.wide.parse, options) if v is not None]):
            wide[place] = values[0]
    # Last year's figures may stand to the right of this year's under the same headings.
    last_year = next((place for place, options in enumerate(readings) if _EARLIER.match(options[0])), None)
    if last_year is not None:
        positions = {name: places[:1] if places[0] < last_year else places for name, places in positions.items()}
    if not mapping:
        foreign = {spellings(heading)[1] for heading in layout.foreign}
        lacks += [f'a header without "{heading}"' for heading in headings if spellings(heading)[1] in foreign]
        if not layout.is_marked(headings):
            lacks.append(f"one of its publisher's own headings, such as {layout.marks[-1]}")
    lacks += layout.lacks(settled | positions.keys())
    if layout.wide and len(wide) < layout.wide.minimum:
        lacks.append(f"{layout.wide.minimum} columns headed by {layout.wide.name}")
    return Header(headings, positions, wide, lacks, len(lines), mapping)


def has_heading_words(text: str, layout: Layout, mappings: Sequence[TableMapping]) -> bool:
    """Whether a page has, in any order, the words of the headings that the layout needs."""
    words = set(meant_words(text))

    def is_there(heading: str) -> bool:
        return words.issuperset(meant_words(heading))

    found = {column.name for column in layout.columns if any(map(is_there, (*column.headers, column.name)))}
    return not layout.lacks(found) or any(all(map(is_there, mapping.columns.values())) for mapping in mappings)


def could_be_header(cells: Sequence[str], layout: Layout) -> bool:
    if not has_figures(cells):
        return any(map(str.strip, cells[1:]))
    # Figures can be headings only in a wide layout, and there the row still begins with a word.
    if layout.wide is None:
        return False
    texts = (tidy(cell) for cell in cells if cell.strip())
    first = list(islice(texts, 3))
    if has_figures(first[:1]):  # or else with an empty cell, and years that stand over their months
        return len(cells) > 1 and not cells[0].strip() and all(map(_YEAR.fullmatch, chain(first, texts)))
    return any(_look_up(text, layout) for text in first)


def candidates(rows: Sequence[Row], layout: Layout, mappings: Sequence[TableMapping]) -> Iterator[tuple[int, Header]]:
    """Each way to read some of `rows`, from the first row onwards, as a header; with the rows skipped before it."""
    run = 0
    while run < min(len(rows), MAX_LINES) and could_be_header(rows[run].cells, layout):
        run += 1
    for start in range(run):
        for end in range(start + 1, run + 1):
            lines = [row.cells for row in rows[start:end]]
            for mapping in (*mappings, None):
                yield start, match_header(lines, layout, mapping)


def header_at(rows: Sequence[Row], layout: Layout, mappings: Sequence[TableMapping]) -> tuple[int, Header] | None:
    """The best complete header among the first of `rows`: the user's if any, with the most columns and lines."""
    complete = [(start, header) for start, header in candidates(rows, layout, mappings) if not header.lacks]
    return max(complete, key=lambda found: (bool(found[1].mapping), found[1].score, found[1].lines), default=None)
