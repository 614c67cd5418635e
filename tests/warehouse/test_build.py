import shutil
import subprocess
import sys

import duckdb
import pytest

from models.errors import PensionmarkError
from pipelines.core.home import Home
from pipelines.orchestration.warehouse_file import build_warehouse
from tests.support.inputs import query
from warehouse.reader import Warehouse


@pytest.fixture
def own_home(sample_home, tmp_path):
    return Home(shutil.copytree(sample_home.root, tmp_path / "own"))


def write(home, sql):
    with duckdb.connect(home.warehouse) as connection:
        connection.execute(sql)


def test_every_table_view_and_column_is_commented_and_money_is_bigint(sample_home):
    own = "NOT internal AND database_name = 'pensionmark'"
    for listing in ("duckdb_columns()", "duckdb_tables()", "duckdb_views()"):
        assert query(sample_home, f"SELECT count(*) > 0, count(*) = count(comment) FROM {listing} WHERE {own}") == [
            (True, True)
        ]
    money = f"SELECT DISTINCT data_type FROM duckdb_columns() WHERE {own} AND suffix(column_name, '_usd')"
    assert query(sample_home, money) == [("BIGINT",)]


def test_what_a_user_created_survives_rebuilds(own_home):
    write(
        own_home,
        """CREATE SCHEMA mine; CREATE TYPE mood AS ENUM ('calm', 'worried'); CREATE SEQUENCE ids;
        CREATE TABLE notes (id INT PRIMARY KEY DEFAULT nextval('ids'), plan_id TEXT, mood mood, twice AS (2 * id));
        INSERT INTO notes (plan_id, mood) VALUES ('ppd-108', 'worried');
        COMMENT ON TABLE notes IS 'my notes';
        CREATE MACRO billions(x) AS round(x / 1e9);
        CREATE VIEW mine."a view" AS
            SELECT mood::TEXT, twice, billions(assets_usd) FROM main.notes JOIN main.market_values USING (plan_id)
            WHERE fiscal_year = 2019""",
    )
    assert build_warehouse(own_home)
    assert query(own_home, 'FROM mine."a view"') == [("worried", 2, 158)]
    assert query(own_home, "SELECT comment FROM duckdb_tables() WHERE table_name = 'notes'") == [("my notes",)]
    write(own_home, "INSERT INTO notes (plan_id) VALUES ('ppd-63')")
    assert build_warehouse(own_home)
    assert query(own_home, "SELECT count(DISTINCT id) FROM notes") == [(2,)]


def test_a_users_view_whose_table_is_gone_does_not_stop_rebuilds(own_home):
    write(own_home, "CREATE TABLE t AS SELECT 1 a; CREATE VIEW v AS SELECT a FROM t; DROP TABLE t")
    assert build_warehouse(own_home)
    write(own_home, "CREATE TABLE t AS SELECT 2 a")
    assert query(own_home, "FROM v") == [(2,)]


def test_a_change_to_our_own_tables_is_undone(own_home):
    write(own_home, "DELETE FROM plans")
    build_warehouse(own_home)
    assert query(own_home, "SELECT count(*) FROM plans") == [(7,)]


def test_a_program_that_is_writing_loses_nothing(own_home):
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1]); c.sql('CREATE TABLE t AS SELECT 1'); print(); input()"
    )
    (own_home.tables / "warehouse.stamp").unlink()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", script, own_home.warehouse], **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(PensionmarkError, match="open for writing in another program"):
            build_warehouse(own_home)
        writer.kill()
    build_warehouse(own_home)
    assert query(own_home, "FROM t") == [(1,)]


def test_a_newer_format_is_neither_read_nor_replaced(own_home):
    write(own_home, "UPDATE warehouse_info SET format_version = 2")
    for attempt in (lambda: Warehouse(own_home.warehouse), lambda: build_warehouse(own_home)):
        with pytest.raises(PensionmarkError, match=r"has format 2.*upgrade pensionmark"):
            attempt()
