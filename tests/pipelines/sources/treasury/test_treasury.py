import datetime as dt

import polars as pl
import pytest

from models.errors import InputError
from models.tables.curves import TREASURY_YIELDS
from pipelines.core.document import Document
from pipelines.sources.treasury import feed as feed_module
from pipelines.sources.treasury.addresses import downloads
from pipelines.sources.treasury.source import SOURCE

DAY = dt.date(2019, 8, 30)


def feed(*days):
    entries = "".join(
        "<entry><content><m:properties>"
        + "".join(f"<d:{name}>{value}</d:{name}>" for name, value in day.items())
        + "</m:properties></content></entry>"
        for day in days
    )
    return f'<feed xmlns:d="d" xmlns:m="m"><title>DailyTreasuryYieldCurveRateData</title>{entries}</feed>'


def nominal(**changes):
    return {"NEW_DATE": "2019-08-30T00:00:00", "BC_6MONTH": 1.89, "BC_5YEAR": 1.39, "BC_10YEAR": 1.5} | changes


@pytest.fixture
def document(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_text(text, encoding=encoding)
        return Document(tmp_path / "file", "yields")

    return write


def read(document):
    assert SOURCE.recognise(document)
    reading = SOURCE.read(document)
    rows = reading.frames[TREASURY_YIELDS].with_columns(pl.col("par_yield").round(8))
    return rows.select("curve", "curve_date", "maturity_years", "par_yield").rows(), reading.findings.frame()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_nominal_feed(document, encoding):
    rows, found = read(document(feed(nominal(BC_1_5MONTH=2, BC_20YEAR="", BC_30YEARDISPLAY=0)), encoding))
    assert rows == [("nominal", DAY, *quote) for quote in ((0.125, 0.02), (0.5, 0.0189), (5, 0.0139), (10, 0.015))]
    assert found.is_empty()


def test_real_feeds_may_be_negative_or_zero(document):
    real = {"NEW_DATE": "2019-08-30", "TC_5YEAR": -0.5, "TC_10YEAR": 0}
    rows, _ = read(document(feed(real, {"QUOTE_DATE": "2019-08-30", "RATE": 0.35})))
    assert rows == [("real", DAY, 5, -0.005), ("real", DAY, 10, 0), ("real_long_term", DAY, 20, 0.0035)]


@pytest.mark.parametrize(
    ("change", "rule", "kept"),
    [
        ({"BC_30YEAR": "high"}, "unreadable", 3),
        ({"BC_30YEAR": "nan"}, "unreadable", 3),
        ({"BC_30YEAR": 0}, "placeholder", 3),
        ({"BC_30YEAR": 700}, "out_of_range", 3),
        ({"BC_30YEAR": 19.6}, "implausible_curve", 0),
        ({"NEW_DATE": "2019-02-30"}, "unreadable", 0),
    ],
)
def test_a_bad_value_costs_itself_or_its_day(document, change, rule, kept):
    rows, found = read(document(feed(nominal(NEW_DATE="2019-08-29"), nominal(**change))))
    assert len(rows) == 3 + kept
    assert found.select("rule", "row").rows() == [(rule, 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (feed(), "holds no Treasury yields"),
        (feed(nominal(), nominal())[:-60], "cut off"),
        ('<!DOCTYPE feed [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + feed(nominal(BC_30YEAR="&b;")), "entities"),
        (feed(nominal(BC_30YEAR="<a>" * 100 + "</a>" * 100)), "nested more than 32 deep"),
        ('<?xml version="1.0" encoding="runes"?>' + feed(nominal()), "encoding"),
    ],
    ids=["empty", "cut off", "entities", "nesting", "encoding"],
)
def test_unusable_xml_is_refused_by_name(document, text, cause):
    with pytest.raises(InputError, match=f"^yields.*{cause}"):
        read(document(text))


def test_xml_over_the_size_limit_is_refused(document, monkeypatch):
    monkeypatch.setattr(feed_module, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        read(document(feed(nominal())))


@pytest.mark.parametrize(
    "text",
    [
        "<!DOCTYPE html><html><body>DailyTreasuryYieldCurveRateData is unavailable</body></html>",
        "Date,0.5,1.0,1.5,2.0\n2019-08-01,2.1,2.1,2.1,2.1\n",
        "Plan,Date,Assets,1 Yr,3 Yr,5 Yr,10 Yr\nFire,2019-08-30,100,7.1,6.5,6.2,8.0\n",
    ],
    ids=["error page", "spot curve", "returns"],
)
def test_other_files_are_not_taken_for_yields(document, text):
    assert not SOURCE.recognise(document(text))


def test_treasurys_csv(document):
    rows, _ = read(document('Date,"1.5 Month","1 Yr","10 Yr","30 Yr"\n08/30/2019,0.05,1.76,1.50,N/A\n'))
    assert rows == [("nominal", DAY, *quote) for quote in ((0.125, 0.0005), (1, 0.0176), (10, 0.015))]


@pytest.mark.parametrize(
    ("text", "curve"),
    [
        ("Date,5 YR,7 YR,10 YR\n08/30/2019,0.1,0.2,0.3\n", "real"),
        ("Date,5 Yr,7 Yr,10 Yr\n08/30/2019,-0.1,0.2,0.3\n", "real"),
        ("Real yields\nDate,5 Yr,7 Yr,10 Yr\n08/30/2019,0.1,0.2,0.3\n", "real"),
        ("Nominal yields\nDate,5 Yr,7 Yr,10 Yr\n08/30/2019,0.1,0.2,0.3\n", "nominal"),
        ("observation_date,DGS5,DGS7,DGS10\n2019-08-30,0.1,0.2,0.3\n", "nominal"),
        ("observation_date,DFII5,DFII7,DFII10\n2019-08-30,0.1,0.2,0.3\n", "real"),
        ("Date,LT Real Average (10> Yrs)\n08/30/2019,0.3\n", "real_long_term"),
    ],
)
def test_which_curve_a_table_holds(document, text, curve):
    rows, _ = read(document(text))
    assert {row[0] for row in rows} == {curve}
    assert rows[-1][-1] == 0.003


def test_a_table_that_could_be_either_curve_is_refused(document):
    with pytest.raises(InputError, match="could be nominal or real"):
        read(document("Date,5 Yr,10 Yr,30 Yr\n08/30/2019,1.39,1.50,1.96\n"))


def test_downloads_cover_each_year_and_know_when_it_is_finished():
    found = {d.name: d for d in downloads(["http://127.0.0.1/{key}/{year}"], dt.date(2006, 1, 2))}
    assert len(found) == 6 + 3 + 5
    last = found["daily_treasury_yield_curve_2005.xml"]
    assert (last.url, last.final_after) == ("http://127.0.0.1/daily_treasury_yield_curve/2005", dt.date(2006, 1, 7))
    assert [(d.name, d.final_after) for d in downloads(["http://127.0.0.1/a.csv"])] == [("treasury.csv", None)]


def test_the_real_csv_and_xml_of_one_year_agree(real_data):
    table, table_findings = read(Document(real_data / "formats" / "treasury-2024-resaved.csv", "csv"))
    xml, xml_findings = read(Document(real_data / "inbox" / "treasury" / "daily_treasury_yield_curve_2024.xml", "xml"))
    assert len(table) == 250 * 13
    assert set(table) == set(xml)
    assert table_findings.is_empty() and xml_findings.is_empty()


def test_no_thirty_year_yield_is_read_in_a_year_without_one(real_data):
    rows, _ = read(Document(real_data / "inbox" / "treasury" / "daily_treasury_yield_curve_2004.xml", "xml"))
    assert max(row[2] for row in rows) == 20


def test_history_comes_from_two_archive_files_and_a_short_year_is_known():
    found = {d.name: d for d in downloads(None, dt.date(2026, 6, 1))}
    assert len(found) == 2 + 2 * 3 + 5
    archives = found["par-yield-curve-rates-1990-2023.csv"], found["par-real-yield-curve-rates-2003-2023.csv"]
    assert [len(archive.fallbacks) for archive in archives] == [24, 21]
    assert found["daily_treasury_yield_curve_2024.xml"].reaches == dt.date(2024, 12, 28)
