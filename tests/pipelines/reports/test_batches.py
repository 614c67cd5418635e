"""The command, scans, bad files, and batches here and on a cluster."""

import shutil

import pytest
from PIL import Image, ImageDraw, ImageOps

from benchmarks.extraction_score import TARGETS, marks, read_keys
from pipelines.core.pdf.limits import MAX_BYTES, MAX_PAGES
from pipelines.reports import batch, limits
from pipelines.reports.batch import extract_all
from pipelines.reports.extract import extract
from pipelines.reports.text import ocr
from tests.support.dask import dask_cluster
from tests.support.inputs import document
from tests.support.reports import HEAD, OWN_PLAN, PENSION_LEAD, TABLE, TRIPLE, page, picture, write_pdf

REPORT = page(OWN_PLAN, PENSION_LEAD, TABLE)
needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")


def reports(folder, count):
    return [
        document(write_pdf(folder / f"{n}.pdf", REPORT.replace("43,150,000", f"43,150,{n:03}"))) for n in range(count)
    ]


def test_the_command_prints_rows_and_boxes_the_figures(cli, tmp_path):
    result = cli(
        "extract", write_pdf(tmp_path / "city.pdf", HEAD, REPORT), "--show", "--images", tmp_path, "--format", "json"
    )
    (row,) = result.rows
    assert (row["file"], row["page"], row["discount_rate"], row["current_usd"]) == ("city.pdf", 2, 0.07, 30_000_000)
    with Image.open(tmp_path / "city-page-2.png") as image:
        below_caption = image.crop((0, 200, *image.size))
        assert (0x00, 0x6D, 0x9C) in {colour for _, colour in below_caption.getcolors(2**16)}


def test_bad_files_are_named_and_the_rest_are_read(cli, tmp_path):
    good = write_pdf(tmp_path / "good.pdf", REPORT)
    (tmp_path / "cut.pdf").write_bytes(good.read_bytes()[:900])
    (tmp_path / "page.pdf").write_text("<html>Not found</html>")
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>>>/ID[<00><00>]"
    write_pdf(tmp_path / "locked.pdf", REPORT, trailer=lock)
    write_pdf(tmp_path / "long.pdf", *["x"] * (MAX_PAGES + 1))
    write_pdf(tmp_path / "budget.pdf", page("The budget for next year. " * 20))
    with (tmp_path / "huge.pdf").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    result = cli("extract", tmp_path, "--format", "json")
    assert (result.status, [row["file"] for row in result.rows]) == (2, ["good.pdf"])
    for message in (
        "cut.pdf: the PDF is cut off",
        "page.pdf: not a PDF; it begins '<html>",
        "locked.pdf: the PDF is encrypted",
        "long.pdf: 3,001 pages is over the limit",
        "huge.pdf: 300 MB is over the limit",
        "budget.pdf: no sensitivity table was found in its 1 page",
    ):
        assert message in result.err


def test_a_report_past_the_time_limit_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0.001)
    assert [str(result) for _, result in extract_all(reports(tmp_path, 1))] == [
        "0.pdf: stopped at the time limit of 0.001 seconds"
    ]


@needs_tesseract
def test_a_scan_and_a_pictured_table_are_read_and_no_other_page(tmp_path):
    scan = write_pdf(tmp_path / "scan.pdf", ("", picture(tmp_path, REPORT)))
    pictured = write_pdf(
        tmp_path / "mixed.pdf", page(OWN_PLAN), (page(PENSION_LEAD), picture(tmp_path, TABLE, 120)), page(OWN_PLAN)
    )
    for found in map(extract, (scan, pictured)):
        (row,) = found.disclosures
        assert (row.rate_down_usd, row.current_usd, row.rate_up_usd) == TRIPLE
        assert (row.is_ocr, row.status, found.ocr_pages) == (True, "ok", 1)


@needs_tesseract
def test_a_dusty_scan_with_a_heading_in_white_on_black(tmp_path):
    image = picture(tmp_path, page(PENSION_LEAD, TABLE), 200).convert("L")
    band = (150, 4 * 121, 2000, 4 * 147)
    image.paste(ImageOps.invert(image.crop(band)), band)
    for left in range(700, 2300, 170):
        ImageDraw.Draw(image).ellipse((left, 660, left + 5, 665), fill=0)
    (row,) = extract(write_pdf(tmp_path / "scan.pdf", ("", image))).disclosures
    assert ((row.rate_down_usd, row.current_usd, row.rate_up_usd), row.discount_rate) == (TRIPLE, 0.07)


def test_without_tesseract_the_unread_pages_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(ocr, "is_installed", lambda: False)
    found = extract(write_pdf(tmp_path / "scan.pdf", page(OWN_PLAN), *[("", picture(tmp_path, REPORT))] * 2))
    assert found.remarks[0].text.startswith("pages 2-3 could not be read: they need OCR; install Tesseract")
    assert not found.is_complete


def test_an_interrupted_batch_resumes_and_a_new_reader_starts_over(tmp_path, monkeypatch):
    documents, asked, real = reports(tmp_path, 6), [], batch.map_unordered

    def counting(function, tasks, **options):
        asked.append(list(tasks))
        return real(function, asked[-1], **options)

    monkeypatch.setattr(batch, "map_unordered", counting)
    interrupted = extract_all(documents, tmp_path)
    first = dict([next(interrupted), next(interrupted)])
    interrupted.close()
    assert first.items() <= dict(extract_all(documents, tmp_path)).items()
    list(extract_all(documents, tmp_path))
    monkeypatch.setattr(batch, "reader_version", lambda: "newer")
    refusals = [str(result) for _, result in extract_all(documents, tmp_path)]
    assert list(map(len, asked)) == [6, 4, 6]
    assert all("the worker has another version" in refusal for refusal in refusals)


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(tmp_path):
    documents, found = reports(tmp_path, 30), {}
    with dask_cluster(tmp_path) as (address, workers):
        for one, result in extract_all(documents, scheduler=address):
            found[one] = result
            if len(found) == 5:
                workers[0].kill()
    assert found == dict(extract_all(documents))
    assert [found[one].disclosures[0].rate_down_usd for one in documents] == [43_150_000 + n for n in range(30)]


@pytest.mark.parametrize(
    "name", ["MI_fitzgerald-public-schools_2022", "IA_city-of-urbandale_2022", "FL_city-of-tallahassee_2015"]
)
def test_real_reports_against_their_key(real_data, name):
    """One with shares, one with a component unit, and one in thousands. The benchmark scores them all."""
    keys = [key for key in read_keys(real_data / "reports") if key["file"] == f"{name}.pdf"]
    scored = list(marks(extract(real_data / "reports" / "pdf" / f"{name}.pdf"), keys))
    assert {measure for measure, _, _ in scored} >= TARGETS.keys()
    assert [(measure, what) for measure, is_right, what in scored if measure in TARGETS and not is_right] == []
