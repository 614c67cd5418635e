"""Names that run over several lines: whether a line without figures ends the name above or starts the one below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from pipelines.tables.lines import Line, Phrase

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


@dataclass(frozen=True)
class Part:
    """What one line has in the column of names. A row whose figures are centred on its name has nothing there."""

    line: Line
    phrase: Phrase | None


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


def divide(above: Part | None, loose: Sequence[Part], below: Part | None, width: float) -> tuple[int, int]:
    """How many of the `loose` lines between two rows belong to the one above, and how many to the one below."""
    chain = [above, *loose, below]
    bonds = [_bond(a, b, width) if a and b else _CANNOT for a, b in pairwise(chain)]
    weakest = min(range(len(bonds)), key=bonds.__getitem__)

    def reach(links: Sequence[float]) -> int:
        return next((count for count, bond in enumerate(links) if bond < _LEAST_BOND), len(links))

    return reach(bonds[:weakest]), reach(bonds[:weakest:-1])
