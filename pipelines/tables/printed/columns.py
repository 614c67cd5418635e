"""The columns of a printed table: where its cells stand."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from pipelines.tables.printed.lines import Line, Phrase

Span = tuple[float, float]

_LINES_COMPARED = 12


def find_columns(rows: Sequence[Line]) -> list[Span]:
    """The stretches that the rows' phrases cover, but for phrases that run over into the next column."""
    compared = rows[:: max(1, len(rows) // _LINES_COMPARED)]

    def runs_over(phrase: Phrase) -> bool:
        crossed = (sum(phrase.overlap(p.left, p.right) > 0 for p in row.phrases) > 1 for row in compared)
        return 2 * sum(crossed) >= len(compared)

    columns: list[Span] = []
    for phrase in sorted((p for row in rows for p in row.phrases), key=lambda phrase: phrase.left):
        if columns and phrase.right <= columns[-1][1]:
            continue
        if runs_over(phrase):
            continue
        if columns and phrase.left < columns[-1][1]:
            columns[-1] = (columns[-1][0], phrase.right)
        else:
            columns.append((phrase.left, phrase.right))
    return columns or [(phrase.left, phrase.right) for phrase in rows[0].phrases]


def touched(phrase: Phrase, columns: Sequence[Span]) -> list[int]:
    return [place for place, column in enumerate(columns) if phrase.overlap(*column) > 0]


def nearest(phrase: Phrase, columns: Sequence[Span]) -> int:
    return max(range(len(columns)), key=lambda place: phrase.overlap(*columns[place]))


def pieces(phrase: Phrase, columns: Sequence[Span]) -> list[tuple[int, Phrase]]:
    """The phrase divided among the columns that it touches, each word to the nearest."""
    places = touched(phrase, columns)
    if len(places) < 2 or phrase.is_figure:
        return [(nearest(phrase, columns), phrase)]
    under = [columns[place] for place in places]
    runs = groupby(phrase.words, lambda word: places[nearest(Phrase([word]), under)])
    return [(place, Phrase(list(words))) for place, words in runs]


def row_cells(line: Line, columns: Sequence[Span]) -> list[list[Phrase]]:
    cells: list[list[Phrase]] = [[] for _ in columns]
    for phrase in line.phrases:
        (first, _), *others = parts = pieces(phrase, columns)
        # A long name may run on over an empty cell. Only a figure at its end is that cell's own.
        for place, part in parts if others and others[-1][1].is_figure else [(first, phrase)]:
            cells[place].append(part)
    return cells


def widen(columns: Sequence[Span], loose: Iterable[Phrase]) -> list[Span]:
    """`columns` with the lines of wrapped cells. Names that are all wrapped around their rows make a column too."""
    widened = list(columns)
    for phrase in loose:
        places = touched(phrase, widened)
        if len(places) == 1:
            left, right = widened[places[0]]
            widened[places[0]] = (min(left, phrase.left), max(right, phrase.right))
        elif phrase.right < widened[0][0]:
            widened.insert(0, (phrase.left, phrase.right))
    return widened
