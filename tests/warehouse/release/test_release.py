"""The files of a release, what changed, and replacing one release by the next."""

import csv
import hashlib
import json
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import duckdb
import frictionless
import polars as pl
import pytest

from models.errors import InputError, PensionmarkError
from pipelines.publish.release import _on_all_cores
from tests.support.inputs import filing, query, write_csv, write_yields
from tests.support.releases import Site
from warehouse.release.publish import publish
from warehouse.site.edition import plan_path

ROOT = Path(__file__).parents[3]
KILLED_AT = """
import os, pathlib, signal, sys
from warehouse.release.publish import publish
def die(event, arguments):
    if event == "open" and str(arguments[0]).endswith(sys.argv[3]) and arguments[2] & os.O_CREAT:
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(die)
publish(*map(pathlib.Path, sys.argv[1:3]))
"""


def assert_whole(folder):
    files = json.loads((folder / "manifest.json").read_text())["files"]
    assert "index.html" in files
    assert {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in files} == files


def test_the_data_package_describes_its_files_and_csv_holds_no_formula(small_site):
    data = small_site.folder / "data"
    for resource in json.loads((data / "datapackage.json").read_text())["resources"]:
        path = data / resource["path"]
        frame = pl.read_csv(path, infer_schema=False) if resource["format"] == "csv" else pl.read_parquet(path)
        assert frame.columns == [field["name"] for field in resource["schema"]["fields"]]
    with (data / "csv" / "plans.csv").open(encoding="utf-8") as file:
        assert {"'=1+1", "Oak Police"} < {row["plan_name"] for row in csv.DictReader(file)}
    rounded, exact = pl.read_csv(data / "csv/restatements.csv"), pl.read_parquet(data / "parquet/restatements.parquet")
    for name in ("market_rate", "convexity", "market_funded_ratio", "market_liability_usd"):
        assert rounded[name].to_list() == pytest.approx(exact[name].to_list(), rel=5e-7)
    total = "SELECT sum(market_unfunded_usd) FROM market_values"
    with duckdb.connect(data / "pensionmark.duckdb", read_only=True) as copy:
        assert copy.execute(total).fetchall() == query(small_site.home, total)


def test_the_data_package_passes_the_frictionless_validator(small_site, sample_site):
    plain, compressed = (site.folder / "data" / "datapackage.json" for site in (small_site, sample_site))
    assert frictionless.validate(plain).flatten(["type", "note"]) == []
    assert (compressed.parent / "csv" / "plans.csv.gz").exists()
    report = frictionless.validate(compressed, name="plans")
    assert report.valid and report.tasks[0].stats["rows"] == sample_site.one("SELECT count(*) FROM plans")


def test_the_manifest_has_the_inputs_and_assumptions_but_no_local_path(small_site):
    assert_whole(small_site.folder)
    text, home = (small_site.folder / "manifest.json").read_text(), small_site.home
    manifest = json.loads(text)
    assert {row["file_sha256"] for row in manifest["inputs"]} == {path.stem for path in home.archive.glob("??/*.json")}
    assert manifest["assumptions"]["bases"]["fixed_4pct"]["rate"] == 0.04
    assert str(home.root.parent) not in text


