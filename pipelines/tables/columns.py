"""The columns of a printed table: where its figures stand, and which heading is over which."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from pipelines.tables.lines import Line, Phrase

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


def fit_to_header(columns: Sequence[Span], header: Sequence[Line]) -> list[Span]:
    """`columns`, widened to reach headings that stand beside their figures, and with those that hold nothing."""
    fitted = list(columns)
    phrases = [phrase for line in reversed(header) for phrase in line.phrases]
    for phrase in phrases:
        if touched(phrase, fitted) or _has_headings_below(phrase, header):
            continue
        after = sum(left < phrase.left for left, _ in fitted)
        beside = [place for place in (after - 1, after) if 0 <= place < len(fitted)]
        if bare := [place for place in beside if not any(p.overlap(*fitted[place]) > 0 for p in phrases)]:
            place = max(bare, key=lambda place: phrase.overlap(*fitted[place]))
            fitted[place] = (min(fitted[place][0], phrase.left), max(fitted[place][1], phrase.right))
        else:
            fitted.insert(after, (phrase.left, phrase.right))
    return fitted


def _below(phrase: Phrase, header: Sequence[Line]) -> Iterator[list[Phrase]]:
    for line in header:
        if line.baseline > phrase.words[0].baseline + line.height / 2:
            yield [other for other in line.phrases if phrase.overlap(other.left, other.right) > -line.space]


def _has_headings_below(phrase: Phrase, header: Sequence[Line]) -> bool:
    return any(_below(phrase, header))


def heading_cells(lines: Sequence[Line], header: Sequence[Line], columns: Sequence[Span]) -> list[list[str]]:
    """`lines`, which are some of `header`, as a row of the headings of groups and a row of the columns' own."""
    groups, own = [""] * len(columns), [""] * len(columns)
    for line in lines:
        for phrase in line.phrases:
            parts = pieces(phrase, columns)
            gaps = [b.left - a.right for (_, a), (_, b) in pairwise(parts)]
            are_crowded_headings = bool(gaps) and min(gaps) > 1.2 * line.space
            under = [phrase, *(other for found in _below(phrase, header) for other in found)]
            spanned = touched(phrase, columns)
            if len(spanned) < 2 and any(len(found) > 1 for found in _below(phrase, header)):
                spanned = sorted({place for other in under for place in touched(other, columns)})
                spanned = spanned if not touched(phrase, columns) else []
            if len(spanned) > 1 and len(under) > 1 and not are_crowded_headings:
                for place in spanned:
                    groups[place] += f" {phrase.text}"
            else:
                for place, part in parts:
                    own[place] += f" {part.text}"
    return [[cell.strip() for cell in row] for row in (groups, own) if any(row)]
