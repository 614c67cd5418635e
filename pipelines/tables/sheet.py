"""A grid of text, whatever format it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

HEAD_ROWS = 300
NOTE = re.compile(r"[*†‡#¹²³]|\(?\w\) |\d/? |\[\w\]|(?:notes?|sources?|page)\b|\d+$|[-=_ :]+$", re.IGNORECASE)


class Row(NamedTuple):
    cells: list[str]
    number: int | None = None
    page: int | None = None

    @property
    def place(self) -> str:
        return f"page {self.page}" if self.page else f"row {self.number}"


@dataclass(frozen=True)
class Sheet:
    """`rows` starts afresh at each call, so that a large file is never held cell by cell."""

    rows: Callable[[], Iterable[Row]]
    name: str = ""
    delimiter: str | None = None
    """Set for delimited text, where a row of another length than the header may have slipped."""
    ends_mid_line: bool = False
    is_code_page: bool = False
    """Set for text that is not Unicode, and was read as Windows-1252."""
    cover: str = ""
    """The text of a PDF's first pages."""
    read_me: tuple[str, ...] = ()
    """The lines of a workbook's sheet of notes."""
    hides_digits: bool = False
    """Set for a workbook with a number format that shows dollars as thousands."""
    is_printed: bool = False
    """Set where the cells were told apart by their positions, and a line that is not a row is one cell."""

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which the first header is sought."""
        return list(islice(self.rows(), HEAD_ROWS))


def tidy(cell: str) -> str:
    """The cell without invisible characters, stray spaces, or the wrapping with which spreadsheets protect text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell[1:] if cell[:1] == "'" and cell[1:2].isdigit() else cell


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = _INVISIBLE | _FULL_WIDTH
