"""From a file's bytes to its sheets. The format is told by content, and each file is decoded once."""

import re
from functools import lru_cache

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.tables.delimited import delimited_sheet, open_text
from pipelines.tables.sheet import Sheet
from pipelines.tables.workbooks import check_extent, open_zip, workbook_sheets

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def sheets(document: Document) -> list[Sheet]:
    """No sheets if the file is of a kind that holds no table, such as JSON or an image."""
    return _sheets(document, document.sha256)


@lru_cache(maxsize=2)
def _sheets(document: Document, _content: str) -> list[Sheet]:
    if document.is_pdf:
        return []
    if document.head.startswith(_OLD_EXCEL):
        return workbook_sheets(document.data, document.name)
    if document.head.startswith(_ZIP):
        with open_zip(document.data, document.name) as archive:
            check_extent(archive, document.name)
        return workbook_sheets(document.data, document.name)
    start = open_text(document.head).read().lstrip()
    if not start and len(document.head) == len(document.data):
        raise InputError(f"{document.name}: the file is empty")
    if re.match(r'<|\{\s*"|\[\s*[\[{]', start) or re.search("[\x00-\x08]", start):
        return []
    sheet = delimited_sheet(document.data, document.name)
    return [sheet] if sheet else []
