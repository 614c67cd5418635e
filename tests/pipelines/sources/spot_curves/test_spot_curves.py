import datetime as dt

import polars as pl
import pytest

from models.errors import InputError
from models.tables.curves import SPOT_RATES
from pipelines.core.document import Document
from pipelines.sources.spot_curves.addresses import downloads
from pipelines.sources.spot_curves.source import SOURCE

YEARS = ("99_03", "04_08", "09_13", "14_18", "19_23", "24_28")
EXPECTED = [(dt.date(2019, 8, 31), *quote) for quote in ((0.5, 0.021), (10, 0.0275), (40, 0.035))]


@pytest.fixture
def document(tmp_path):
    def write(text):
        (tmp_path / "file").write_text(text)
        return Document(tmp_path / "file", "spots")

    return write


def read(document):
    assert SOURCE.recognise(document)
    rows = SOURCE.read(document).frames[SPOT_RATES]
    return rows.select("curve_date", "maturity_years", pl.col("spot_rate").round(8)).sort(pl.all()).rows()


@pytest.mark.parametrize(
    "text",
    [
        "Date,0.5,10.0,40.0\n2019-08-01,2.1,2.75,3.5\n",
        "Date,6 Mo,10 Yr,40 Yr\n08/31/2019,2.10%,2.75%,3.50%\n",
        "Date;0,5;10;40\n31.08.2019;2,1;2,75;3,5\n",
        "Date,Maturity,Spot rate\n2019-08-31,0.5,2.1\n2019-08-31,10,2.75\n2019-08-31,40,3.5\n",
        "Maturity,2019-08-31\n0.5,2.1\n10,2.75\n40,3.5\n",
        "Date,0.5,10,40,50\n2019-08-31,2.1,2.75,3.5,0\n",
        "Date,0.5,10,40\n2019-08-31,0.021,0.0275,0.035\n",
    ],
    ids=["months", "tenors", "european", "long", "by maturity", "placeholder", "fractions"],
)
def test_every_layout_gives_the_same_curve(document, text):
    assert read(document(text)) == EXPECTED


def test_a_title_tells_spot_rates_from_treasurys_yields(document):
    table = "Date,1 Yr,10 Yr,30 Yr\n2019-08-30,2.1,2.75,3.5\n"
    assert not SOURCE.recognise(document(table))
    assert len(read(document("Corporate spot rates\n" + table))) == 3


def test_a_file_without_rates_is_refused(document):
    with pytest.raises(InputError, match=r"^spots: "):
        read(document("Date,0.5,10,40\n2019-08-31,0,0,0\n"))


def test_months_with_the_day_first_are_not_taken_for_days_of_january(document):
    with pytest.raises(InputError, match="day first"):
        read(document("Date,0.5,10,40\n01/06/2019,2.4,3.2,4.1\n01/07/2019,2.3,3.1,4.0\n"))


def test_the_real_hqm_file(real_data):
    rows = read(Document(real_data / "inbox" / "curves" / "hqm-spot-monthly.csv", "hqm"))
    assert rows[0] == (dt.date(2000, 1, 31), 0.5, 0.0654)
    assert max(row[1] for row in rows) == 100


@pytest.mark.parametrize(
    "title",
    ["AAA municipal bond yields (tax-exempt)", "Muni curve", "UK gilts", "Treasury STRIPS", "Corporate par yields"],
)
def test_a_curve_titled_as_something_else_is_refused(document, title):
    with pytest.raises(InputError, match="its title says"):
        read(document(f"{title}\nDate,1 Yr,10 Yr,30 Yr\n2022-06-30,1.55,2.70,3.20\n"))


def test_a_curve_with_an_unknown_title_gets_a_warning(document):
    reading = SOURCE.read(document("Hospital bond curve\nDate,0.5,10,40\n2019-08-31,2.1,2.75,3.5\n"))
    assert reading.findings.frame()["rule"].to_list() == ["unknown_curve"]


@pytest.mark.parametrize("years", [",,2021,,,2022\nMaturity", "Maturity,,2021,,,2022\n"])
def test_a_year_stands_over_its_months(document, years):
    rows = read(
        document(f"Corporate curve\n{years},,Oct,Nov,Dec,Jan\n0.5,,.25,.33,.45,.68\n10.0,,2.50,2.55,2.52,2.80\n")
    )
    assert [(day.isoformat(), rate) for day, maturity, rate in rows if maturity == 10] == [
        ("2021-10-31", 0.025),
        ("2021-11-30", 0.0255),
        ("2021-12-31", 0.0252),
        ("2022-01-31", 0.028),
    ]


def test_a_year_over_the_wrong_month_is_refused(document):
    with pytest.raises(InputError, match="out of order"):
        read(document(",2021,,,2022\nMaturity,Nov,Dec,Jan,Feb\n0.5,.25,.33,.45,.68\n10,2.50,2.55,2.52,2.80\n"))


@pytest.mark.parametrize(
    ("name", "months"), [("hqm-14-18-rebuilt-layout.xls", 60), ("hqm-2007-on-saved-as-csv.csv", 88)]
)
def test_the_publishers_layouts_give_every_month(real_data, name, months):
    rows = read(Document(real_data / "discovery" / name, name))
    assert len(rows) == 200 * months
    assert (dt.date(2014, 3, 31), 1.5, 0.0062) in rows


def test_the_built_in_addresses_reach_the_present():
    found = downloads(None, dt.date(2029, 1, 20))
    assert [item.name for item in found] == [f"hqmeom_{years}.xls" for years in YEARS]
    assert [item.fallbacks[0].name for item in found] == [f"hqm_{years}.xls" for years in YEARS]
    assert downloads(None, dt.date(2029, 3, 1))[-1].name == "hqmeom_29_33.xls"
    assert [(item.name, item.final_after) for item in downloads(["http://127.0.0.1/a.csv"])] == [("a.csv", None)]
