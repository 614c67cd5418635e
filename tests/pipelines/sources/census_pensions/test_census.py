import datetime as dt

import pytest

from models.errors import InputError
from pipelines.sources.census_pensions.addresses import downloads
from pipelines.sources.census_pensions.source import SOURCE
from tests.support.inputs import document, filing, query, table, write_csv, write_yields

HEADER = "SAMPLE_YEAR,UNIT_NAME,PID6,STATE,UNIT_TYPE,ITEM_CODE,ITEM_VALUE,EIC,ISC,FINAL_WEIGHT\n"
UNITS = """\
2019,"TEACHERS’ SYSTEM, OHIO",100001,OH,0,RX40,900000000,R,R,1
2019,"TEACHERS’ SYSTEM, OHIO",100001,OH,0,RZ01,9000000000,R,R,1
2019,ELM POLICE,100002,OH,2,RZ01,40000000,R,R,25
2019,ELM FIRE,100003,OH,2,RZ01,,R,R,25
2019,STATE EMPLOYEES,100004,UT,0,RZ01,5000000000,R,R,1
"""
PIPES = UNITS.replace(",", "|").replace("| OHIO", ", OHIO").replace('"', "")


def read(tmp_path, text, encoding="utf-8", name="units"):
    (tmp_path / name).write_text(text, encoding)
    assert SOURCE.recognise(document(tmp_path / name))
    reading = SOURCE.read(document(tmp_path / name))
    (rows,) = reading.frames.values()
    return rows.select("state", "survey_year", "census_assets_usd").rows(), reading.findings.frame()["rule"].to_list()


@pytest.mark.parametrize(("text", "encoding"), [(HEADER + UNITS, "utf-8-sig"), (PIPES, "cp1252")])
def test_each_system_counts_by_its_weight_with_or_without_a_header(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == ([("OH", 2019, 10**10), ("UT", 2019, 5 * 10**9)], [])


def test_a_repeated_or_unweighted_system_is_reported(tmp_path):
    text = UNITS + UNITS.splitlines(keepends=True)[2] + "2019,OAK,100005,OH,2,RZ01,7,R,R,\n"
    rows, rules = read(tmp_path, text)
    assert (rows[0], rules) == (("OH", 2019, 10**10), ["duplicate_row", "missing_value"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (UNITS[:-12], "row 5: the file is cut off"),
        (UNITS.replace("ELM POLICE", "ELM, POLICE"), "row 3: the cells have slipped"),
        (UNITS.replace("RZ01", "RZ10"), "has no item RZ01"),
        (UNITS.replace(",UT,", ",43,"), "43 is no FIPS code"),
        ("state,year,cash and investments\nOhio,2019,9000000\n", "too small"),
        ("state,cash and investments\nOhio,9000000000\n", "which survey year"),
    ],
)
def test_a_file_that_would_give_a_wrong_total_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_coverage_takes_each_plan_in_the_year_that_the_survey_does(home, tmp_path, build):
    billion = 10**9
    rows = [
        filing("June", 2019, 7 * billion, 6 * billion),
        *(
            filing("July", year, 3 * billion + year, assets, measurement_date=f"{year}-07-05")
            for year, assets in ((2018, 2 * billion), (2019, 23 * 10**8))
        ),
        {"plan_name": "Assets Only", "state": "OH", "fiscal_year": 2019, "net_position": billion},
    ]
    (tmp_path / "units").write_text(UNITS, "utf-8")
    build(home, write_csv(tmp_path / "f", rows), write_yields(tmp_path / "y"), tmp_path / "units")
    columns = "state, plans_covered, plans_missing, round(liability_coverage, 3), census_coverage"
    assert query(home, f"SELECT {columns} FROM state_coverage WHERE fiscal_year = 2019") == [
        (None, 2, 1, 0.909, None),
        ("OH", 2, 1, 0.909, (6 + 2) / 10),
        ("UT", 0, 0, None, 0),
    ]


def test_the_addresses_change_format_in_2024_and_skip_the_copy():
    found = downloads(None, dt.date(2026, 1, 5))
    names = [f"{year}.dsv" for year in (2017, 2018, 2019, 2021, 2022, 2023)] + ["2024.csv", "2025.csv"]
    assert [item.name for item in found] == [f"ASPP_Unit_File_{name}" for name in names]
    assert [item.name for item in found if item.may_be_missing] == ["ASPP_Unit_File_2025.csv"]


def test_the_states_add_up_to_the_bureaus_national_figure(home, real_data):
    rows = table(home, "census_assets", real_data / "reference/totals/census-aspp-by-state-2025.csv")
    assert (rows.height, rows["survey_year"].unique().to_list()) == (51, [2025])
    assert rows["census_assets_usd"].sum() == pytest.approx(6_490_183_499_000, abs=1000)
