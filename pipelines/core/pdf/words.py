"""A page's words and their boxes, placed quickly: by each word's first and last letter."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

import pypdfium2.raw as raw

_WORD = re.compile(r"(?:[^\s.…_]|\.(?!\.)(?<!\.\.))+")  # dot leaders and rules are no part of a word
# One letter for one letter, so that positions in the text stay valid.
_PLAIN = dict.fromkeys("‐‑‒–—−\u0372\xad\ufffe\x02", "-") | dict.fromkeys("’‘`", "'") | dict.fromkeys("“”", '"')
_PLAIN |= dict.fromkeys("\xa0\t\x00\u2009\u202f\u200b", " ")
_LIGATURES = {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi"}


class Word(NamedTuple):
    text: str
    left: float
    top: float
    right: float
    bottom: float


def words_of(page: Any) -> tuple[list[Word], int]:
    letters = page.get_textpage()
    handle, count = letters.raw, letters.count_chars()
    text = letters.get_text_range()
    if len(text) != count:
        text = "".join(chr(min(raw.FPDFText_GetUnicode(handle, i), 0xFFFF)) for i in range(count))
    text = plain(text)
    spans = [word.span() for word in _WORD.finditer(text)]
    angles = (raw.FPDFText_GetCharAngle(handle, start) for start, _ in spans[:: len(spans) // 25 + 1])
    turns = Counter(round(-angle / (math.pi / 2)) % 4 for angle in angles).most_common(1)[0][0] if spans else 0
    frame = page.get_bbox()
    words = [word for span in spans for word in _placed(handle, text, *span, frame, turns)]
    return words, turns


def plain(text: str) -> str:
    for letter, simple in _PLAIN.items():
        if letter in text:
            text = text.replace(letter, simple)
    return text


def spell_out(text: str) -> str:
    if not text.isascii():
        for ligature, letters in _LIGATURES.items():
            text = text.replace(ligature, letters)
    return text


def _placed(handle: Any, text: str, start: int, end: int, frame: tuple[float, ...], turns: int) -> list[Word]:
    """The word at these positions; or its pieces, where the text runs on but the page does not."""
    left, top, right, bottom = _letter_box(handle, start, frame, turns)
    height = bottom - top
    if end - start > 1:
        _, last_top, right, _ = _letter_box(handle, end - 1, frame, turns)
        if abs(last_top - top) > height / 2 or not 0 < right - left < 0.8 * height * (end - start + 1):
            middle = (start + end) // 2
            return _placed(handle, text, start, middle, frame, turns) + _placed(handle, text, middle, end, frame, turns)
    return [Word(spell_out(text[start:end]), left, top, right, bottom)] if height > 0.5 else []


def _letter_box(handle: Any, index: int, frame: tuple[float, ...], turns: int) -> tuple[float, float, float, float]:
    box = raw.FS_RECTF()
    raw.FPDFText_GetLooseCharBox(handle, index, box)
    left, bottom, right, top = frame
    if turns == 0:
        return box.left - left, top - box.top, box.right - left, top - box.bottom
    if turns == 1:
        return box.bottom - bottom, box.left - left, box.top - bottom, box.right - left
    if turns == 2:
        return right - box.right, box.bottom - bottom, right - box.left, box.top - bottom
    return top - box.top, right - box.right, top - box.bottom, right - box.left
