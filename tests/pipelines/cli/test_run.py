import shutil

import dagster as dg
import pytest

from pipelines.core import readings
from pipelines.core.graph import all_tables
from pipelines.core.home import Home
from pipelines.core.store import Store
from tests.support.inputs import filing, ppd_row, query, write_csv, write_yields


def test_with_no_input_the_sample_is_restated_through_dagster_and_called_a_sample(home, cli):
    result = cli("run")
    assert result.status == 0
    # Texas TRS's net pension liability of $61,084m and funded ratio, as its report for 2024 prints them.
    trs = next(line for line in result.out.splitlines() if "Texas" in line)
    assert "$61.1bn" in trs
    assert "77.5%" in trs
    assert "built-in sample" in result.err
    assert "run --fetch" in result.err
    with dg.DagsterInstance.from_config(str(home.dagster)) as history:
        assert [run.status for run in history.get_runs()] == [dg.DagsterRunStatus.SUCCESS]
        assert not history.telemetry_enabled


def test_bad_files_and_values_are_named_and_the_rest_loads(home, tmp_path, cli):
    rows = [filing(), filing("B", discount_rate="700%"), filing("C", total_liability=-5), filing("D", 1999, 3 * 10**9)]
    (tmp_path / "empty.csv").touch()
    files = write_csv(tmp_path / "mine.csv", rows), tmp_path / "empty.csv", write_yields(tmp_path / "yields.csv")
    result = cli("run", *(part for file in files for part in ("--input", file)), "--format", "json")
    assert result.status == 2
    assert "empty.csv: the file is empty" in result.err
    assert "mine.csv, row 3: discount_rate 7.0: is outside the range 0% to 15%" in result.err
    assert "mine.csv, row 4: liability_usd -5: cannot be negative" in result.err
    assert "mine.csv, row 5: not restated: " in result.err
    assert "sample" not in result.err
    with dg.DagsterInstance.from_config(str(home.dagster)) as history:
        assert [run.status for run in history.get_runs()] == [dg.DagsterRunStatus.FAILURE]
    assert [(row["name"], row["reported_unfunded_usd"]) for row in result.rows] == [("Example ERS", 300_000_000)]


def test_a_rerun_with_nothing_new_reads_and_computes_nothing(home, tmp_path, build, cli, monkeypatch):
    path = write_csv(tmp_path / "mine.csv", [filing()])
    build(home, path)
    written = {file: file.stat().st_mtime_ns for file in (home.warehouse, *home.tables.iterdir())}
    monkeypatch.setattr(readings, "_read_one", lambda *arguments: pytest.fail("a file was read again"))
    result = cli("run", "--input", path)
    assert (result.status, "up to date" in result.err) == (0, True)
    assert {file: file.stat().st_mtime_ns for file in written} == written


def test_a_mistake_in_a_users_file_leaves_the_warehouse_as_it_was(home, build, cli):
    build(home)
    before = home.warehouse.read_bytes()
    (home.root / "crosswalk.toml").write_text("[[smae]]")
    result = cli("run")
    assert result.status == 2
    assert "crosswalk.toml: unknown key smae; did you mean same?" in result.err
    assert home.warehouse.read_bytes() == before


def test_the_same_input_gives_the_same_tables_from_the_archive_alone(home, tmp_path, build):
    ppd = write_csv(tmp_path / "ppd", [ppd_row(n, fy, 1_000_000 * n + fy) for n in (1, 2) for fy in (2018, 2019)])
    build(home, ppd, write_csv(tmp_path / "mine", [filing("Town")]), write_yields(tmp_path / "yields"))
    other = Home(tmp_path / "other")
    shutil.copytree(home.archive, other.archive)
    build(other)
    assert len(query(other, "FROM market_values")) == 5
    for table in all_tables():
        if Store(home).path(table).exists():
            assert Store(home).read(table).equals(Store(other).read(table)), table.name


def test_withdraw_lists_files_and_rebuilds_without_one(home, tmp_path, build, cli):
    build(home, write_csv(tmp_path / "a.csv", [filing("A")]), write_csv(tmp_path / "b.csv", [filing("B", state="TX")]))
    assert [row["file"] for row in cli("withdraw", "--format", "json").rows] == ["a.csv", "b.csv"]
    assert cli("withdraw", "b.csv").err.count("1 plan LOST from the totals, in some years or all: B (2019)") == 1
    assert query(home, "SELECT plan_name FROM plans") == [("A",)]


def test_a_run_keeps_projections_current_and_says_what_its_files_changed(home, tmp_path, build, cli):
    old = write_csv(tmp_path / "old.csv", [filing("Elm"), filing("Oak", liability=5 * 10**9, state="OH")])
    build(home, old, projections=True)
    new = [filing("Elm", year=2020, liability=11 * 10**8), filing("Ash", liability=3 * 10**9, state="IA")]
    result = cli("run", "--input", write_csv(tmp_path / "new.csv", new))
    assert query(home, "SELECT count(DISTINCT plan_id) FROM sustainability") == [(3,)]
    assert "1 plan added: Ash (2019)" in result.err
    assert "1 plan given more years: Elm (2020)" in result.err
    assert "LOST" not in result.err
    with dg.DagsterInstance.from_config(str(home.dagster)) as history:
        built = {key.to_user_string() for key in history.all_asset_keys()}
    assert "market_values" in built
    assert "treasury_yields" not in built, "a step that the change does not reach was taken"
