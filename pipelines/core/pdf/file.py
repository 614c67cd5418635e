"""A PDF file: its text, the positions of its words, and its pages as images."""

import atexit
import math
import re
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from models.errors import InputError
from pipelines.core.pdf import limits
from pipelines.core.pdf.letters import SetWord, set_words_of
from pipelines.core.pdf.words import Word, plain, spell_out, words_of

if TYPE_CHECKING:
    from PIL.Image import Image

_MAX_PIXELS = 25e6
# PDFium keeps every object that it has parsed, scans included, until the file is closed.
_PAGES_PER_OPENING = 400
_IMAGES_PER_OPENING = 10
_opened: "WeakSet[Pdf]" = WeakSet()


@atexit.register
def _close_all() -> None:
    """PDFium complains of files still open when its own exit handler runs, which is after this one."""
    for pdf in list(_opened):
        pdf.close()


class Pdf:
    """Pages count from 1. A page is upright when most of its text runs from left to right."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._document = _open(path)
        _opened.add(self)
        self._images = 0
        self.pages = len(self._document)
        self.damaged: list[int] = []
        if self.pages > limits.MAX_PAGES:
            self.close()
            raise InputError(f"{self.pages:,} pages is over the limit of {limits.MAX_PAGES:,}; split the file")

    def close(self) -> None:
        self._document.close()

    def text(self, number: int) -> str:
        if number % _PAGES_PER_OPENING == 0:
            self._reopen()
        try:
            with closing(self._document[number - 1]) as page:
                text = plain(page.get_textpage().get_text_range())
        except pdfium.PdfiumError:
            self.damaged.append(number)
            return ""
        return spell_out(text.replace("\r\n", "\n"))

    def words(self, number: int) -> tuple[list[Word], int]:
        """The page's words, and the clockwise quarter turns that make it upright."""
        with closing(self._document[number - 1]) as page:
            return words_of(page)

    def set_words(self, number: int) -> list[SetWord]:
        """The page's words with their baselines and without footnote marks. Exact, and slower than `words`."""
        try:
            with closing(self._document[number - 1]) as page:
                letters = page.get_textpage()
                if letters.count_chars() > limits.MAX_PAGE_CHARACTERS:
                    raise InputError(f"has more than {limits.MAX_PAGE_CHARACTERS:,} characters, which is the limit")
                return set_words_of(letters)
        except pdfium.PdfiumError:
            raise InputError("the page is damaged") from None

    def image_share(self, number: int) -> float:
        """How much of the page its images cover. Type drawn as outlines counts as a full page."""
        if number in self.damaged:
            return 0.0
        with closing(self._document[number - 1]) as page:
            area, shapes = 0.0, 0
            for item in page.get_objects(max_depth=4):
                shapes += item.type == raw.FPDF_PAGEOBJ_PATH and raw.FPDFPath_CountSegments(item.raw) > 12
                if item.type == raw.FPDF_PAGEOBJ_IMAGE:
                    left, bottom, right, top = item.get_bounds()
                    area += (right - left) * (top - bottom)
            width, height = page.get_size()
            return 1.0 if shapes > 40 else float(area / max(width * height, 1))

    def own_turns(self, number: int) -> int:
        """The quarter turns with which a viewer shows the page."""
        with closing(self._document[number - 1]) as page:
            return int(page.get_rotation() // 90)

    def image(self, number: int, dots_per_inch: float, turns: int, *, grey: bool = False) -> tuple["Image", float]:
        """The page as an image, and its pixels per point."""
        self._images += 1
        if self._images % _IMAGES_PER_OPENING == 0:
            self._reopen()
        with closing(self._document[number - 1]) as page:
            scale = min(dots_per_inch / 72, math.sqrt(_MAX_PIXELS / max(math.prod(page.get_size()), 1)))
            rotation = (90 * turns - page.get_rotation()) % 360
            # PDFium draws scans a third faster in colour than in grey.
            bitmap = page.render(scale=scale, rotation=rotation, prefer_bgrx=True, rev_byteorder=True)
            return bitmap.to_pil().convert("L" if grey else "RGB"), scale

    def _reopen(self) -> None:
        self._document.close()
        self._document = _open(self._path)


def _open(path: Path) -> Any:
    try:
        limits.check_file(path)
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(1024)
            file.seek(max(0, size - 2**16))
            tail = file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if b"%PDF-" not in head:
        start = " ".join(head[:40].decode("ascii", errors="replace").split())
        raise InputError(f"not a PDF; it begins {start!r}" if size else "the file is empty")
    # PDFium would open some cut-off files, and show the lost pages as blank.
    if b"%%EOF" not in tail or b"endobj" in tail.rpartition(b"%%EOF")[2] or size < _declared_size(head):
        raise InputError("the PDF is cut off before its end; download it again")
    try:
        return pdfium.PdfDocument(path)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("the PDF is encrypted; open it with its password and save a copy without one") from None
        raise InputError("the PDF is damaged, or has no pages") from None


def _declared_size(head: bytes) -> float:
    """A file laid out for the web states its length, which a change of line ends may shorten a little."""
    stated = re.search(rb"/Linearized\b[^>]*?/L (\d+)", head)
    return 0.9 * int(stated[1]) if stated else 0
