"""A report being read: each page's text, and its rows, laid out or read by OCR only when asked for."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from pipelines.core.pdf.file import Pdf
from pipelines.core.pdf.words import Word
from pipelines.reports.limits import MAX_OCR_PAGES
from pipelines.reports.text import ocr
from pipelines.reports.text.lines import Box, lines_of
from pipelines.reports.text.numerals import DATE, Row, dates_in, row_of

_SKIMMED_TOGETHER, _GLANCED_TOGETHER = 20, 8
_YEAR_END = re.compile(rf"(?:years?|period)\s+end(?:ed|ing)\s+({DATE})")


class Report:
    """`texts` and `lowered` are indexed by page, and are empty at 0."""

    def __init__(self, pdf: Pdf) -> None:
        self.pdf = pdf
        self.pages = range(1, pdf.pages + 1)
        self.texts = ["", *map(pdf.text, self.pages)]
        self.lowered = [text.lower() for text in self.texts]
        self.turns: dict[int, int] = {}
        self.scans: dict[int, ocr.Scan] = {}
        self.skims: dict[int, str] = {}
        self.unread: dict[int, str] = dict.fromkeys(pdf.damaged, "they are damaged")
        self._rows: dict[int, list[Row]] = {}

    def rows(self, page: int) -> list[Row]:
        if page not in self._rows:
            words, self.turns[page] = self.pdf.words(page) if self.texts[page].strip() else ([], 0)
            self._lay_out(page, words)
        return self._rows[page]

    @cached_property
    def year_ends(self) -> list[list[dt.date]]:
        """By page, the dates on which it says that a year ended. Ask only once OCR is done."""
        return [[date for found in _YEAR_END.findall(text) for date in dates_in(found)] for text in self.lowered]

    def around(self, page: int, before: int, after: int) -> range:
        return range(max(1, page - before), min(self.pdf.pages, page + after) + 1)

    def pages_with(self, text: str) -> list[int]:
        return [page for page in self.pages if text in self.lowered[page]]

    def pages_with_amount(self, amount: float, least: int = 1000) -> list[int]:
        """No pages for an amount below `least`, which any page may print by chance."""
        if abs(amount) < least:
            return []
        printed = f"{abs(round(amount)):,}"
        alone = re.compile(rf"{printed}(?<![\d,.]{printed})(?!,?\d)")
        return [page for page in self.pages_with(printed) if alone.search(self.lowered[page])]

    def names_a_benefit(self, page: int) -> bool:
        return "pension" in self.lowered[page] or "opeb" in self.lowered[page]

    def skim(self, pages: Sequence[int]) -> None:
        """Puts a sample of these scanned pages' lines in `skims`, where that can be done."""
        wanted = pages[: 4 * MAX_OCR_PAGES] if ocr.is_installed() else ()
        for start in range(0, len(wanted), _SKIMMED_TOGETHER):
            with suppress(ocr.OcrError):  # a glance at these pages will fail too, and name the cause
                self.skims |= ocr.skim(self.pdf, wanted[start : start + _SKIMMED_TOGETHER])

    def glance(self, page: int) -> bool:
        """Put OCR's reading in the place of the page's own text; False if that cannot be done."""
        self.glance_at([page])
        return page in self.scans

    def glance_at(self, pages: Iterable[int]) -> None:
        """As `glance`, for several pages, which are read faster together."""
        waiting = [page for page in pages if page not in self.scans and page not in self.unread]
        while waiting:
            room = min(_GLANCED_TOGETHER, MAX_OCR_PAGES - len(self.scans))
            if room <= 0 or not ocr.is_installed():
                cause = ocr.NOT_INSTALLED if room > 0 else f"OCR stops at the limit of {MAX_OCR_PAGES} pages a file"
                self.unread |= dict.fromkeys(waiting, cause)
                return
            some, waiting = waiting[:room], waiting[room:]
            try:
                for page, scan in ocr.glance(self.pdf, {page: self._likely_turns(page) for page in some}).items():
                    self._adopt(page, scan)
            except ocr.OcrError as error:
                self.unread |= dict.fromkeys(some, str(error))

    def read_carefully(self, page: int) -> bool:
        """As `glance`, with each amount read twice or three times; True if the page's text has changed."""
        if not self.glance(page) or self.scans[page].is_careful or page in self.unread:
            return False
        try:
            self._adopt(page, ocr.read_carefully(self.pdf, page, self.scans[page]))
        except ocr.OcrError as error:
            self.unread[page] = str(error)
        return True

    def is_doubtful(self, page: int, boxes: Iterable[Box]) -> bool:
        scan = self.scans.get(page)
        if scan is None:
            return False
        return not scan.is_careful or any(
            word.left < box.right and box.left < word.right and word.top < (box.top + box.bottom) / 2 < word.bottom
            for box in boxes
            for word in scan.doubtful
        )

    def _likely_turns(self, page: int) -> int:
        return self.turns[page] if page in self.turns and len(self.texts[page]) > 200 else self.pdf.own_turns(page)

    def _adopt(self, page: int, scan: ocr.Scan) -> None:
        self.scans[page], self.turns[page] = scan, scan.turns
        self._lay_out(page, scan.words)
        self.texts[page] = "\n".join(row.line.text.replace("\t", " ") for row in self._rows[page])
        self.lowered[page] = self.texts[page].lower()

    def _lay_out(self, page: int, words: list[Word]) -> None:
        self._rows[page] = [row_of(line) for line in lines_of(words, page)]
