"""The pages of a text PDF that hold a layout's table."""

import re
from collections.abc import Callable, Sequence

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.tables.printed.columns import Span
from pipelines.tables.printed.lines import Line, lines_of
from pipelines.tables.printed.rows import page_rows
from pipelines.tables.sheet import Row, Sheet, tidy

_FIRST_PAGES = 3


class PrintedPages:
    """Reads each page when it is first asked for, and once."""

    def __init__(self, document: Document) -> None:
        from pipelines.core.pdf.file import Pdf  # most tables are in no PDF

        self._name = document.name
        try:
            self._pdf = Pdf(document.path)
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None
        self.pages = self._pdf.pages
        self._front = range(1, min(self.pages, _FIRST_PAGES) + 1)
        self._texts: dict[int, str] = {}
        self._lines: dict[int, list[Line]] = {}

    def text(self, page: int) -> str:
        if page not in self._texts:
            self._texts[page] = tidy(self._pdf.text(page))
        if page in self._pdf.damaged:
            raise InputError(f"{self._name}, page {page}: the page is damaged")
        return self._texts[page]

    def lines(self, page: int) -> list[Line]:
        if page not in self._lines:
            try:
                self._lines[page] = lines_of(self._pdf.set_words(page))
            except InputError as error:
                raise InputError(f"{self._name}, page {page}: {error}") from None
        return self._lines[page]

    @property
    def cover(self) -> str:
        return " ".join(map(self.text, self._front))

    def first_sheets(self) -> list[Sheet]:
        """Each of the first pages, whatever it holds."""
        return [Sheet(page_rows(self.lines(page), page, [], None).rows.copy, is_printed=True) for page in self._front]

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
            if page > _FIRST_PAGES and not (is_publishers or runs):
                break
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
