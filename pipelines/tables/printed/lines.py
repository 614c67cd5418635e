"""Words with positions, gathered into lines and phrases. Distances are in heights of the text; y runs down."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from pipelines.core.pdf.letters import SetWord
from pipelines.tables.cells.numbers import is_dash, is_missing
from pipelines.tables.header import has_figures

_SAME_LINE = 0.3
_USUAL_SPACE = 0.25
_WIDEST_SPACE = 0.75
_MARKED_FIGURE = re.compile(r"\(?[-$]*\(?\d[\d,.]*(?:%|,\d{3}(?:\.\d+)?|/\d+/\d+)\)?|\(?\$\(?[\d.]+\)?")
_WORDED_FIGURE = re.compile(r"(.*?)\s*(?:\(\w+\)|[mb]illion|years|yrs)|[a-z]{3,9}\.? (\d\d?), \d{4}", re.IGNORECASE)


@dataclass(frozen=True)
class Phrase:
    """Words with no more than a space between them: a cell, or one line of a cell."""

    words: Sequence[SetWord]

    @cached_property
    def left(self) -> float:
        return self.words[0].left

    @cached_property
    def right(self) -> float:
        return self.words[-1].right

    @cached_property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @cached_property
    def is_figure(self) -> bool:
        """True for an amount, a rate or a date, and for what stands in for one."""
        worded = _WORDED_FIGURE.fullmatch(self.text)
        text = (worded and (worded[1] or worded[2])) or self.text
        return has_figures([text]) or is_dash(text) or (is_missing(text) and any(map(str.isalpha, text)))

    def overlap(self, left: float, right: float) -> float:
        """Negative if the two are apart: the distance between them."""
        return min(self.right, right) - max(self.left, left)


@dataclass(frozen=True, eq=False)
class Line:
    phrases: list[Phrase]
    baseline: float
    height: float
    space: float
    number: int

    @property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)

    def distance(self, other: "Line") -> float:
        return abs(self.baseline - other.baseline) / max(self.height, other.height)


def lines_of(words: Iterable[SetWord]) -> list[Line]:
    groups: list[list[SetWord]] = []
    for word in sorted(words, key=lambda word: word.baseline):
        if re.fullmatch(r"[._·…]{2,}|[-=]{4,}|\|", word.text):
            continue  # leaders and rules
        if groups and word.baseline - groups[-1][0].baseline <= _SAME_LINE * word.height:
            groups[-1].append(word)
        else:
            groups.append([word])
    for group in groups:
        group.sort(key=lambda word: word.left)
    gaps = ((b.left - a.right) / a.height for group in groups for a, b in pairwise(group))
    space = median([gap for gap in gaps if 0 < gap < _WIDEST_SPACE] or [_USUAL_SPACE])
    return [_line(group, space, number) for number, group in enumerate(groups, 1)]


def _line(words: list[SetWord], space: float, number: int) -> Line:
    height = median(word.height for word in words)
    runs = [[words[0]]]
    for before, word in pairwise(words):
        spaces = 1.2 if _MARKED_FIGURE.fullmatch(word.text) else 1.5
        is_near = word.left - before.right <= spaces * space * max(word.height, before.height)
        are_two_figures = _MARKED_FIGURE.fullmatch(before.text) and re.match(r"[-($]*\d|\$$", word.text)
        # Accountants set the dollar sign at the far left of its cell.
        is_bare_sign = len(runs[-1]) == 1 and before.text in ("$", "(", "$(") and re.match(r"[-–—(.\d]", word.text)
        if is_bare_sign or word.text == ")" or (is_near and not are_two_figures):
            runs[-1].append(word)
        else:
            runs.append([word])
    return Line([Phrase(run) for run in runs], median(word.baseline for word in words), height, space * height, number)


def typed_words(text: str) -> list[SetWord]:
    """The words of text whose columns are lined up with spaces. A character is half as wide as it is high."""
    found = ((row, word) for row, line in enumerate(text.splitlines()) for word in re.finditer(r"\S+", line))
    return [SetWord(word[0], word.start(), word.end(), 2.4 * row, 2, order) for order, (row, word) in enumerate(found)]
