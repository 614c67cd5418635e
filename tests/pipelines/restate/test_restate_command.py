import csv
import io

import pytest

from models.tables.restatements import RESTATEMENTS

HEADER = (
    "plan_name,fiscal_year,measurement_date,discount_rate,total_liability,net_position,"
    "net_liability_rate_down,net_liability,net_liability_rate_up"
)
# Texas TRS 2019 (PERC, Table 2).
TRS = "Teachers,2019,2019-08-31,7.25%,209961000000,157978000000,79906000000,51983000000,29361000000"


@pytest.fixture
def table(tmp_path):
    def write(*rows, header=HEADER):
        (tmp_path / "plans.csv").write_text("\n".join([header, *rows]) + "\n")
        return tmp_path / "plans.csv"

    return write


@pytest.mark.parametrize("rate", ["0.048", "4.8%"])
def test_a_flat_rate_needs_no_warehouse_and_makes_none(cli, table, tmp_path, rate):
    done = cli("restate", table(TRS), "--rate", rate, "--method", "perc_2021", "--format", "json")
    (row,) = done.rows
    assert done.status == 0
    assert row["market_liability_usd"] == pytest.approx(279_833e6, abs=1e6)
    assert (row["basis"], row["market_rate"], row["row"], row["reason"]) == ("fixed_4.8pct", 0.048, 2, None)
    assert set(row) > set(RESTATEMENTS.columns)
    assert not (tmp_path / "home").exists()


def test_the_five_required_columns_are_enough(cli, table):
    file = table("MOSERS,2012,8,10793651577,7897167203", header="plan_name,fiscal_year,discount_rate,TPL,net_position")
    done = cli("restate", file, "--basis", "fixed_4pct", "--method", "duration_15", "--format", "csv")
    (row,) = csv.DictReader(io.StringIO(done.out))
    assert (row["market_liability_usd"], row["duration_source"]) == ("19011861315", "estimated")  # Biggs, Table 2


def test_the_default_is_the_warehouses_own_answer_and_leaves_it_alone(cli, table, sample_home):
    before = {path: path.stat().st_mtime_ns for path in sample_home.root.rglob("*")}
    (row,) = cli("restate", table(TRS), "--format", "json", home=sample_home).rows
    (stored,) = cli("sql", "FROM market_values WHERE ppd_id = 108 AND fiscal_year = 2019", "--format", "json").rows
    assert (row["basis"], row["method"], row["curve_date"]) == ("treasury", "cashflow", "2019-08-30")
    assert row["market_liability_usd"] == stored["market_liability_usd"]
    assert before == {path: path.stat().st_mtime_ns for path in sample_home.root.rglob("*")}


def test_rows_keep_their_order_and_durations_are_carried_within_a_plan(cli, table):
    rows = "Teachers,2020,,7.25%,219e9,165e9,,,", "Police,2020,,7%,5000000,3000000,,,", TRS, TRS
    done = cli("restate", table(*rows), "--rate", "4%", "--format", "json")
    assert [row["duration_source"] for row in done.rows] == ["carried", "estimated", "reported", "reported"]


def test_the_table_for_people(cli, table):
    done = cli("restate", table(TRS), "--rate", "6.25%")
    assert done.out.splitlines()[2].split()[:7] == [
        "Teachers",
        "2019",
        "7.25%",
        "$210.0bn",
        "75.2%",
        "6.25%",
        "$237.9bn",
    ]


def test_a_users_own_basis(cli, table, home):
    home.settings_file.write_text("[bases.board]\nreal_rate = 0.0325\ndefault_inflation = 0.03\n")
    (row,) = cli("restate", table(TRS), "--basis", "board", "--format", "json").rows
    assert (row["market_liability_usd"], row["inflation_assumed"]) == (237_884_000_000, True)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Fire,2019,2019-08-31,700%,900,500,,,", "discount_rate: 700% is outside the range 0% to 15%"),
        ("Fire,2019,2019-08-31,7%,-900,500,,,", "total_liability: -900 cannot be negative"),
        ("Fire,2019,2019-08-31,7%,lots,500,,,", 'total_liability: "lots" is not a number'),
        ("Fire,2019,2019-08-31,7%,900,-500,,,", "net_position: -500 cannot be negative"),
        (
            "Fire,1980,1980-08-31,7%,900,500,,,",
            "there is no treasury curve on or up to 7 days before the measurement_date",
        ),
        ("Fire,,,7%,900,500,,,", "the filing gives no measurement_date"),
    ],
)
def test_a_bad_row_is_named_and_costs_only_itself(cli, table, sample_home, row, message):
    done = cli("restate", table(TRS, row), "--format", "json", home=sample_home)
    good, bad = done.rows
    assert done.status == 0
    assert good["reason"] is None and bad["market_liability_usd"] is None
    assert bad["reason"].startswith(message)
    assert f"plans.csv, row 3: {message}" in done.err
    assert cli("restate", table(row)).status == 2


def test_a_triple_that_rises_with_the_rate_is_named_and_not_used(cli, table):
    done = cli("restate", table("Fire,2019,,7%,900,500,310,400,510"), "--rate", "4%", "--format", "json")
    assert done.rows[0]["duration_source"] == "estimated"
    assert "plans.csv, row 2: net_liability_rate_down: a liability must fall as the rate rises" in done.err


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--rate", "7"], 2, "write 4% as 0.04 or 4%"),
        (["--rate", "nan"], 2, "nan"),
        (["--rate", "4%", "--basis", "tips"], 2, "not both"),
        (["--basis", "gold"], 2, "the bases are treasury, tips"),
        (["--method", "guess"], 2, "the methods are cashflow, taylor"),
        ([], 1, "build it with `pensionmark run`, or restate at one rate with --rate"),
    ],
)
def test_bad_usage(cli, table, flags, status, message):
    done = cli("restate", table(TRS), *flags)
    assert (done.status, done.out) == (status, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        ("", "empty"),
        (HEADER, "no rows"),
        ("plan_name,fiscal_year,total_liability,net_position\nFire,2019,900,500\n", "discount_rate"),
    ],
)
def test_an_unreadable_file(cli, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "plans.csv").write_text(content)
    done = cli("restate", tmp_path / "plans.csv", "--rate", "4%")
    assert done.status == 2
    assert "plans.csv" in done.err and cause in done.err


def test_the_real_filings_table_gives_one_row_out_per_row_in(cli, real_data):
    (file,) = (real_data / "inbox" / "filings").iterdir()
    rows = cli("restate", file, "--rate", "4%", "--format", "json").rows
    assert [row["row"] for row in rows] == list(range(2, len(file.read_text().splitlines()) + 1))
    assert all((row["reason"] is None) != (row["market_liability_usd"] is None) for row in rows)
