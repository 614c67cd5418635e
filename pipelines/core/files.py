"""Reading what users wrote, and writing so that a crash leaves the old file or the new, never half of one."""

import codecs
import io
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from models.errors import InputError

if TYPE_CHECKING:
    import polars as pl

PARTIAL = ".partial"


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place once the block has written it.

    A file that is checked before each use, and can be made again, need not be `durable` through a loss of power.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        yield scratch
        if durable:
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        error.filename = error.filename or str(path)  # a failed write names no file by itself
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes | str, *, durable: bool = True) -> None:
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_frame(path: Path, frame: "pl.DataFrame", *, durable: bool = True) -> None:
    """As Parquet, by way of memory: polars would report a full disk as a fault in the file."""
    content = io.BytesIO()
    frame.rechunk().write_parquet(content)
    write_whole(path, content.getvalue(), durable=durable)


def stream_frame(path: Path, rows: "pl.LazyFrame") -> None:
    """As `write_frame`, for rows that may not fit in memory. The file is not durable."""
    from polars.exceptions import ComputeError

    with replacing(path, durable=False) as scratch:
        try:
            rows.sink_parquet(scratch)
        except ComputeError as error:
            if code := re.search(r"\(os error (\d+)\)", str(error)):
                raise OSError(int(code[1]), os.strerror(int(code[1]))) from None
            raise


def read_user_text(path: Path) -> str:
    """A settings or scenario file, however Notepad saved it."""
    try:
        return decode_text(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def decode_text(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
