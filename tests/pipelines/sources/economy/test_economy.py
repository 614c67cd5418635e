import zipfile

import pytest

from tests.support.inputs import filing, query, table, write_csv

GDP = """GeoFIPS,GeoName,Description,Unit,2018,2019
 "00000",United States,Current-dollar GDP (millions of current dollars),Millions of current dollars,20000000,21000000
 "39000",Ohio,Real GDP (millions of chained 2017 dollars),Millions of chained 2017 dollars,550000,560000
 "39000",Ohio,Current-dollar GDP (millions of current dollars),Millions of current dollars,(NA),600000
"Note: See the included footnote file."
"""


def test_state_totals_come_per_household_and_as_shares(home, tmp_path, build):
    with zipfile.ZipFile(tmp_path / "SAGDP.zip", "w") as download:
        download.writestr("SAGDP1__ALL_AREAS_1997_2019.csv", GDP)
        download.writestr("SAGDP2__ALL_AREAS_1997_2019.csv", GDP.replace("600000", "1"))
    rows = [
        {"state": state, "year": 2017, "households": 4_000_000, "own revenue (millions)": 60_000}
        | {"population (thousands)": 10_000}
        for state in ("Ohio", "Puerto Rico")
    ]
    build(
        home,
        tmp_path / "SAGDP.zip",
        write_csv(tmp_path / "census.csv", rows),
        write_csv(tmp_path / "mine.csv", [filing()]),
    )
    columns = (
        "reported_unfunded_per_household_usd, households_year, reported_unfunded_to_gdp, reported_unfunded_to_revenue"
    )
    assert query(home, f"SELECT DISTINCT {columns} FROM state_burdens") == [
        (75, 2017, pytest.approx(0.0005), pytest.approx(0.005))
    ]
    assert query(home, "SELECT DISTINCT reported_unfunded_per_person_usd FROM state_burdens") == [(30,)]
    assert query(home, "SELECT DISTINCT state FROM state_economy") == [("OH",)]


def test_an_amount_in_an_unstated_unit_is_refused(home, tmp_path, build):
    (refusal,) = build(home, write_csv(tmp_path / "gdp.csv", [{"state": "OH", "year": 2019, "GDP": 600_000}])).refused
    assert "gdp.csv: gdp_usd is too small for dollars" in refusal


def test_the_census_bureaus_own_workbook(home, real_data):
    rows = table(home, "state_revenue", real_data / "formats" / "census-22slsstab1.xlsx")
    assert (rows.height, set(rows["data_year"])) == (51, {2022})
    assert (rows["tax_revenue_usd"] < rows["own_source_revenue_usd"]).all()


@pytest.mark.parametrize(
    "text",
    [
        "Households (in thousands)\nState,Year,Households\nOhio,2021,4832.5\n",
        "State,Year,Households (thousands)\nOhio,2021,4832.5\n",
        "(in millions)\nState,Year,Households,GDP\nOhio,2021,4832500,750000\n",
    ],
)
def test_households_in_any_unit(home, tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert table(home, "state_households", tmp_path / "a.csv")["households"].to_list() == [4_832_500]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("State,Year,Households\nOhio,2021,4832\n", "the households are too few"),
        ("Real GDP (millions of chained 2017 dollars)\nState,Year,GDP\nOhio,2021,650000\n", "current-dollar GDP"),
    ],
)
def test_a_denominator_that_would_mislead_is_refused(home, tmp_path, build, text, message):
    (tmp_path / "a.csv").write_text(text)
    assert message in build(home, tmp_path / "a.csv").refused[0]


def test_gdp_as_saved_from_the_publishers_site(home, tmp_path):
    (tmp_path / "a.csv").write_text(
        "Current-dollar GDP (millions of current dollars)\nGeoFips,GeoName,2020,2021\n39000,Ohio,690000,750000\n"
    )
    assert table(home, "state_gdp", tmp_path / "a.csv")["gdp_usd"].to_list() == [690 * 10**9, 750 * 10**9]


def test_the_population_estimates_by_year_without_regions(home, tmp_path):
    rows = [
        {"STATE": code, "NAME": name, "ESTIMATESBASE2020": 1, "POPESTIMATE2020": people, "POPESTIMATE2021": people + 5}
        for code, name, people in (("00", "Midwest Region", 69_000_000), ("39", "Ohio", 11_800_000))
    ]
    found = table(home, "state_population", write_csv(tmp_path / "estimates.csv", rows))
    assert found.select("state", "data_year", "population").rows() == [
        ("OH", 2020, 11_800_000),
        ("OH", 2021, 11_800_005),
    ]


def test_the_states_populations_add_up_to_the_bureaus_national_figure(home, real_data):
    rows = table(home, "state_population", real_data / "more" / "economy" / "census-NST-EST2025-ALLDATA.csv")
    assert rows.filter(data_year=2025)["population"].sum() == 341_784_857


def test_a_mistyped_year_does_not_keep_a_later_release_out(home, tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    old.write_text("state,year,households\nOH,2019,4700000\nTX,2109,9900000\n")
    new.write_text("state,year,households\nOH,2019,4750000\nOH,2020,4800000\n")
    rows = table(home, "state_households", old, new).filter(state="OH", data_year=2019)
    assert rows["households"].to_list() == [4_750_000]
