import polars as pl
import pytest

from models.errors import InputError
from pipelines.sources.michigan.mers import MERS
from pipelines.sources.michigan.source import SOURCE
from tests.support.inputs import filings_of, ppd_row, table, write_csv
from tests.support.tables import save_text

HEADER = [
    "County",
    "Local Government Name",
    "Pension System Name (If Multiple Systems)",
    *(f"Actual Rate of Return - {years}-Year Period" for years in (1, 5, 10)),
    "Actuarial Assumed Rate of Investment Return",
    "Value of Assets using Uniform Assumptions",
    "Accrued Liabilities using Uniform Assumptions",
]
REWORDED = [
    *("County Name", "Local Unit Name", "Name of pension system"),
    *("Prior one-year return", "5 yr return", "10 yr return", "Assumed investment return"),
    *("Uniform Assumptions: Actuarial Value of Assets", "Uniform Assumptions: Actuarial Accrued Liability"),
]
POOL, OWN = (0.1111, 0.0555, 0.0777), (0.02, 0.05, 0.09)


def unit(name, system="", returns=POOL, rate=0.0735, owed=None):
    owed = owed or 10**6 + 1_009 * sum(map(ord, name + system))
    return ["Elm", name, system, *returns, rate, owed * 2 // 3, owed]


def summary(path, *rows, header=HEADER, title="FY 2020"):
    return save_text(path, [list(map(str, row)) for row in ([title], header, *rows)])


@pytest.mark.parametrize("header", [HEADER, REWORDED])
def test_the_rate_beside_a_liability_is_not_taken_for_its_rate(tmp_path, header):
    rows, _ = filings_of(SOURCE, summary(tmp_path / "m", unit("City Of Oak", owed=9_000_000), header=header))
    columns = "plan_name benefit fiscal_year date_estimated liability_usd assets_usd discount_rate expected_return"
    assert rows.select(columns.split()).rows() == [
        ("City of Oak Pension Plan", "pension", 2019, True, 9_000_000, 6_000_000, None, 0.0735)
    ]


def test_a_table_without_its_year_is_refused(tmp_path):
    with pytest.raises(InputError, match="which fiscal year"):
        filings_of(SOURCE, summary(tmp_path / "m", unit("Oak"), title="Summary"))


def test_units_of_mers_are_told_by_its_returns_and_rate(tmp_path):
    inside = [
        *(unit(f"Village {letter}") for letter in "ABCDEFGHIJ"),
        unit("Says So", "MERS - Library", OWN, 0.08),
        unit("Mistyped", returns=(0.1111, 0.0555, 0.0077)),
        unit("No Returns", returns=("", "", "")),
        unit("Named", "District Court"),
    ]
    outside = [
        *(unit(f"County {n}", returns=(n / 100, n / 200, n / 300), rate=0.07) for n in range(1, 41)),
        unit("Only Invested With It", "Police and Fire", rate=0.07),
        unit("Same Rate By Chance", "Police and Fire", OWN),
    ]
    rows, _ = filings_of(SOURCE, summary(tmp_path / "m", *inside, *outside))
    assert set(rows.filter(part_of=MERS)["sponsor_name"]) == {row[1] for row in inside}


def test_a_system_that_two_governments_list_counts_once(tmp_path):
    rows, rules = filings_of(SOURCE, summary(tmp_path / "m", unit("Elm Library", owed=77), unit("Elm County", owed=77)))
    assert (rows["sponsor_name"].to_list(), rules) == (["Elm County"], ["counted_twice"])


@pytest.mark.parametrize("rate", [None, 0.07])
def test_only_the_users_rate_is_assumed_and_mers_counts_in_place_of_its_units(home, tmp_path, rate):
    home.settings_file.write_text(f"michigan_discount_rate = {rate}" if rate else "")
    units = unit("Ash", "MERS"), unit("Oak", returns=OWN, rate=0.06), unit("Yew", returns=OWN, rate=0.03)
    whole = write_csv(tmp_path / "ppd", [ppd_row(52, name="Michigan Municipal", state="MI")])
    rows = table(home, "plan_years", summary(tmp_path / "m", *units), whole).filter(source="michigan")
    assert rows.select("discount_rate", "rate_assumed", "in_totals").rows() == [
        (rate, bool(rate), False),
        (rate, bool(rate), True),
        (None, False, True),
    ]


def test_the_publishers_workbook(real_data):
    rows, _ = filings_of(SOURCE, real_data / "more/michigan/michigan-5572-fy2020.xlsx")
    # The PPD gives MERS $15.3bn for 2019, which also covers employers that need not file the form.
    assert 0.9 < rows.filter(part_of=MERS)["liability_usd"].sum() / 15.276e9 < 1
    # And it gives Detroit's police and fire system assets of $2,829,811 thousand.
    detroit = rows.filter(pl.col("part_of").str.starts_with("ppd:154"))
    assert detroit["assets_usd"].sum() == pytest.approx(2_829_811_000, abs=1000)
    assert rows.filter(sponsor_name="Genesee County", benefit="opeb")["liability_usd"].to_list() == [438_816_650]
