"""A printed header: which words make one heading, and over which column it stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from pipelines.tables.printed.columns import Span, nearest, pieces, touched
from pipelines.tables.printed.lines import Line, Phrase


@dataclass
class _Stack:
    """The lines of one heading, top first, and the headings of the groups that it is in."""

    phrases: list[Phrase]
    groups: list[Phrase] = field(default_factory=list)

    @property
    def span(self) -> Span:
        return min(phrase.left for phrase in self.phrases), max(phrase.right for phrase in self.phrases)

    @property
    def top(self) -> float:
        return self.phrases[0].words[0].baseline


def headings_over(
    header: Sequence[Line], columns: Sequence[Span], rows: Sequence[Line]
) -> tuple[list[Span], list[list[str]]]:
    """The columns, with those that hold nothing; and a row of the groups' headings, if any, over one of their own.

    A top line of one long phrase may be a title. It gets a row of its own, for the layout's vocabulary to judge.
    """
    doubtful = list(takewhile(lambda line: len(line.phrases) == 1, header))
    while doubtful and len(doubtful[-1].phrases[0].words) < 3:
        doubtful.pop()
    header = header[len(doubtful) :]
    stacks = _stacks(header, columns, cut_at_columns=False)
    if len(stacks) < len(columns):
        stacks = max(stacks, _stacks(header, columns, cut_at_columns=True), key=len)
    column_of = _pair(stacks, columns)
    headed = {place: stacks[index] for index, place in column_of.items()}
    placed = [(column, headed.get(place)) for place, column in enumerate(columns)]
    for index, stack in enumerate(stacks):
        if index not in column_of and not touched(Phrase(stack.phrases[-1].words), columns):
            placed.append((stack.span, stack))
    placed.sort(key=lambda pair: pair[0])
    placed = _without_strays(placed, rows)
    spans = [stack.span if stack else column for column, stack in placed]
    places = [(line.text, nearest(line.phrases[0], spans)) for line in doubtful]
    tops = [[text if place == at else "" for place in range(len(placed))] for text, at in places]
    groups = [" ".join(phrase.text for phrase in stack.groups) if stack else "" for _, stack in placed]
    own = [" ".join(phrase.text for phrase in stack.phrases) if stack else "" for _, stack in placed]
    return [column for column, _ in placed], [*tops, groups, own] if any(groups) else [*tops, own]


def _without_strays(placed: list[tuple[Span, _Stack | None]], rows: Sequence[Line]) -> list[tuple[Span, _Stack | None]]:
    """Figures set unevenly look like two columns: one has no heading, and no row has both."""
    spans = [column for column, _ in placed]
    filled = [{nearest(phrase, spans) for phrase in row.phrases} for row in rows]
    kept = dict(enumerate(placed))
    for place, (stray, stack) in enumerate(placed):
        beside = [other for other in (place - 1, place + 1) if other in kept and kept[other][1]]
        lacking = [other for other in beside if not any({place, other} <= found for found in filled)]
        if stack is None and len(lacking) == 1:
            (left, right), heading = kept[lacking[0]]
            kept[lacking[0]] = (min(left, stray[0]), max(right, stray[1])), heading
            del kept[place]
    return list(kept.values())


def _uncrowded(line: Line) -> Iterator[Phrase]:
    """Headings fill their cells, so that a gap only a little wider than a space may part two."""
    for phrase in line.phrases:
        words = phrase.words
        cuts = [i for i in range(1, len(words)) if words[i].left - words[i - 1].right > 1.25 * line.space]
        yield from (Phrase(words[start:end]) for start, end in pairwise([0, *cuts, len(words)]))


def _stacks(header: Sequence[Line], columns: Sequence[Span], *, cut_at_columns: bool) -> list[_Stack]:
    stacks: list[_Stack] = []
    for line in reversed(header):
        spans = [stack.span for stack in stacks]
        for phrase in _uncrowded(line):
            under = [stacks[place] for place in touched(phrase, spans)]
            if len(under) > 1:
                for stack in under:
                    stack.groups.insert(0, phrase)
                continue
            for part in [part for _, part in pieces(phrase, columns)] if cut_at_columns else [phrase]:
                if places := touched(part, spans):
                    stacks[places[0]].phrases.insert(0, part)
                else:
                    stacks.append(_Stack([part]))
    stacks.sort(key=lambda stack: stack.span)
    # A short heading of a group may stand over nothing but the gap between its two columns.
    for left, middle, right in list(zip(stacks, stacks[1:], stacks[2:], strict=False)):
        lowest = middle.phrases[-1]
        if lowest.words[0].baseline + 0.9 * lowest.words[0].height < min(left.top, right.top):
            left.groups[:0] = right.groups[:0] = middle.phrases
            stacks.remove(middle)
    return stacks


def _pair(stacks: Sequence[_Stack], columns: Sequence[Span]) -> dict[int, int]:
    """The column of each heading: as many pairs as can be made in order, and of those the closest.

    Nearness alone would not do. A heading set flush right is nearest to the next column, if that is set flush left.
    """
    best: list[tuple[tuple[int, float], dict[int, int]]] = [((0, 0.0), {})] * (len(columns) + 1)
    for index, stack in enumerate(stacks):
        left, right = stack.span
        after = sum(column[1] <= left for column in columns)
        over = [place for place, column in enumerate(columns) if column[0] < right and left < column[1]]
        before, best = best, best[:1]
        for place, column in enumerate(columns):
            options = [before[place + 1], best[place]]
            if place in (over or (after - 1, after)):
                (count, closeness), pairs = before[place]
                overlap = min(right, column[1]) - max(left, column[0])
                options.append(((count + 1, closeness + overlap), pairs | {index: place}))
            best.append(max(options, key=lambda option: option[0]))
    return best[-1][1]
