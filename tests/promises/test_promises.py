"""What was released keeps working, and what was stored keeps opening."""

import json
import zipfile
from pathlib import Path

import duckdb
import pytest

from tests.support.inputs import query
from tests.support.interface import RECORD, interface


def test_the_public_interface_only_grows(sample_home):
    recorded, current = set(RECORD.read_text().splitlines()), interface(sample_home.warehouse)
    assert sorted(recorded - current) == [], "these were promised"
    assert sorted(current - recorded) == [], "record these with `make docs`"


@pytest.fixture
def stored_home(home):
    """Two plans, a withdrawn file, a basis, a correction, and a table and view of the user's."""
    with zipfile.ZipFile(Path(__file__).parent / "home-format-1.zip") as stored:
        stored.extractall(home.root)
    return home


def test_a_home_of_format_1_opens_whole_before_and_after_a_rebuild(stored_home, build):
    for _ in range(2):
        assert query(
            stored_home, "SELECT plan_id, reported_liability_usd, assets_usd FROM market_values ORDER BY 1"
        ) == [
            ("oh-elm-police", 1_000_000_000, 710_000_000),
            ("oh-oak-fire", 2_000_000_000, 700_000_000),
        ]
        assert query(stored_home, "FROM my_watch_list") == [("Oak Fire", "call the actuary")]
        at_own_rate = "SELECT sum(market_liability_usd) FROM restatements WHERE basis = 'seven' AND method = 'cashflow'"
        assert query(stored_home, at_own_rate) == [(3_000_000_000,)]
        build(stored_home)


def test_a_newer_archive_or_warehouse_is_refused_and_left_alone(stored_home, cli):
    with duckdb.connect(stored_home.warehouse) as connection:
        connection.execute("UPDATE warehouse_info SET format_version = 99")
    before = stored_home.warehouse.read_bytes()
    results = [cli("sql", "FROM plans"), cli("run")]
    (stored_home.archive / "format.json").write_text(json.dumps({"format_version": 99}))
    for result in (*results, cli("run")):
        assert result.status == 1 and "has format 99" in result.err and "upgrade pensionmark" in result.err
    assert stored_home.warehouse.read_bytes() == before
