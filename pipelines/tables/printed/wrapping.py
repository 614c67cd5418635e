"""Names that run over several lines: whether a line without figures ends the name above or starts the one below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import NamedTuple

from pipelines.tables.printed.lines import Line, Phrase

_JOINERS = r"(?:of|and|for|the|&)"
_ENDINGS = r"(?:system|fund|plan|trust|program)"
_COMMON_WORDS = rf"(?:retirement|pension|relief|employees|benefit|defined|income|{_ENDINGS})"
UNFINISHED = re.compile(rf"(?:\s{_JOINERS}|[-,/])$", re.IGNORECASE)
TAIL = re.compile(rf"(?:of|and|for|&)\s.*|\(.*\)|(?:(?:{_COMMON_WORDS}|{_JOINERS})[\s'’*]*)+", re.IGNORECASE)
_FINISHED = re.compile(rf"\b{_ENDINGS}\W*$", re.IGNORECASE)

# Lines of one cell are never further apart than this, in heights of the text.
_FURTHEST = 2.2
_CANNOT = -100.0
_LEAST_BOND = -4.0
_HABIT = 8.0


@dataclass(frozen=True)
class Part:
    """What one line has in the column of names. A row whose figures are centred on its name has nothing there."""

    line: Line
    phrase: Phrase | None


class Gap(NamedTuple):
    """The lines without figures between two rows. There is no row above the first gap, or under the last."""

    above: Part | None
    loose: list[Part]
    below: Part | None


def _bond(upper: Part, lower: Part, width: float) -> float:
    """How strongly two successive lines look like one name."""
    distance = upper.line.distance(lower.line)
    if distance > _FURTHEST:
        return _CANNOT
    closeness = 10 * (1.3 - distance)
    if upper.phrase is None or lower.phrase is None:
        return closeness + 4
    first, second = upper.phrase, lower.phrase
    next_word = second.words[0]
    had_room = first.right - first.left + upper.line.space + next_word.right - next_word.left < width
    # Most programs write a cell whole, so its second line comes before the figures beside its first.
    written_together = len(upper.line.phrases) > 1 and next_word.order == first.words[-1].order + 1
    return (
        closeness
        - 3 * had_room
        + 8 * written_together
        + 6 * bool(UNFINISHED.search(first.text) or TAIL.fullmatch(second.text))
        + 4 * (second.left - first.left > upper.line.space)
        + (-2 if _FINISHED.search(first.text) else 1)
    )


def owners_of(gaps: Sequence[Gap], width: float) -> dict[Line, Part]:
    """The row of each loose line that is part of a name. `width` is that of the column of names."""
    gaps = [gap for gap in gaps if gap.loose]
    chains = [
        [_bond(a, b, width) if a and b else _CANNOT for a, b in pairwise([g.above, *g.loose, g.below])] for g in gaps
    ]
    # A table sets all its figures beside the first line of a name, or all beside the last. Clear cases show which.
    leanings = [max(-_HABIT, min(_HABIT, bonds[0] - bonds[-1])) for bonds in chains if max(bonds) > _LEAST_BOND]
    upwards = sum(leanings) / len(leanings) if leanings else 0
    owners: dict[Line, Part] = {}
    for gap, bonds in zip(gaps, chains, strict=True):
        swayed = [bonds[0] + min(upwards, 0), *bonds[1:-1], bonds[-1] - max(upwards, 0)]
        cut = swayed.index(min(swayed))
        for row, parts, links in ((gap.above, gap.loose, bonds[:cut]), (gap.below, gap.loose[::-1], bonds[:cut:-1])):
            held = takewhile(lambda pair: pair[1] >= _LEAST_BOND, zip(parts, links, strict=False))
            owners |= {part.line: row for part, _ in held if row}
    return owners
