"""Reading many reports: each once per version of the reader, in processes of their own, here or on a cluster."""

import datetime as dt
import json
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path

from models.errors import InputError
from pipelines.core import fingerprint, progress
from pipelines.core.document import Document
from pipelines.core.files import write_whole
from pipelines.core.pdf.limits import check_file
from pipelines.core.workers.cluster import Failure, map_unordered
from pipelines.reports import limits
from pipelines.reports.disclosure import Cola, Disclosure, Extraction, Figure, Remark, Tie
from pipelines.reports.text.lines import Box


@cache
def reader_version() -> str:
    here = Path(__file__).parent
    return fingerprint.of_texts([version("pypdfium2"), *map(fingerprint.of_path, (here, here.parent / "core" / "pdf"))])


def extract_all(
    documents: Sequence[Document], cache_folder: Path | None = None, scheduler: str | None = None
) -> Iterator[tuple[Document, Extraction | InputError]]:
    """Each document with what it holds or why it cannot be read, in no particular order.

    A result is stored as soon as it is ready, so an interrupted batch goes on where it stopped.
    """
    store = _Store(cache_folder)
    waiting: dict[str, list[Document]] = defaultdict(list)
    for document in documents:
        try:
            check_file(document.path)
            stored = store.load(document.sha256)
        except (InputError, OSError) as error:
            yield document, InputError(f"{document.name}: {getattr(error, 'strerror', None) or error}")
            continue
        if stored:
            yield document, stored
        else:
            waiting[document.sha256].append(document)
    copies = list(waiting.values())
    if not copies:
        return
    # A cluster's workers need not see this machine's disk.
    tasks = (
        (first.path.read_bytes() if scheduler else first.path.absolute(), reader_version()) for first, *_ in copies
    )
    with progress.counting("Reading", len(copies), "reports") as advance:
        results = map_unordered(_extract, tasks, scheduler=scheduler, seconds=limits.MAX_SECONDS)
        for done, (index, result) in enumerate(results, 1):
            if not isinstance(result, Failure):
                store.save(copies[index][0].sha256, result)
            advance(done)
            for document in copies[index]:
                yield document, _refusal(document, result) if isinstance(result, Failure) else result


def _extract(task: tuple[Path | bytes, str]) -> Extraction:
    from pipelines.reports.extract import extract  # only workers load PDFium

    content, wanted = task
    if wanted != reader_version():
        raise InputError("the worker has another version of pensionmark or pypdfium2; install the same everywhere")
    if isinstance(content, Path):
        return extract(content)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.pdf")
        path.write_bytes(content)
        return extract(path)


def _refusal(document: Document, failure: Failure) -> InputError:
    if isinstance(failure.error, InputError):
        return InputError(f"{document.name}: {failure.error}")
    cause = (
        f"cannot be read, and may show a fault in pensionmark ({failure.reason})" if failure.error else failure.reason
    )
    return InputError(f"{document.name}: {cause}")


class _Store:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder / "reports" / reader_version() if folder else None
        for other in self._folder.parent.glob("*") if self._folder else ():
            if other != self._folder:
                shutil.rmtree(other, ignore_errors=True)

    def load(self, sha256: str) -> Extraction | None:
        if self._folder is None:
            return None
        try:
            stored = json.loads((self._folder / f"{sha256}.json").read_bytes())
            rows = [Disclosure(**row) for row in stored["disclosures"]]
            for row, plain in zip(rows, stored["disclosures"], strict=True):
                row.measurement_date = plain["measurement_date"] and dt.date.fromisoformat(plain["measurement_date"])
                row.boxes = [Box(*box) for box in row.boxes]
                row.figures = [Figure(*figure) for figure in row.figures]
                row.cola = row.cola and Cola(*row.cola)
            remarks = [Remark(**remark) for remark in stored["remarks"]]
            return Extraction(rows, remarks, stored["ocr_pages"], Tie(**stored["tie"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, sha256: str, extraction: Extraction) -> None:
        """Pages that could not be read are tried again, for Tesseract may be there by then."""
        if self._folder and extraction.is_complete:
            with suppress(OSError):  # a home that is read-only or full costs time, not results
                write_whole(self._folder / f"{sha256}.json", json.dumps(asdict(extraction), default=str))
