"""From words with positions to lines in reading order. Lengths are points, from the top left of the upright page."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pipelines.core.pdf.words import Word

# Gaps between words, as shares of the type's height.
_KERNING = 0.09
_CELL_GAP = 0.75

_FILLER = re.compile(
    r"\b(?:the|that|is|are|was|were|would|be|if|it|than|using|well|what|which|for|and|by|on|or|with|has|of|to|an?)\b"
)
_PAGE_NUMBER = re.compile(r"[- ]*\d{1,3}[- ]*")
_SENTENCE = re.compile(r"\b(?:would|were|was|is|are|than the|following|calculated using)\b")


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    def overlaps(self, other: "Box", margin: float = 0) -> bool:
        """Whether the two stand in one column."""
        return self.left - margin < other.right and other.left - margin < self.right


class Line:
    """Words side by side. In `text`, a tab stands for a gap wide enough to part two cells."""

    def __init__(self, words: Sequence[Word], page: int) -> None:
        self.words, self.page = words, page
        self.height = median(word.bottom - word.top for word in words)
        self._starts = [0]
        text = words[0].text
        for before, word in pairwise(words):
            gap = (word.left - before.right) / self.height
            text += "\t" if gap > _CELL_GAP else " " if gap > _KERNING or gap < -0.3 else ""
            self._starts.append(len(text))
            text += word.text
        self.text = text

    def box(self, start: int, end: int) -> Box:
        """Where `text[start:end]` stands."""
        first, last = bisect_right(self._starts, start) - 1, bisect_right(self._starts, end - 1) - 1
        word = self.words[last]
        return Box(self._x(first, start), word.top, self._x(last, end), word.bottom)

    def between(self, left: float, right: float) -> str:
        """The cells whose middle lies in this range."""
        return " ".join(text for text, box in self.cells if left <= box.centre < right)

    @cached_property
    def cells(self) -> list[tuple[str, Box]]:
        return [(cell[0], self.box(*cell.span())) for cell in re.finditer(r"[^\t]+", self.text)]

    @cached_property
    def is_prose(self) -> bool:
        """Whether the line is part of a sentence, not of a table or a title."""
        longest = max(self.text.split("\t"), key=len)
        # A footer, which a table may run past; and a table's heading.
        if "integral part" in longest or ("Decrease" in self.text and "Increase" in self.text):
            return False
        if self.text.count("\t") >= 2 and len(self.words) < 14:
            return False
        if self.text.count("\t") >= 2:
            return len(_SENTENCE.findall(self.text)) >= 2
        if _SENTENCE.search(longest):
            return True
        ends_sentence = longest[0].islower() and longest.endswith((":", "."))
        return ends_sentence or (len(longest) > 70 and len(_FILLER.findall(longest)) >= 3 and "\t" not in self.text)

    def _x(self, index: int, position: int) -> float:
        word = self.words[index]
        return word.left + (word.right - word.left) * min(1, (position - self._starts[index]) / len(word.text))


def flat(text: str) -> str:
    return " ".join(text.split())


def lines_of(words: Sequence[Word], page: int) -> list[Line]:
    """The page's lines. Two columns of text, or two or four pages on one sheet, are read one after the other."""
    lines = _rows(words, page)
    gutter = _gutter(lines)
    if gutter is None:
        for above, line in pairwise(lines):
            if above.is_prose and _runs_on(above, line):
                line.is_prose = True
        return lines
    ordered: list[Line] = []
    for band in _bands(lines, gutter):
        if len(band) == 1:
            ordered += band
            continue
        inside = [word for line in band for word in line.words]
        ordered += lines_of([word for word in inside if word.left < gutter], page)
        ordered += lines_of([word for word in inside if word.left >= gutter], page)
    return ordered


def _runs_on(above: Line, line: Line) -> bool:
    """Whether the line goes on with the sentence above it."""
    first, last = line.words[0], above.words[0]
    close = first.top - last.bottom < 0.6 * line.height and first.left - last.left < line.height
    if not close or above.text.rstrip().endswith((".", ":")) or len(above.text) < 45:
        return False
    return line.text.endswith((".", ":")) or ("\t" not in line.text and len(line.text) > 45)


def _rows(words: Sequence[Word], page: int) -> list[Line]:
    rows: list[list[Word]] = []
    level = reach = float("-inf")
    for word in sorted(words, key=lambda word: word.top + word.bottom):
        middle, height = (word.top + word.bottom) / 2, word.bottom - word.top
        if middle - level > 0.42 * max(reach, height):
            rows.append([])
            level, reach = middle, height
        rows[-1].append(word)
    return [Line(_once(sorted(row, key=lambda word: word.left)), page) for row in rows]


def _once(words: list[Word]) -> list[Word]:
    """Some programs print bold type by printing it twice."""
    return words[:1] + [b for a, b in pairwise(words) if a.text != b.text or b.left - a.left > 1.5]


def _gutter(lines: Sequence[Line]) -> float | None:
    """The blank strip between two columns of text. A table's columns have no sentences on their right."""
    if len(lines) < 6:
        return None
    left, right = min(line.words[0].left for line in lines), max(line.words[-1].right for line in lines)
    width = right - left
    cells = [cell for line in lines for cell in line.cells]
    starts = sorted(
        box.left
        for text, box in cells
        if 0.4 < (box.left - left) / width < 0.7 and box.right - box.left > 0.25 * width and _FILLER.search(text)
    )
    if len(starts) < 3:
        # Sentences that all end halfway across, beside a page that holds only tables.
        ends = [box.right for text, box in cells if box.left < left + 0.1 * width and _SENTENCE.search(text)]
        edge = max(ends, default=right) + 0.02 * width
        is_clear = sum(box.left < edge < box.right for _, box in cells) <= 1
        beside = sum(line.words[-1].left > edge for line in lines if _SENTENCE.search(line.cells[0][0]))
        return edge if len(ends) >= 3 and edge < left + 0.56 * width and is_clear and beside else None
    worded = [box for text, box in cells if not _PAGE_NUMBER.fullmatch(text)]
    for start in starts[:3]:
        edge = min(box.left for box in worded if start - 0.04 * width <= box.left <= start) - 1
        crossing = sum(box.left < edge < box.right for _, box in cells)
        on_left = sum(box.right <= edge and box.right - box.left > 0.2 * width for _, box in cells)
        if on_left >= 3 and crossing <= max(2, 0.12 * len(lines)):
            return edge
    return None


def _bands(lines: Sequence[Line], gutter: float) -> list[list[Line]]:
    """Parted by lines that run across the gutter, and by the margin between pages set one above the other."""
    top, bottom = lines[0].words[0].top, lines[-1].words[0].bottom
    bands: list[list[Line]] = [[]]
    for before, line in zip([lines[0], *lines], lines, strict=False):
        end, start = before.words[0].bottom, line.words[0].top
        if start - end > 4 * line.height and end < top + 0.6 * (bottom - top) and start > top + 0.4 * (bottom - top):
            bands.append([])
        if any(box.left < gutter < box.right for _, box in line.cells):
            bands += [[line], []]
        else:
            bands[-1].append(line)
    return [band for band in bands if band]
