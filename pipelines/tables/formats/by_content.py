"""From a file's bytes to its sheets. The format is told by content, and each file is decoded once."""

import re
from functools import lru_cache

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.tables import limits
from pipelines.tables.formats.delimited import delimited_sheet, open_text
from pipelines.tables.formats.webpages import webpage_sheets
from pipelines.tables.formats.workbooks import check_parts, hides_digits, is_workbook, open_zip, workbook_sheets
from pipelines.tables.printed.lines import lines_of, typed_words
from pipelines.tables.printed.pages import PrintedPages
from pipelines.tables.printed.rows import page_rows
from pipelines.tables.sheet import Row, Sheet

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = (b"<", b"{", b"[")
_HTML = re.compile(r"<(?:!doctype html|html|body|table|div|h[1-3]|meta)\b", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x08]")
_ALIGNED_LINE = re.compile(r"[^\s,;|] {2,}[^\s,;|].*?[^\s,;|] {2,}[-($\d]")


def sheets(document: Document, zip_member: str | None = None) -> list[Sheet]:
    """No sheets for a PDF, nor for a file of a kind that holds no table, such as JSON or an image."""
    if document.is_pdf:
        return []
    found = _sheets(document, document.sha256)
    return _unzipped(document, zip_member) if zip_member and not found and document.head.startswith(_ZIP) else found


def open_pdf(document: Document) -> PrintedPages:
    return _pdf(document, document.sha256)


@lru_cache(maxsize=2)
def _pdf(document: Document, _content: str) -> PrintedPages:
    return PrintedPages(document)


@lru_cache(maxsize=2)
def _sheets(document: Document, _content: str) -> list[Sheet]:
    if document.head.startswith(_OLD_EXCEL):
        return workbook_sheets(document.data, document.name)
    if document.head.startswith(_ZIP):
        with open_zip(document.data, document.name) as archive:
            if not is_workbook(archive):
                return []
            check_parts(archive, document.name)
            is_scaled = hides_digits(archive)
        return workbook_sheets(document.data, document.name, hides_digits=is_scaled)
    text = open_text(document.head).read()
    start = text.lstrip()
    if not start and len(document.head) == len(document.data):
        raise InputError(f"{document.name}: the file is empty")
    if start.startswith("<") and _HTML.search(start):
        return webpage_sheets(document.data, document.name)
    if re.match(r'<|\{\s*"|\[\s*[\[{]', start):
        return []
    if controls := _CONTROL.findall(start):
        if len(controls) > len(start) / 100:
            return []  # no text at all
        line = text.count("\n", 0, text.index(controls[0])) + 1
        raise InputError(
            f"{document.name}, line {line}: holds a control character (code {ord(controls[0])}), so it may be "
            "damaged; check the line and remove the character"
        )
    sheet = delimited_sheet(document.data, document.name)
    return [sheet] if sheet else []


def aligned_sheets(document: Document, sections: str | None) -> list[Sheet]:
    """Text whose columns are lined up with spaces, as `pdftotext -layout` writes it."""
    if document.is_pdf or b"\t" in document.head or document.head.lstrip().startswith((_ZIP, _OLD_EXCEL, *_MARKUP)):
        return []
    return _aligned_sheets(document, document.sha256, sections)


@lru_cache(maxsize=8)
def _aligned_sheets(document: Document, _content: str, sections: str | None) -> list[Sheet]:
    if len(document.data) > limits.MAX_ALIGNED_TEXT_BYTES:
        return []
    text = open_text(document.data).read()
    aligned = (line for line in text.splitlines() if "  " in line and _ALIGNED_LINE.search(line[:300]))
    if not any(aligned):
        return []
    pages = text.split("\f")
    rows, columns = list[Row](), list[tuple[float, float]]()
    for page, content in enumerate(pages, 1):
        found = page_rows(lines_of(typed_words(content)), page if len(pages) > 1 else None, columns, sections)
        rows, columns = rows + found.rows, found.columns
    return [Sheet(rows.copy, is_printed=True)]


def _unzipped(document: Document, pattern: str) -> list[Sheet]:
    with open_zip(document.data, document.name) as archive:
        members = [archive.read(name) for name in archive.namelist() if re.search(pattern, name, re.IGNORECASE)]
    return [sheet for data in members if (sheet := delimited_sheet(data, document.name))]
