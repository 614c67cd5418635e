import datetime as dt

import pytest

from models.tables.curves import SPOT_RATES
from pipelines.core.graph import all_tables
from pipelines.restate.today.query import rates_from
from tests.support.inputs import filing, query, write_csv, write_yields
from warehouse.build import build
from warehouse.reader import Warehouse


@pytest.fixture(scope="module")
def unpriced_home(shared_home, tmp_path_factory):
    """Yields, but no index prices."""
    folder = tmp_path_factory.mktemp("unpriced")
    health = {"benefit": "opeb", "assets": 0, "discount_rate": 0.04}
    rows = [
        filing("Alder Teachers", 2021),
        filing("Birch Police", 2022, 400_000_000, 100_000_000, "TX"),
        filing("Cedar Fire", 2015, 200_000_000, 150_000_000, "TX"),
        filing("Birch Retiree Health", 2022, 90_000_000, state="TX", **health),
    ]
    return shared_home("unpriced", write_csv(folder / "filings.csv", rows), write_yields(folder / "yields.csv"))


def test_the_sample_leads_with_a_value_of_2026(cli, sample_home):
    for command in (["value"], ["value", "Texas"], ["show", "Texas"], ["show", "Teacher Retirement"]):
        first_figure = next(line for line in cli(*command, home=sample_home).out.splitlines() if "$" in line)
        assert "on 2026-08-11: an estimated debt of $" in first_figure
    (trs,) = cli("value", "--plans", "--format", "json", home=sample_home).rows
    assert (trs["liability_date"], trs["returns_source"]) == ("2024-08-31", "index")
    # Its actuary printed $308.1bn at 6% and $271.6bn at 7%.
    then = cli("value", "--as-of", "2024-08-31", "--basis", "fixed_4pct", "--shift", "2%", "--format", "json").rows[0]
    assert then["market_liability_usd"] == pytest.approx(308_110_165_273, rel=1e-6)


def test_a_few_plans_are_not_called_the_nation(cli, unpriced_home):
    out = cli("value", home=unpriced_home).out
    assert out.startswith("US pension plans on file, on 2023-06-28")
    assert "Retiree-health plans on file" in out
    assert "the nation" not in out


def test_the_command_gives_the_rows_of_the_stored_tables(cli, unpriced_home):
    for flags, table in ((["--plans"], "current_values"), ([], "current_totals")):
        rows = cli("value", *flags, "--format", "json", home=unpriced_home).rows
        assert list(rows[0]) == [column[0] for column in query(unpriced_home, f"DESCRIBE {table}")]
        stored = query(unpriced_home, f"SELECT market_unfunded_usd, market_unfunded_low_usd FROM {table}")
        assert sorted((row["market_unfunded_usd"], row["market_unfunded_low_usd"]) for row in rows) == sorted(stored)
    assert (rows[0]["state"], rows[0]["benefit"], rows[0]["plans_covered"]) == (None, "pension", 2)


def test_without_index_prices_every_row_and_page_says_so(cli, unpriced_home):
    for table in ("current_values", "current_totals", "value_history"):
        assert query(unpriced_home, f"SELECT DISTINCT returns_source FROM {table}") == [("treasury_bills",)]
    for command in (["value"], ["value", "--plans"], ["value", "Alder"], ["show", "Ohio"], ["show", "Alder"]):
        assert "earn only the Treasury bill rate" in cli(*command, home=unpriced_home).out


def test_as_of_starts_from_the_filings_measured_by_then(cli, unpriced_home):
    rows = cli("value", "--plans", "--as-of", "2021-06-30", "--format", "json", home=unpriced_home).rows
    assert {row["plan_name"]: row["liability_date"] for row in rows} == {
        "Alder Teachers": "2021-06-30",
        "Cedar Fire": "2015-06-30",
    }
    assert {row["curve_date"] for row in rows} == {"2021-06-28"}


def test_a_silent_plan_is_listed_with_its_reason(unpriced_home):
    assert query(unpriced_home, "SELECT plan_name, liability_date, is_missing, reason FROM not_valued") == [
        ("Cedar Fire", dt.date(2015, 6, 30), True, "its newest liability is over six years old")
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--as-of", "2030-01-01"], "the newest possible date is 2023-06-28"),
        (["--as-of", "2022-01-15"], "no treasury curve on or just before 2022-01-15; the nearest is of 2022-06-28"),
        (["--as-of", "soon"], "--as-of"),
        (["Birch Police", "--as-of", "2021-06-30"], "no liability had been measured by then"),
        (["Cedar Fire"], "over six years old (last filed as of 2015-06-30)"),
        (["--basis", "gold"], "there is no basis gold"),
        (["--basis", "tips"], "there is no tips curve"),
        (["--shift", "20%"], "beyond ±5%"),
    ],
)
def test_what_cannot_be_valued_is_refused_with_its_cause(cli, unpriced_home, arguments, message):
    outcome = cli("value", *arguments, home=unpriced_home)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("command", [["value"], ["value", "TRS"], ["show", "Texas"]])
def test_the_headline_is_called_entry_age_and_has_the_abo_beside_it(cli, sample_home, command):
    said = " ".join(cli(*command, home=sample_home).out.split())
    assert said.count("is an entry-age one") == said.count("(the ABO), it is about $") == 1


def test_two_spot_curves_of_one_day_are_never_mixed(tmp_path):
    def curve(file, rate, maturities):
        day = {"curve": "corporate", "curve_date": dt.date(2023, 6, 30), "file_sha256": file}
        return [day | {"maturity_years": years, "spot_rate": rate} for years in maturities]

    # The later file has replaced the earlier one's rates up to its own last maturity.
    SPOT_RATES.frame(curve("later", 0.05, (1, 10, 30)) + curve("earlier", 0.02, (50, 100))).write_parquet(
        spots := tmp_path / "spots.parquet"
    )
    build(tmp_path / "w.duckdb", dict.fromkeys(all_tables()) | {SPOT_RATES: spots})
    with Warehouse(tmp_path / "w.duckdb") as warehouse:
        ((_, found),) = rates_from(warehouse, "corporate").quotes.on("corporate", [dt.date(2023, 6, 30)]).values()
    assert found.zero_rates(50, "semiannual") == pytest.approx(0.05)
