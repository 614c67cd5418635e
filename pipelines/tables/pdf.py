"""Text PDFs: the words of a page with their positions, and the pages that hold a layout's table."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from models.errors import InputError
from pipelines.tables import limits
from pipelines.tables.columns import Span
from pipelines.tables.lines import Line, Word, lines_of
from pipelines.tables.printed import page_rows
from pipelines.tables.sheet import Row, Sheet, tidy

FIRST_PAGES = 3

# In heights of the text. PDFium guesses at spaces, and in some fonts finds one after every letter.
_GAP_IN_A_WORD = 0.25
_GAP_AT_GUESSED_SPACE = 0.12


class Pdf:
    """Reads each page when it is first asked for, and once."""

    def __init__(self, data: bytes, name: str) -> None:
        import pypdfium2

        try:
            self._file = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            raise InputError(f"{name}: the PDF is cut off, damaged or locked with a password ({error})") from None
        self._name, self.pages = name, len(self._file)
        self._texts: dict[int, str] = {}
        self._lines: dict[int, list[Line]] = {}

    def _read(self, page: int, what: Callable[[Any], Any]) -> Any:
        import pypdfium2

        try:
            sheet = self._file[page - 1]
            try:
                text = sheet.get_textpage()
                limits.refuse_above(limits.MAX_PAGE_CHARACTERS, text.count_chars(), "characters on a page", self._name)
                return what(text)
            finally:
                sheet.close()
        except pypdfium2.PdfiumError:
            raise InputError(f"{self._name}, page {page}: the page is damaged") from None

    def text(self, page: int) -> str:
        if page not in self._texts:
            self._texts[page] = tidy(self._read(page, lambda text: text.get_text_range()))
        return self._texts[page]

    def lines(self, page: int) -> list[Line]:
        if page not in self._lines:
            self._lines[page] = lines_of(self._read(page, _words))
        return self._lines[page]

    @property
    def cover(self) -> str:
        return " ".join(self.text(page) for page in range(1, min(self.pages, FIRST_PAGES) + 1))

    def sheets(
        self,
        publisher: str | None,
        sections: str | None,
        has_words: Callable[[str], bool],
        has_header: Callable[[Sequence[Row]], bool],
    ) -> list[Sheet]:
        """A sheet for each run of pages with the table. `has_words` spares most pages the search for a header."""
        is_publishers = bool(publisher and re.search(publisher, self.cover, re.IGNORECASE))
        runs: list[list[Row]] = []
        columns: list[Span] = []
        for page in range(1, self.pages + 1):
            if page > FIRST_PAGES:
                if not (is_publishers or runs):
                    break
                limits.refuse_above(limits.MAX_PDF_PAGES, self.pages, "pages", self._name)
            if not columns and not (_has_figures(self.text(page)) and has_words(self.text(page))):
                continue
            found = page_rows(self.lines(page), page, columns, sections)
            if not (found.continues or has_header(found.rows)):
                columns = []
                continue
            if not columns:
                runs.append([])
            runs[-1] += found.rows
            columns = found.columns
        return [Sheet(rows.copy, cover=self.cover, is_printed=True) for rows in runs]


def _has_figures(text: str) -> bool:
    """Prose has few numbers, and seldom two in a row."""
    figures = re.findall(r"\d[%)]* [$(-]*\d", text)
    return len(figures) > 1 or 10 * len(re.findall(r"\d\S*", text)) > text.count(" ")


def _characters(text: Any) -> Iterator[tuple[int, float, Word]]:
    """Each character, upright, with the quarter turns that make it so and the widest gap at which it ends no word."""
    import pypdfium2.raw as pdfium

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
            yield turns, widest_gap, Word(character, left, right, baseline, height, index)
        widest_gap = _GAP_IN_A_WORD


def _words(text: Any) -> list[Word]:
    """The words that run in the page's main direction, without raised footnote marks: 30¹ must not become 301."""
    characters = list(_characters(text))
    main = max(counts := Counter(turns for turns, _, _ in characters), key=counts.__getitem__, default=0)
    words: list[Word] = []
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
                words[-1] = Word(last.text + character.text, last.left, edge, last.baseline, last.height, last.order)
                continue
        edge = character.right
        words.append(character._replace(order=len(words)))
    return words
