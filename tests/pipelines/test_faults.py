"""Faults that are really caused. Each leaves the archive and the last warehouse whole, and the next run finishes."""

import random
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import dagster as dg
import pytest

from pipelines.core.archive import Archive
from pipelines.core.home import Home
from tests.support.inputs import filing, query, write_csv
from tests.support.publisher import point_at, reply, trickle
from warehouse.reader import Warehouse

ROOT = Path(__file__).parents[2]
YEARS = "SELECT fiscal_year FROM plan_years ORDER BY 1"


def start(*arguments, killed_at=0):
    command = [sys.executable, "-m", "tests.support.killed_run", str(killed_at), *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    errors = process.communicate(timeout=300)[1]
    assert "Traceback" not in errors
    return process.returncode, errors


@pytest.fixture
def year_file(tmp_path):
    return lambda year: write_csv(tmp_path / f"{year}.csv", [filing(year=year, liability=year * 500_000)])


@pytest.fixture
def good_home(home, build, year_file):
    build(home, year_file(2011))
    return home


def assert_whole(home):
    assert Archive(home).verified_notes()
    assert query(home, YEARS)[0] == (2011,)


def assert_next_run_finishes(home, cli, years, *arguments):
    assert cli("run", *arguments).status == 0
    assert query(home, YEARS) == [(year,) for year in years]
    assert not list(home.root.rglob("*.partial*"))


def test_a_run_killed_at_random_points(good_home, year_file, cli):
    status, errors = finish(start("run", "--input", year_file(2012), killed_at="never"))
    assert status == 0
    writes, chance = int(errors.rsplit("writes: ", 1)[1]), random.Random(1)
    # One point among the archive's first writes, and one in each third of the rest. A later run writes a little less.
    points = [chance.randint(2, 8), *(int(writes * 0.8 * (third + chance.random()) / 3) for third in range(3))]
    for year, point in enumerate([*points, "steps"], 2013):
        assert finish(start("run", "--input", year_file(year), killed_at=point))[0] == -signal.SIGKILL
        assert_whole(good_home)
    assert_next_run_finishes(good_home, cli, range(2011, 2018), "--input", year_file(2013))
    with dg.DagsterInstance.from_config(str(good_home.dagster)) as history:
        assert not history.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))


def test_a_download_killed_midway(good_home, year_file, publisher, cli):
    body = year_file(2012).read_bytes()
    point_at(good_home, publisher, filings_table="/table.csv")
    publisher.reply_to = lambda path: trickle(b"HTTP/1.0 200 OK\r\nContent-Length: 999999\r\n\r\n" + body[:-20])
    process = start("run", "--fetch")
    while not (publisher.paths and list(good_home.cache.rglob("*.partial"))) and process.poll() is None:
        time.sleep(0.02)
    process.kill()
    assert finish(process)[0] == -signal.SIGKILL
    assert_whole(good_home)
    publisher.reply_to = lambda path: reply(body)
    assert_next_run_finishes(good_home, cli, [2011, 2012], "--fetch")


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk(good_home, small_disk, year_file, cli, monkeypatch):
    home, filler = Home(shutil.copytree(good_home.root, small_disk / "home")), small_disk / "filler"
    monkeypatch.setenv("PENSIONMARK_HOME", str(home.root))
    # The disk fills up in turn in the archive, in Dagster's history and further on.
    for room in (0, 200_000, 2_000_000):
        filler.write_bytes(b"")
        filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
        status, errors = finish(start("run", "--input", year_file(2012)))
        assert status == 1
        assert re.search("(?i)error: .*(no space|disk)", errors)
        assert_whole(home)
    filler.unlink()
    assert_next_run_finishes(home, cli, [2011, 2012])


def test_two_runs_at_once_while_a_reader_holds_the_warehouse(good_home, year_file):
    with Warehouse(good_home.warehouse) as reader:
        runs = [start("run", "--input", year_file(year)) for year in (2012, 2013)]
        assert [finish(run)[0] for run in runs] == [0, 0]
        assert reader.rows(YEARS)[1] == [(2011,)]
    assert query(good_home, YEARS) == [(2011,), (2012,), (2013,)]