def test_the_next_release_after_one_of_format_1(home, tmp_path, build, cli):
    """The stored release has Elm and Oak in 2019, at liabilities of $1bn and $2bn."""
    site = tmp_path / "site"
    with zipfile.ZipFile(ROOT / "tests/promises/release-format-1.zip") as stored:
        stored.extractall(site)
    (site / "CNAME").write_text("mine")
    before = json.loads((site / "manifest.json").read_text())["files"]
    rows = [filing("Elm"), filing("Oak", liability=2_100_000_000), filing("Oak", 2020, 2_500_000_000)]
    french = tmp_path / "F-F_Research_Data_Factors.csv"
    months = "".join(f"2020{month:02},  1.37,  0.10,  0.20,  0.01\n" for month in range(1, 13))
    french.write_text(f"This file was created using the CRSP database.\n\n,Mkt-RF,SMB,HML,RF\n{months}")
    build(home, write_csv(tmp_path / "second.csv", rows), write_yields(tmp_path / "yields.csv"), french)
    assert query(home, "SELECT count(*) FROM index_returns") == [(12,)]

    outcome = cli("publish", site, "--url", "https://example.org/x/index.html")
    assert (outcome.status, outcome.out.strip()) == (0, str(site / "index.html"))
    changes = json.loads((site / "data" / "changes.json").read_text())
    assert [(row["plan_name"], row["fiscal_year"]) for row in changes["new_filings"]] == [("Oak", 2020)]
    revised = {row["field"]: (row["before"], row["after"]) for row in changes["revised_figures"]}
    assert revised["liability_usd"] == (2_000_000_000, 2_100_000_000)
    moves = [(row["year_after"], row["reported_after_usd"]) for row in changes["moves"]]
    assert moves == [(2020, 1_800_000_000), (2019, 1_400_000_000)]
    assert "Oak" in (site / "changes.html").read_text() and (site / "CNAME").read_text() == "mine"
    manifest = json.loads((site / "manifest.json").read_text())
    assert manifest["url"] == "https://example.org/x/" and "treasury" in manifest["assumptions"]["bases"]
    assert [name for name in before if not (site / name).exists()] == []

    # Kenneth French's returns are used, and are not handed out.
    assert not [*site.rglob("index_returns*"), *site.rglob("market_indices*"), *site.rglob("plan_positions*")]
    with duckdb.connect(site / "data" / "pensionmark.duckdb", read_only=True) as copy:
        columns = {name for (name,) in copy.execute("SELECT column_name FROM duckdb_columns()").fetchall()}
        payments = copy.execute("FROM current_payments ORDER BY ALL").fetchall()
    assert "plan_id" in columns and not {"index_return", "us_stocks_level", "position_date"} & columns
    assert payments and payments == query(home, "FROM current_payments ORDER BY ALL")


def test_pages_written_in_batches_on_all_cores_are_the_same(small_site, tmp_path, monkeypatch):
    monkeypatch.setattr("warehouse.site.plans._PLANS_AT_ONCE", 3)
    publish(small_site.home.warehouse, tmp_path / "site", small_site.home.settings(), sharing=_on_all_cores)
    assert_whole(tmp_path / "site")
    shared = Site(tmp_path / "site", small_site.home)
    pages = {plan_path(plan_id) for (plan_id,) in query(small_site.home, "SELECT plan_id FROM plans")}
    assert len(pages) > 9 and {f"plans/{path.name}" for path in (shared.folder / "plans").iterdir()} == pages
    assert {page: shared.text(page) for page in pages} == {page: small_site.text(page) for page in pages}


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json"])
def test_a_folder_that_is_no_release_is_left_alone(small_site, tmp_path, name):
    (tmp_path / name).write_text('{"name": "mine"}')
    with pytest.raises(InputError, match="is not a pensionmark release"):
        publish(small_site.home.warehouse, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("url", ["example.org", "javascript:alert(1)", "https://me:secret@example.org/"])
def test_an_address_that_is_no_sites_is_refused(small_site, tmp_path, url):
    with pytest.raises(InputError, match="is not the address of a site"):
        publish(small_site.home.warehouse, tmp_path / "site", url=url)


def test_a_warehouse_of_an_earlier_release_must_be_rebuilt_first(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/promises/release-format-1.zip") as stored:
        old = Path(stored.extract("data/pensionmark.duckdb", tmp_path))
    with pytest.raises(PensionmarkError, match="rebuild with `pensionmark run`"):
        publish(old, tmp_path / "site")
    assert not (tmp_path / "site").exists()


def test_a_killed_publish_leaves_the_last_release_whole(small_site, tmp_path):
    site = shutil.copytree(small_site.folder, tmp_path / "site")
    command = [sys.executable, "-c", KILLED_AT, small_site.home.warehouse, site, "manifest.json"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, timeout=300).returncode == -signal.SIGKILL
    assert_whole(site)
    assert publish(small_site.home.warehouse, site).changes.moves == []
    assert_whole(site)
    assert "https://example.org/pensions/" in (site / "index.html").read_text(encoding="utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["site"]
