"""Invented reports, one for each way in which a reader can go wrong, with the rows that each holds."""

import csv
from pathlib import Path

import pytest

from pipelines.reports.extract import extract
from pipelines.reports.text import ocr

FOLDER = Path(__file__).with_name("faults")
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))
NEEDS_OCR = "13-partly-legible-page-missed-silently.pdf"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.pdf")))
def test_a_report_gives_its_rows_and_no_others(name):
    if name == NEEDS_OCR and not ocr.is_installed():
        pytest.skip("Tesseract is not installed")
    records = [{"file": name, **row.record()} for row in extract(str(FOLDER / name)).disclosures]
    found = [{column: "" if one[column] is None else str(one[column]) for column in EXPECTED[0]} for one in records]
    assert found == [row for row in EXPECTED if row["file"] == name]


def test_without_ocr_a_partly_scanned_page_is_named(monkeypatch):
    monkeypatch.setattr(ocr, "is_installed", lambda: False)
    assert extract(FOLDER / NEEDS_OCR).remarks[0].text.startswith("page 2 could not be read")


def test_a_proportion_printed_as_a_decimal():
    assert extract(FOLDER / "17-decimal-proportion.pdf").disclosures[0].proportion == 0.0007125


def test_a_plans_own_report_gives_its_type():
    assert extract(FOLDER / "04-cover-subtitle-as-filer.pdf").disclosures[0].plan_type == "cost_sharing"
