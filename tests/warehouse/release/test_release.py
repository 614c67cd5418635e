"""The files of a release, what changed, and replacing one release by the next."""

import csv
import datetime as dt
import hashlib
import json
import random
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pytest

from models.errors import InputError
from tests.support.inputs import filing, write_csv, write_yields
from warehouse.release.publish import publish


@pytest.fixture(scope="module")
def first(shared_home, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    rows = [filing("=1+1"), filing("Oak", liability=2 * 10**9)]
    return shared_home("released", write_csv(folder / "first.csv", rows), write_yields(folder / "yields.csv"))


@pytest.fixture
def site(first, tmp_path):
    return publish(first.warehouse, tmp_path / "site", first.settings()).folder


def assert_whole(site):
    files = json.loads((site / "manifest.json").read_text())["files"]
    assert "index.html" in files
    assert {name: hashlib.sha256((site / name).read_bytes()).hexdigest() for name in files} == files


def test_the_workbook_has_real_numbers_and_dates_and_no_formulas(site):
    book = openpyxl.load_workbook(site / "data" / "pensionmark.xlsx")
    header, cells = book["Plans"][1], book["Plans"][2]
    row = {name.value: cell for name, cell in zip(header, cells, strict=True)}
    assert (book.sheetnames[0], book["Plans"].freeze_panes) == ("Notes", "B2")
    assert (row["plan_name"].value, row["plan_name"].data_type) == ("=1+1", "s")
    assert (row["reported_liability_usd"].value, row["measurement_date"].value) == (10**9, dt.datetime(2019, 6, 30))
    assert (row["reported_rate"].value, row["reported_rate"].number_format) == (0.07, "0.00%")


def test_the_data_package_describes_its_files_and_csv_holds_no_formula(site):
    data = site / "data"
    for resource in json.loads((data / "datapackage.json").read_text())["resources"]:
        frame = (pl.read_csv if resource["format"] == "csv" else pl.read_parquet)(data / resource["path"])
        assert frame.columns == [field["name"] for field in resource["schema"]["fields"]]
    with (data / "csv" / "plans.csv").open(encoding="utf-8") as file:
        assert {row["plan_name"] for row in csv.DictReader(file)} == {"'=1+1", "Oak"}
    with duckdb.connect(data / "pensionmark.duckdb", read_only=True) as copy:
        assert copy.sql("SELECT sum(reported_liability_usd) FROM market_values").fetchall() == [(3 * 10**9,)]


def test_the_manifest_has_the_inputs_and_assumptions_but_no_local_path(site, first):
    assert_whole(site)
    text = (site / "manifest.json").read_text()
    manifest = json.loads(text)
    assert {row["file_sha256"] for row in manifest["inputs"]} == {path.stem for path in first.archive.glob("??/*.json")}
    assert manifest["assumptions"]["bases"]["fixed_4pct"]["rate"] == 0.04
    assert str(first.root.parent) not in text


def test_a_release_lists_what_changed_and_keeps_the_users_files(site, home, tmp_path, build):
    rows = [filing("=1+1"), filing("Oak", liability=2_100_000_000), filing("Oak", 2020, 2_500_000_000)]
    build(home, write_csv(tmp_path / "second.csv", rows), write_yields(tmp_path / "yields.csv"))
    (site / "CNAME").write_text("mine")
    changes = publish(home.warehouse, site, home.settings()).changes
    assert [(row["plan_name"], row["fiscal_year"]) for row in changes.new_filings] == [("Oak", 2020)]
    revised = {row["field"]: (row["before"], row["after"]) for row in changes.revised_figures}
    assert revised["liability_usd"] == (2_000_000_000, 2_100_000_000)
    assert [(row["year_after"], row["reported_after_usd"]) for row in changes.moves] == [
        (2020, 1_800_000_000),
        (2019, 1_400_000_000),
    ]
    assert "Oak" in (site / "changes.html").read_text() and (site / "CNAME").read_text() == "mine"


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json"])
def test_a_folder_that_is_no_release_is_left_alone(first, tmp_path, name):
    (tmp_path / name).write_text('{"name": "mine"}')
    with pytest.raises(InputError, match="is not a pensionmark release"):
        publish(first.warehouse, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_publish_killed_at_random_points_leaves_the_last_release_whole(home, tmp_path, build):
    build(home, write_csv(tmp_path / "mine.csv", [filing()]))
    site = home.root / "site"

    def run(killed_at=0):
        command = [sys.executable, "-m", "tests.support.killed_run", str(killed_at), "publish"]
        return subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=300)

    writes, chance = int(run().stderr.rsplit("writes: ", 1)[1]), random.Random(0)
    for point in (chance.randint(3, writes // 2), chance.randint(writes // 2, writes - 2)):
        assert run(point).returncode == -signal.SIGKILL
        assert_whole(site)
    assert run().stdout.strip() == str(site / "index.html")
    assert_whole(site)
    assert not list(home.root.glob(".site*"))
