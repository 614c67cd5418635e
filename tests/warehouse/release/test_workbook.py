"""The workbook, as stored and as LibreOffice calculates it."""

import datetime as dt
import shutil
import subprocess
import zipfile

import openpyxl
import polars as pl
import pytest
import xlsxwriter
from openpyxl.utils.escape import unescape

from warehouse.release.workbook.cells import DAY, USD, Column
from warehouse.release.workbook.long_sheets import LongSheets

WORKBOOK = "data/pensionmark.xlsx"


@pytest.fixture(scope="module")
def book(small_site):
    return openpyxl.load_workbook(small_site.folder / WORKBOOK)


def rows_of(sheet):
    header, *rows = sheet.iter_rows()
    return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]


def test_it_opens_on_todays_value_with_a_chart(book, small_site):
    debt = small_site.one("SELECT market_unfunded_usd FROM current_totals WHERE state IS NULL")
    assert book.active.title == "Summary" and book.active["A2"].value.startswith("On 28 June 2023,")
    assert next(row[1] for row in book.active.values if row[0] == "Debt") == debt
    with zipfile.ZipFile(small_site.folder / WORKBOOK) as parts:
        assert b"../charts/" in parts.read("xl/drawings/_rels/drawing1.xml.rels")


def test_tables_have_plain_headings_proper_names_and_real_numbers(book):
    row = next(row for row in rows_of(book["Plans"]) if row["Plan"].value == "Birch ERS")
    assert [row[name].value for name in ("State", "Benefit", "Source")] == ["Ohio", "Pensions", "Public Plans Database"]
    assert (row["Liability as reported"].value, row["Measurement date"].value) == (
        1_060_000_000,
        dt.datetime(2021, 6, 30),
    )
    assert (row["Own rate"].value, row["Own rate"].number_format) == (0.07, "0.00%")
    assert [cell.value for sheet in book for cell in sheet[1] if "_" in str(cell.value)] == []


def test_governments_have_pensions_and_retiree_health_apart_with_pages(book):
    cedarton = [row for row in rows_of(book["Governments"]) if row["Government"].value == "Cedarton"]
    debts = {row["Benefit"].value: row["Debt as reported"].value for row in cedarton}
    assert debts == {"Pensions": 4_000_000, "Retiree health": 1_000_000}
    (elmford,) = (row for row in rows_of(book["Governments by plan"]) if row["Government"].value == "City of Elmford")
    assert (elmford["Debt as reported"].value, elmford["Page"].value) == (30_000_000, 2)


def test_a_name_is_never_a_formula(book):
    assert "=1+1" in [cell.value for cell in book["Plans"]["A"]]
    assert {sheet.title for sheet in book for row in sheet for cell in row if cell.data_type == "f"} == {"Revalue"}


def written(folder, columns, frame):
    with xlsxwriter.Workbook(folder / "empty.xlsx") as empty:
        sheets = LongSheets(empty)
        fits = sheets.add("Table", columns, frame)
    sheets.fill(folder / "empty.xlsx", folder / "book.xlsx")
    return fits, openpyxl.load_workbook(folder / "book.xlsx", read_only=True)["Table"]


def test_any_text_number_or_day_comes_back_from_a_sheet(tmp_path):
    rows = [
        (" <r>A & B</r>\n", -(2**53), 1e-9, dt.date(1900, 3, 1)),
        ("bell\x07 _x0041_ $0 é\uffff", None, 0.1 + 0.2, dt.date(2024, 2, 29)),
        (None, 0, None, None),
    ]
    odd = ("x" * 40_000, 1, float("inf"), dt.date(1899, 12, 31))
    columns = [Column("Text", "General", 9), Column("Debt", USD, 9), Column("Rate", "0%", 9), Column("Day", DAY, 9)]
    fits, sheet = written(tmp_path, columns, pl.DataFrame([*rows, odd], orient="row"))
    _, *found, last = sheet.values
    assert fits and [(text and unescape(text), *rest, day and day.date()) for text, *rest, day in found] == rows
    assert last == ("x" * 32_767, 1, "inf", "1899-12-31")


def test_a_table_too_long_for_excel_is_not_cut_short(tmp_path):
    fits, sheet = written(tmp_path, [Column("Debt", USD, 9)], pl.select(debt=pl.int_range(1_048_576)))
    assert not fits and list(sheet.values) == [("Table",), ("Too many rows for a sheet: see the CSV files.",)]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_formulas_give_the_warehouses_values_in_libreoffice(small_site, tmp_path):
    today = """SELECT sum(market_liability_usd) FROM current_sensitivities JOIN plans USING (plan_id)
        WHERE basis = 'fixed_4pct'"""
    oak_rate, oak = small_site.one(
        "SELECT market_rate, market_liability_usd FROM current_values WHERE plan_name = 'Oak Police'"
    )
    cases = [
        ("All plans in this release: all pension plans", 0.04, small_site.one(today)),
        ("Texas: all pension plans", 0.04, small_site.one(f"{today} AND state = 'TX'")),
        ("VT: {{ 7   7 }}", 0.04, small_site.one(f"{today} AND plan_name = '{{{{ 7 * 7 }}}}'")),
        ("OH: Oak Police", oak_rate, oak),
        # A filed stream gives back the plan's own three figures.
        ("OH: Dormant", 0.07, 77_000_000),
        ("OH: Dormant", 0.06, 77_000_000 * 1.1315),
    ]
    typed = openpyxl.load_workbook(small_site.folder / WORKBOOK)  # saved again, it has no stored results
    for name in set(typed.sheetnames) - {"Revalue", "Payments"}:
        del typed[name]
    for n, (label, rate, _) in enumerate(cases):
        typed["Revalue"]["B4"], typed["Revalue"]["B5"] = label, rate
        typed.save(tmp_path / f"{n}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    sheets = [openpyxl.load_workbook(tmp_path / f"out/{n}.xlsx", data_only=True)["Revalue"] for n in range(len(cases))]
    assert [sheet["B11"].value for sheet in sheets] == pytest.approx([worth for *_, worth in cases], rel=1e-5)
    assert (sheets[4]["B13"].value, sheets[4]["B14"].value) == pytest.approx((70_000_000, 7 / 77), rel=1e-5)
    stored = openpyxl.load_workbook(small_site.folder / WORKBOOK, data_only=True)["Revalue"]
    for block in ("B10:D14", "A37:D156"):
        calculated, kept = ([cell.value for row in sheet[block] for cell in row] for sheet in (sheets[0], stored))
        assert kept == pytest.approx(calculated, rel=1e-9)
    assert stored["B6"].value == sheets[0]["B6"].value == dt.datetime(2023, 6, 28)
