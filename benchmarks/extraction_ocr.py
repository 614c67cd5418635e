"""OCR against the first release's, on the real reports that need it: `python -m benchmarks.extraction_ocr`.

Times are CPU times, Tesseract's included, less those of reading the same report without OCR. Exits with 1 unless OCR
takes half as long, and every triple that the first release read from a page's image is read again, with the same
amounts, rate, year, type of plan and status.
"""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks._commands import TREE, first_release
from benchmarks._race import verdict
from benchmarks.extraction_score import REPORTS
from pipelines.cli.output import Format, print_rows

TARGET = 0.5
_READ = """
import json, os, pathlib, sys
from pipelines.reports.extract import extract

def timed():
    start, found = sum(os.times()[:4]), extract(pathlib.Path(sys.argv[1]))
    return sum(os.times()[:4]) - start, found

seconds, found = timed()
os.environ["PATH"] = ""  # which hides Tesseract
seconds -= timed()[0]
rows = [
    (row.rate_down_usd, row.current_usd, row.rate_up_usd, row.discount_rate, row.liability_usd)
    + (row.fiscal_year, row.plan_type, row.status)
    for row in found.disclosures
    if row.is_ocr
]
print(json.dumps([seconds, found.ocr_pages, rows]))
"""


def _read(tree: Path, path: Path) -> tuple[float, int, set[tuple[object, ...]]]:
    command, environment = [sys.executable, "-c", _READ, str(path.resolve())], os.environ | {"PYTHONPATH": str(tree)}
    seconds, pages, rows = json.loads(subprocess.check_output(command, cwd=tree, env=environment))
    return seconds, pages, set(map(tuple, rows))


def main() -> None:
    if not (REPORTS / "index.csv").exists():
        sys.exit(f"no reports at {REPORTS}; set PENSIONMARK_REAL_DATA")
    with (REPORTS / "index.csv").open(encoding="utf-8") as file:
        names = [row["file"] for row in csv.DictReader(file) if row["text_layer"] != "text"]
    table, then, now, lost = [], 0.0, 0.0, 0
    for name in names:
        before, pages_before, rows_before = _read(first_release(), REPORTS / "pdf" / name)
        after, pages, rows = _read(TREE, REPORTS / "pdf" / name)
        if not rows_before:
            sys.exit(f"the first release read nothing from the images of {name}; is Tesseract installed?")
        then, now, lost = then + before, now + after, lost + len(rows_before - rows)
        table.append([name, f"{before:.1f}", f"{after:.1f}", pages_before, pages, len(rows_before), len(rows)])
    print_rows(["", "then, s", "now, s", "pages then", "pages now", "triples then", "triples now"], table, Format.table)
    print(f"{now / then:.2f} of the first release's time (target {TARGET} or less, {verdict(now <= TARGET * then)})")
    print(f"{lost} triples lost or changed (target 0, {verdict(not lost)})")
    sys.exit(now > TARGET * then or lost > 0)


if __name__ == "__main__":
    main()
