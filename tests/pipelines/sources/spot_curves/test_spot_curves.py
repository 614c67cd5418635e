import datetime as dt

import polars as pl
import pytest

from models.errors import InputError
from models.tables.curves import SPOT_RATES
from pipelines.core.document import Document
from pipelines.sources.spot_curves.source import SOURCE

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
