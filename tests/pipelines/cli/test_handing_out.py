import os
import shutil

import duckdb
import pytest

from pipelines.cli.output import Format, print_rows
from pipelines.core.home import Home
from warehouse.reader import Warehouse


def write_warehouse(path, plans):
    """As a build does: under another name, and then moved into place."""
    with duckdb.connect(path.with_name("draft")) as draft:
        draft.execute(
            f"CREATE TABLE warehouse_info AS SELECT 1 AS format_version; CREATE TABLE plans AS FROM range({plans})"
        )
    path.with_name("draft").replace(path)


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("template"))
    write_warehouse(home.warehouse, 1)
    home.settings_file.write_text("# mine\n")
    (home.archive / "ab").mkdir(parents=True)
    (home.archive / "ab" / "abc").write_text("filing")
    return home


@pytest.fixture
def small_home(home, template, monkeypatch):
    shutil.copytree(template.root, home.root, dirs_exist_ok=True)
    monkeypatch.chdir(home.root.parent)
    return home


def contents(home):
    return {path: path.is_file() and path.read_bytes() for path in home.root.rglob("*")}


def test_csv_guards_formulas_and_leaves_numbers_alone(capsys):
    cells = ["=1+1", " @SUM(A1)", "+x", "-2+3", "\tx", -5, -0.25, "-1.5", "A-1", None]
    print_rows(["=name", "n"], [(cell, 1) for cell in cells], Format.csv)
    printed = [line.removesuffix(",1") for line in capsys.readouterr().out.splitlines()]
    assert printed == ["'=name,n", "'=1+1", "' @SUM(A1)", "'+x", "'-2+3", "'\tx", "-5", "-0.25", "-1.5", "A-1", ""]


@pytest.mark.parametrize("can_link", [True, False])
def test_a_new_warehouse_sees_the_newest_build_and_an_open_one_its_own(small_home, monkeypatch, can_link):
    def refuse(*_):
        raise PermissionError

    if not can_link:
        monkeypatch.setattr(os, "link", refuse)
    with Warehouse(str(small_home.warehouse)) as first:
        write_warehouse(small_home.warehouse, 2)
        with Warehouse(small_home.warehouse) as second:
            assert (first.frame("FROM plans").height, second.frame("FROM plans").height) == (1, 2)
    assert not list(small_home.root.glob(".*"))


@pytest.mark.parametrize("read_only", [True, False])
def test_a_warehouse_stands_beside_a_plain_connection(small_home, read_only):
    path = small_home.warehouse
    with Warehouse(path) as before, duckdb.connect(path, read_only=read_only) as plain, Warehouse(path) as after:
        assert (
            before.rows("FROM plans")[1] == after.rows("FROM plans")[1] == plain.sql("FROM plans").fetchall() == [(0,)]
        )


@pytest.mark.parametrize(
    "query",
    [
        "COPY plans TO 'home/pensionmark.duckdb'",
        "SELECT 1; copy (SELECT 'to' AS a) /* to */ to 'home/../home/settings.toml' (FORMAT csv)",
        'COPY plans TO "home/corrections.toml"',
        "COPY plans TO $$home/archive/ab/abc$$",
        "COPY plans TO 'link.csv'",
        "EXPLAIN ANALYZE COPY plans TO 'home/plan_ids.csv'",
        "COPY plans TO ('home/' || 'settings.toml')",
        "COPY (SELECT 1 AS a, 2 AS b) TO 'home' (PARTITION_BY a, OVERWRITE)",
        "EXPORT DATABASE 'home/archive'",
        "ATTACH 'home/pensionmark.duckdb' AS again (READ_WRITE); DROP TABLE again.plans",
        "SET log_query_path = 'home/settings.toml'; SELECT 1",
    ],
)
def test_sql_does_not_write_over_the_users_data(small_home, cli, query):
    (small_home.root.parent / "link.csv").symlink_to(small_home.settings_file)
    before = contents(small_home)
    outcome = cli("sql", query)
    assert outcome.status == 2
    assert "would write to" in outcome.err or "as plain text" in outcome.err
    assert contents(small_home) == before


@pytest.mark.parametrize("target", ["out.csv", "home/out.csv"])
def test_sql_copies_to_other_files(small_home, cli, target):
    assert cli("sql", f"COPY (SELECT size FROM read_text('home/settings.toml')) TO '{target}'").status == 0
    assert (small_home.root.parent / target).read_text() == "size\n7\n"
