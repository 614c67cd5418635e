"""A page's words, built letter by letter, for tables in which a raised mark or a guessed space changes a number."""

import ctypes
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

# In heights of the text. PDFium guesses at spaces, and in some fonts finds one after every letter.
_GAP_IN_A_WORD = 0.25
_GAP_AT_GUESSED_SPACE = 0.12


class SetWord(NamedTuple):
    text: str
    left: float
    right: float
    baseline: float
    height: float
    order: int
    """Its place in the order in which the page was written."""


def _characters(text: Any) -> Iterator[tuple[int, float, SetWord]]:
    """Each character, upright, with the quarter turns that make it so and the widest gap at which it ends no word."""
    import pypdfium2.raw as pdfium  # readers of plain text use SetWord too

    box, matrix, turns, widest_gap = pdfium.FS_RECTF(), pdfium.FS_MATRIX(), 0, _GAP_IN_A_WORD
    x, y, page = ctypes.c_double(), ctypes.c_double(), text.raw
    for index in range(text.count_chars()):
        code = pdfium.FPDFText_GetUnicode(page, index)
        # PDFium marks a hyphen at the end of a line with a code of its own.
        character = "-" if code in (2, 0xFFFE) else chr(code) if code < 0xD800 or 0xE000 <= code < 0x110000 else "?"
        if character.isspace() or character < " ":
            widest_gap = min(widest_gap, _GAP_AT_GUESSED_SPACE if pdfium.FPDFText_IsGenerated(page, index) else -1)
            continue
        if widest_gap < _GAP_IN_A_WORD or not index:
            pdfium.FPDFText_GetMatrix(page, index, matrix)
            quarters = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
            turns = round(quarters) % 4 if math.isfinite(quarters) and abs(quarters - round(quarters)) < 0.1 else -1
        pdfium.FPDFText_GetLooseCharBox(page, index, box)
        pdfium.FPDFText_GetCharOrigin(page, index, x, y)
        left, right, baseline, height = (
            (box.left, box.right, -y.value, box.top - box.bottom),
            (box.bottom, box.top, x.value, box.right - box.left),
            (-box.right, -box.left, y.value, box.top - box.bottom),
            (-box.top, -box.bottom, -x.value, box.right - box.left),
        )[turns]
        if height > 0 and math.isfinite(left + right + baseline + height):
            yield turns, widest_gap, SetWord(character, left, right, baseline, height, index)
        widest_gap = _GAP_IN_A_WORD


def set_words_of(text: Any) -> list[SetWord]:
    """The words that run in the page's main direction, without raised footnote marks: 30¹ must not become 301."""
    characters = list(_characters(text))
    main = max(counts := Counter(turns for turns, _, _ in characters), key=counts.__getitem__, default=0)
    words: list[SetWord] = []
    edge = 0.0
    for turns, widest_gap, character in characters:
        if turns != main:
            continue
        if last := words[-1] if words else None:
            gap, rise = (character.left - edge) / last.height, (last.baseline - character.baseline) / last.height
            edge = character.right
            if -0.3 < gap < 0.4 and 0.15 < rise < 0.7 and character.height < 0.9 * last.height:
                continue
            if -0.5 < gap < widest_gap and abs(rise) < 0.15:
                words[-1] = SetWord(last.text + character.text, last.left, edge, last.baseline, last.height, last.order)
                continue
        edge = character.right
        words.append(character._replace(order=len(words)))
    return words
