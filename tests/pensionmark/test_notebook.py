import datetime as dt
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import pensionmark
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, TRIPLE, page, write_pdf

pytestmark = pytest.mark.filterwarnings("ignore::pensionmark.Caveat")

# Texas TRS in 2019. PERC, Table 2, gives $279,833m at 4.8%.
TRS = {
    "plan_name": ["Teachers"],
    "measurement_date": [dt.date(2019, 8, 31)],
    "discount_rate": [0.0725],
    "total_liability": [209_961e6],
    "net_position": [157_978e6],
    "net_liability_rate_down": [79_906e6],
    "net_liability_rate_up": [29_361e6],
    "benefit_payments": [float("nan")],
}


@pytest.fixture
def data(sample_home):
    return pensionmark.open(str(sample_home.root))


def python(code, folder):
    path = os.pathsep.join([str(Path(pensionmark.__file__).parents[1]), os.environ.get("PYTHONPATH", "")])
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )


def test_the_home_is_found_from_a_folder_below_it(sample_home, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "notebooks").mkdir()
    stored = Path(shutil.copy(sample_home.warehouse, tmp_path / "data"))
    monkeypatch.chdir(tmp_path / "notebooks")
    with pytest.raises(pensionmark.PensionmarkError, match=r"no warehouse at .*home"):
        pensionmark.open()
    monkeypatch.delenv("PENSIONMARK_HOME")
    assert {pensionmark.open(*home).path for home in [(), ("..",), ("../data",), (stored,)]} == {stored}


def test_the_sample_is_named_as_one(sample_home):
    with pytest.warns(pensionmark.Caveat, match="only the built-in sample"):
        pensionmark.open(sample_home.root)


@pytest.mark.parametrize(
    ("command", "call"),
    [
        (["show", "Texas"], lambda data: data.show("Texas")),
        (["show", "MOSERS", "--basis", "fixed_4pct"], lambda data: data.show("MOSERS", basis="fixed_4pct")),
        (["show", "MOSERS", "--sources"], lambda data: data.sources("MOSERS")),
        (["show", "--worst", "2", "--year", "2012"], lambda data: data.worst(2, year=2012)),
        (["value"], lambda data: data.value()),
        (["value", "TX", "--shift", "1%", "--plans"], lambda data: data.value("TX", shift="1%", plans=True)),
        (
            ["reform", "--scenario", "own-plan", "--cola-cut", "1%"],
            lambda data: data.reform(scenario="own-plan", cola_cut=0.01),
        ),
        (["project", "costrell_mcgee", "--paths", "200"], lambda data: data.project("costrell_mcgee", paths=200)),
    ],
)
def test_a_call_gives_what_its_command_prints(cli, sample_home, data, command, call):
    printed, frame = cli(*command, "--format", "json", home=sample_home).rows, call(data)
    assert printed
    assert set(frame.columns) == set(printed[0])
    amounts = [name for name in frame.columns if name.endswith("_usd")]
    assert frame.select(amounts).to_dicts() == [{name: row[name] for name in amounts} for row in printed]


def test_sums_of_dollars_are_plain_integers(data):
    frame = data.sql("SELECT sum(reported_liability_usd) AS owed FROM market_values WHERE fiscal_year = ?", [2019])
    assert (frame.schema["owed"], frame.item()) == (pl.Int64, 209_961_000_000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: data.sql("FROM nowhere"), "nowhere"),
        (lambda data: data.sql(" "), "empty"),
        (lambda data: data.sql(f"COPY plans TO '{data.path}'"), "where pensionmark keeps its data"),
        (lambda data: data.show("Atlantis"), "Atlantis"),
        (lambda data: data.value(as_of="soon"), "as_of must be a date"),
        (lambda data: data.value(as_of=dt.datetime(2099, 1, 1)), "the newest possible date"),
        (lambda data: pensionmark.restate([1, 2], rate=0.04), "pandas or Polars frame"),
        (lambda data: pensionmark.restate(pl.DataFrame(TRS).drop("net_position"), rate=0.04), "net_position"),
        (lambda data: pensionmark.extract("absent.pdf"), "absent.pdf"),
    ],
)
def test_bad_input_is_named(data, call, message):
    with pytest.raises(pensionmark.InputError, match=message):
        call(data)


@pytest.mark.parametrize(
    "frame", [pl.DataFrame(TRS), pl.LazyFrame(TRS), pd.DataFrame(TRS), pd.DataFrame(TRS).set_index("plan_name")]
)
def test_any_kind_of_frame_is_restated_without_a_warehouse(frame):
    restated = pensionmark.restate(frame, rate="4.8%", method="perc_2021")
    assert restated["market_liability_usd"].item() == pytest.approx(279_833e6, abs=1e6)


def test_a_row_that_is_not_restated_comes_with_a_warning():
    with pytest.warns(pensionmark.Caveat, match="the frame, row 2: discount_rate"):
        restated = pensionmark.restate(pl.DataFrame(TRS | {"discount_rate": [700]}), rate=0.04)
    assert restated["market_liability_usd"].to_list() == [None]


def test_a_report_is_extracted_and_restated(tmp_path):
    write_pdf(tmp_path / "city.pdf", page(OWN_PLAN, PENSION_LEAD, TABLE))
    rows = pensionmark.extract(str(tmp_path / "city.pdf"))
    assert rows.select("rate_down_usd", "current_usd", "rate_up_usd").rows() == [TRIPLE]
    with pytest.warns(pensionmark.Caveat, match="not tied out"):
        restated = pensionmark.restate(tmp_path / "city.pdf", rate="6%")
    assert restated["market_unfunded_usd"].item() == pytest.approx(TRIPLE[0], rel=1e-4)


def test_the_import_loads_nothing_heavy_and_minds_no_plain_folder(tmp_path):
    (tmp_path / "pipelines").mkdir()
    heavy = "{'polars', 'pandas', 'numba', 'dagster', 'pandera', 'pydantic'}"
    assert python(f"import sys, pensionmark; print({heavy} & set(sys.modules))", tmp_path).stdout == "set()\n"


@pytest.mark.parametrize("own", ["models.py", "pipelines/__init__.py"])
def test_the_users_own_module_is_named_as_the_cause(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    assert f"{tmp_path / own} hides pensionmark's own" in python("import pensionmark", tmp_path).stderr
