"""`sql`, `show` and `reproduce`."""

import csv
import subprocess
import sys

import pytest

from pipelines.reproduce import outcomes
from pipelines.reproduce.figure import Figure
from tests.support.inputs import filing, write_csv
from warehouse.lookup import find_plan
from warehouse.reader import Warehouse


@pytest.mark.parametrize(
    ("format", "printed"),
    [
        ("table", "    a_usd  b\n---------  ---\n1,234,567  x,y\n"),
        ("csv", 'a_usd,b\n1234567,"x,y"\n'),
        ("json", '[\n {\n  "a_usd": 1234567,\n  "b": "x,y"\n }\n]\n'),
    ],
)
def test_sql_prints_each_format(cli, sample_home, format, printed):
    assert cli("sql", "SELECT 1234567 a_usd, 'x,y' b", "--format", format, home=sample_home).out == printed


@pytest.mark.parametrize("query", ["DELETE FROM plans", "SELEKT 1", "FROM nothing", ""])
def test_sql_refuses_writes_and_mistakes(cli, sample_home, query):
    result = cli("sql", query, home=sample_home)
    assert (result.status, result.out, result.err[:6]) == (2, "", "error:")


def test_without_a_warehouse_the_user_is_told_how_to_get_one(cli):
    result = cli("sql", "SELECT 1")
    assert (result.status, "pensionmark run" in result.err) == (1, True)


def test_help_and_sql_import_nothing_heavy(sample_home, monkeypatch):
    monkeypatch.setenv("PENSIONMARK_HOME", str(sample_home.root))
    script = (
        "import sys; from pipelines.cli import build_app; build_app()(['sql', 'SELECT 1'], standalone_mode=False); "
        "print(sorted({'dagster', 'numba', 'pandas', 'pandera', 'polars', 'scipy'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("[]\n")


@pytest.mark.parametrize("words", [["mosers"], ["ppd-63"], ["state", "employees"], ["Missouri State Employees'"]])
def test_show_finds_a_plan_and_gives_its_source(cli, sample_home, words):
    (row,) = cli(
        "show", *words, "--basis", "fixed_4pct", "--method", "duration_15", "--format", "json", home=sample_home
    ).rows
    assert row["market_liability_usd"] == pytest.approx(19_011_861_315, abs=2)  # Biggs's Table 2
    assert (row["source"], row["file"], row["row"]) == ("published", "sample-filings.csv", 3)


def test_show_says_what_is_estimated_or_smoothed(cli, sample_home):
    printed = cli("show", "MOSERS", home=sample_home).out
    assert "estimated" in printed
    assert "2012: the assets are smoothed" in printed


def test_show_on_plans_with_no_state_of_which_one_is_too_large(cli, tmp_path):
    rows = [filing("Elm Police", state=""), filing("Elm Fire", liability=3 * 10**12, assets=2 * 10**12, state="")]
    cli("run", "--input", write_csv(tmp_path / "plans.csv", rows))
    assert "us-elm-fire  Elm Fire\n" in cli("show", "Elm").err
    assert "or doubt them" in cli("show", "Elm Fire").out


def test_show_of_a_state_keeps_pensions_and_opeb_apart(cli, sample_home):
    rows = cli("show", "missouri", "--format", "json", home=sample_home).rows
    assert [(row["benefit"], row["reported_liability_usd"]) for row in rows] == [
        ("pension", 57_144_294_682),  # the total of Biggs's Table 2
        ("opeb", 1_495_624),
    ]
    assert "$57.1bn" in cli("show", "MO").out
    assert "United States: pensions" in cli("show", "US").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["retirement"], "6 plans fit"), (["atlantis"], "no plan"), (["TX", "--basis", "gold"], "choose from")],
)
def test_show_never_guesses(cli, sample_home, arguments, message):
    result = cli("show", *arguments, home=sample_home)
    assert (result.status, message in result.err) == (2, True)


def test_reproduce_tells_hits_misses_and_skips_apart(cli, sample_home, monkeypatch):
    figures = [
        Figure("hit", "", 10, 0.5, from_paper=lambda: 10.4),
        Figure("miss", "", 10, 0.5, from_paper=lambda: 10.6, remark="A remark is no cause."),
        Figure("needs_data", "", 10, 0.5, from_warehouse=lambda warehouse: 10),
    ]
    monkeypatch.setattr(outcomes, "all_figures", lambda: figures)
    result = cli("reproduce", "--format", "json", home=sample_home)
    assert [row["status"] for row in result.rows] == ["ok", "missed", "skipped"]
    assert result.status == 1


def test_every_published_figure_is_recomputed_against_its_own_value_and_tolerance(real_data):
    with (real_data.parent / "published" / "figures.csv").open(encoding="utf-8") as file:
        listed = {row["id"]: (float(row["published"]), float(row["tolerance"])) for row in csv.DictReader(file)}
    assert {figure.id: (figure.published, figure.tolerance) for figure in outcomes.all_figures()} == listed


@pytest.mark.parametrize(
    ("name", "plan_id"),
    [("CalPERS", "ppd-9"), ("CalSTRS", "ppd-10"), ("NYSTRS", "ppd-78"), ("IMRF", "ppd-32"), ("Texas TRS", "ppd-108")],
)
def test_plans_are_found_by_their_usual_abbreviations(real_home, name, plan_id):
    with Warehouse(real_home.warehouse) as warehouse:
        assert find_plan(warehouse, name).plan_id == plan_id


@pytest.mark.parametrize("name", ["FRS", "TRS", "LAGERS"])
def test_an_abbreviation_that_several_plans_share_picks_none(cli, real_home, name):
    assert "plans fit" in cli("show", name, home=real_home).err
