"""Extraction against reading all the text of the same reports: `python -m benchmarks.extraction_speed`.

Times are CPU times in this process, over the reports that need no OCR. pdfplumber reads every fifth page.
"""

import importlib.util
import resource
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import pypdfium2 as pdfium

from benchmarks._race import peak_megabytes, verdict
from benchmarks.extraction_score import REPORTS
from pipelines.core.workers.cluster import Failure, map_unordered
from pipelines.reports.extract import extract

_PLUMBED_EVERY = 5


def _probe(path: Path) -> tuple[int, float]:
    return extract(path).ocr_pages, peak_megabytes() + peak_megabytes(resource.RUSAGE_CHILDREN)


def _pdfium_text(path: Path) -> None:
    with pdfium.PdfDocument(path) as document:
        for number in range(len(document)):
            with closing(document[number]) as page:
                page.get_textpage().get_text_range()


def _plumber_text(path: Path) -> None:
    import pdfplumber

    with pdfplumber.open(path) as document:
        for page in document.pages[::_PLUMBED_EVERY]:
            page.extract_text()
            page.close()


def _seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main() -> None:
    from benchmarks.extraction_speed import _probe  # workers cannot import __main__

    paths = sorted((REPORTS / "pdf").glob("*.pdf"))
    probed = {paths[index]: found for index, found in map_unordered(_probe, paths) if not isinstance(found, Failure)}
    if len(probed) < max(len(paths), 1):
        sys.exit(f"not every report at {REPORTS} could be read; set PENSIONMARK_REAL_DATA")
    plain = [path for path in paths if not probed[path][0]]
    readers = [extract, _pdfium_text, *[_plumber_text] * bool(importlib.util.find_spec("pdfplumber"))]
    ours, text, *plumbed = map(sum, zip(*([_seconds(read, path) for read in readers] for path in plain), strict=True))
    megabytes = max(found[1] for found in probed.values())
    checks = {f"{ours / text:.2f} times pypdfium2's time (target 2 or less": ours <= 2 * text}
    for sampled in plumbed:
        share = ours / (_PLUMBED_EVERY * sampled)
        checks[f"{share:.3f} of pdfplumber's time (target 0.1 or less"] = share <= 0.1
    checks[f"{megabytes:,.0f} MB in the largest worker, with Tesseract (target 500 MB"] = megabytes < 500
    print(f"{len(plain)} reports without OCR in {ours:.1f} s, or {ours / len(plain):.2f} s each")
    for line, is_met in checks.items():
        print(f"{line}, {verdict(is_met)})")
    sys.exit(not all(checks.values()))


if __name__ == "__main__":
    main()
