"""CSV, TSV and their kin."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from models.errors import InputError
from pipelines.tables import limits
from pipelines.tables.sheet import Row, Sheet

# The comma comes last because it also appears inside numbers, and so loses a tie.
_DELIMITERS = "\t;|,"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_END = "\x00end of file\x00"
_SAMPLE_BYTES = 2**18
_GARBLED = re.compile(
    r"[^\x00-\x7f\xa0áéíóúñüàâçèêëîïôöäÁÉÍÓÚÑÜ‘’“”–—…§®°†‡]|[^\x00-\x7f\xa0]{3}|[a-z][ÁÉÍÓÚÑÜ]|[^\W\d][–—…§®°†‡“”][a-z]"
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("as_windows_1252", _as_windows_1252)


def open_text(data: bytes) -> io.TextIOWrapper:
    """UTF-16 or UTF-32 if the bytes say so; else UTF-8, with bytes that are not UTF-8 read as Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not encoding and data[:200].count(0) > len(data[:200]) / 3:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    errors = "replace" if encoding else "as_windows_1252"
    return io.TextIOWrapper(io.BytesIO(data), encoding or "utf-8-sig", errors, newline="")


def delimited_sheet(data: bytes, name: str) -> Sheet | None:
    """None if no delimiter divides the lines."""
    sample = open_text(data).read(_SAMPLE_BYTES)
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', sample, re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _likeliest_delimiter(sample)
    if not delimiter:
        return None
    limits.refuse_above(limits.MAX_ROWS, data.count(b"\n") or data.count(b"\r"), "rows", name)
    ends_mid_line = not data[-8:].rstrip(b"\x00\x1a").endswith((b"\n", b"\r"))
    rows = partial(_rows, data, delimiter, name)
    return Sheet(rows, delimiter=delimiter, ends_mid_line=ends_mid_line, is_code_page=_is_code_page(data))


def _is_code_page(data: bytes) -> bool:
    try:
        data.decode(open_text(data).encoding)
    except UnicodeDecodeError:
        return True
    return False


def is_garbled(text: str) -> bool:
    """Whether text that was read as Windows-1252 has characters where no Western language puts them."""
    return not text.isascii() and bool(_GARBLED.search(text))


def _likeliest_delimiter(sample: str) -> str | None:
    def rows_of_one_width(delimiter: str) -> int:
        rows = csv.reader(io.StringIO(sample[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(rows, 200) if len(row) > 1)
        # Rows that lack their empty last cells differ in width, and still speak for a delimiter that is rare in text.
        return max(widths.values(), default=0) if delimiter == "," else widths.total()

    best = max(_DELIMITERS, key=rows_of_one_width)
    return best if rows_of_one_width(best) else None


def _lines(data: bytes, name: str) -> Iterator[str]:
    text = open_text(data)
    while line := text.readline(limits.MAX_LINE_CHARACTERS + 1):
        limits.refuse_above(limits.MAX_LINE_CHARACTERS, len(line), "characters on one line", name)
        yield line.rstrip("\x1a")


def _rows(data: bytes, delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(chain(_lines(data, name), [_END]), delimiter=delimiter, skipinitialspace=True)
    number = lines_read = width = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells == [_END]:
                return
            spans_lines, lines_read = reader.line_num > lines_read + 1, reader.line_num
            if spans_lines and any(_swallows_rows(cell, delimiter, width) for cell in cells):
                raise InputError(
                    f"{name}, row {number}: a quotation mark is never closed; the file is cut off or damaged"
                )
            limits.refuse_above(limits.MAX_COLUMNS, len(cells), "columns", name)
            width = max(width, len(cells))
            yield Row(cells, number)
    except csv.Error:
        raise InputError(f"{name}, row {number + 1}: a cell is far too long; is a quotation mark unclosed?") from None


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    return _END in cell or ("\n" in cell.replace("\r", "\n") and 3 < width <= cell.count(delimiter) + 1)
