"""Which pages of a scan are read, and how the readings of an amount are weighed."""

from contextlib import closing

import pytest

from pipelines.core.pdf.file import Pdf
from pipelines.core.pdf.words import Word
from pipelines.reports.extract import extract
from pipelines.reports.text import ocr
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, TRIPLE, page, picture, write_pdf

needs_tesseract = pytest.mark.skipif(not ocr.is_installed(), reason="Tesseract is not installed")


@needs_tesseract
def test_of_a_slanted_scan_in_small_type_only_the_note_is_read(tmp_path):
    def scanned(text):
        image = picture(tmp_path, text, 300).convert("L").rotate(0.8, resample=2, fillcolor=255)
        sheet = image.crop((0, 0, round(1.4 * image.width), image.height))  # which shrinks the type to fit
        sheet.paste(255, (image.width, 0, *sheet.size))
        return "", sheet

    roads = scanned(page("The repair of the roads is paid for in the general fund.\n" * 4))
    note = scanned(page(OWN_PLAN, PENSION_LEAD, TABLE))
    found = extract(write_pdf(tmp_path / "scan.pdf", roads, roads, roads, roads, note))
    assert [(row.rate_down_usd, row.current_usd, row.rate_up_usd) for row in found.disclosures] == [TRIPLE]
    assert found.ocr_pages <= 2


@needs_tesseract
def test_pages_that_are_read_together_keep_their_own_words(tmp_path):
    sheets = [("", picture(tmp_path, text, 100)) for text in ("Roads and bridges", "", "Water and sewers")]
    with closing(Pdf(write_pdf(tmp_path / "scan.pdf", *sheets))) as pdf:
        scans = ocr.glance(pdf, {1: 0, 2: 0, 3: 0})
    read = {number: " ".join(word.text for word in scan.words) for number, scan in scans.items()}
    assert read == {1: "Roads and bridges", 2: "", 3: "Water and sewers"}


@pytest.mark.parametrize(
    ("readings", "taken", "is_doubtful"),
    [
        (["37,854,679", "37,854,679"], "37,854,679", False),
        (["37,854,679", "37,354,679", "37,854,679"], "37,854,679", False),
        (["37,854,679", "ATARARTG", "37,854,679"], "37,854,679", False),
        (["37,854,679", "37,354,679", "37,854,079"], "37,354,679", True),
    ],
)
def test_an_amount_needs_two_readings_that_agree(monkeypatch, readings, taken, is_doubtful):
    first, *later = ([Word(text, 300, 100, 360, 110)] for text in readings)
    monkeypatch.setattr(ocr, "_read", lambda *arguments: later.pop(0))
    scan = ocr.read_carefully(None, 1, ocr.Scan(first, 0))
    assert ([word.text for word in scan.words], bool(scan.doubtful)) == ([taken], is_doubtful)
