"""Excel and OpenDocument workbooks, and zip files."""

import io
import re
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from models.errors import InputError
from pipelines.core.workers.isolation import Failure, Worker, cap_memory
from pipelines.tables import limits
from pipelines.tables.sheet import Row, Sheet, tidy

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,12})["']""")
_SCALING_FORMAT = re.compile(rb'formatCode="[^"]*[0#],(?![0#?])')
# Some report writers pad an .xls sheet's DIMENSIONS record from 14 bytes to 16, which Excel accepts and the library
# does not. The record only states the sheet's size, so it is given a type that readers skip.
_PADDED_DIMENSIONS = re.compile(rb"\x00\x02(?=\x10\x00..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01]\x00\x00)", re.DOTALL)
_UNKNOWN_RECORD = b"\xff\x7f"
_NOTES = re.compile(r"read.?me|notes?|about|cover", re.IGNORECASE)
_worker, _one_at_a_time = Worker(is_quiet=True), threading.Lock()


@contextmanager
def open_zip(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    """The zip file, if its stated sizes are within the limits. `zipfile` never unpacks more than is stated."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            limits.refuse_above(limits.MAX_ZIP_MEMBERS, len(members), "files inside it", name)
            unpacked = sum(member.file_size for member in members)
            limits.refuse_above(limits.MAX_UNPACKED_BYTES, unpacked, "bytes when unpacked", name)
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{name}: the workbook or zip file is cut off, damaged or encrypted ({error})") from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


def check_parts(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in a far corner could fill the memory."""
    for member in archive.infolist():
        if not member.filename.endswith((".xml", ".rels")):
            continue
        rows = columns = depth = 0
        with archive.open(member) as part:
            rest = b""
            while chunk := part.read(2**22):
                if b"<!DOCTYPE" in rest + chunk:
                    raise InputError(f"{name}: declares an XML document type or entities, which are not allowed")
                depths = depth + _depths(rest[-1:] + chunk)
                limits.refuse_above(limits.MAX_NESTING, depths.max(), "levels of XML nesting", name)
                depth = depths[-1]
                if "worksheets/" in member.filename and (cells := _CELL_ADDRESS.findall(rest + chunk)):
                    rows = max(rows, *map(int, {row for _, row in cells}))
                    columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                    limits.refuse_above(limits.MAX_ROWS, rows, "rows", name)
                    limits.refuse_above(limits.MAX_SHEET_CELLS, rows * columns, "cells in one sheet's range", name)
                rest = chunk[-20:]


def _depths(xml: bytes) -> "NDArray[np.int64]":
    """How many elements are open at the start, and after each tag."""
    import numpy as np  # every command that lists the sources imports this file

    codes = np.frombuffer(xml, np.uint8)
    this, following = codes[:-1], codes[1:]
    opens = (this == ord("<")) & (following >= ord("A"))
    closes = ((this == ord("<")) & (following == ord("/"))) | ((this == ord("/")) & (following == ord(">")))
    return np.cumsum(np.append(0, np.where(opens[opens | closes], 1, -1)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def hides_digits(archive: zipfile.ZipFile) -> bool:
    return "xl/styles.xml" in archive.namelist() and bool(_SCALING_FORMAT.search(archive.read("xl/styles.xml")))


def workbook_sheets(data: bytes, name: str, *, hides_digits: bool = False) -> list[Sheet]:
    """The visible sheets. A damaged workbook can make the library abort, so it runs in a process of its own."""
    with _one_at_a_time:
        found = _worker.call(_load, data, limits.MAX_WORKBOOK_SECONDS)
        if isinstance(found, Failure):
            cause = str(found.error or found.reason).partition("\n")[0]
            raise InputError(f"{name}: the workbook is cut off, damaged, encrypted or far too large ({cause})")
    read_me = tuple(
        tidy(" ".join(row.cells)) for tab, cells in found if _NOTES.fullmatch(tab) for row in _rows(cells.head(50))
    )
    return [Sheet(partial(_rows, cells), tab, read_me=read_me, hides_digits=hides_digits) for tab, cells in found]


def _load(data: bytes) -> list[tuple[str, pl.DataFrame]]:
    import fastexcel

    cap_memory(limits.MAX_WORKBOOK_MEMORY)
    try:
        try:
            book = fastexcel.read_excel(data)
        except fastexcel.CalamineError:
            if not _PADDED_DIMENSIONS.search(data):
                raise
            book = fastexcel.read_excel(_PADDED_DIMENSIONS.sub(_UNKNOWN_RECORD, data))
        loaded = (book.load_sheet(tab, header_row=None, skip_rows=0, dtypes="string") for tab in book.sheet_names)
        return [(sheet.name, sheet.to_polars()) for sheet in loaded if sheet.visible == "visible"]
    except BaseException as error:  # a panic in Rust is no Exception
        raise ValueError(str(error)) from None


def _rows(cells: pl.DataFrame) -> Iterator[Row]:
    for number, row in enumerate(cells.iter_rows(), 1):
        yield Row([cell or "" for cell in row], number)
