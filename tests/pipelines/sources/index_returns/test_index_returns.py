import datetime as dt
import zipfile

import numpy as np
import polars as pl
import pytest

from models.errors import InputError
from models.tables.curves import TREASURY_YIELDS
from models.tables.today import INDEX_RETURNS
from pipelines.restate.today.indices import market_indices
from pipelines.sources.index_returns.source import SOURCE
from tests.support.inputs import document, write_csv

FRENCH = """Made from the CRSP database.

,Mkt-RF,SMB,HML,RF
202401,   1.50,  0.1,  0.1,   0.50
202402,  -4.50,  0.1,  0.1,   0.50
202403, -99.99,  0.1,  0.1,   0.50
2O2404,   1.00,  0.1,  0.1,   0.50

 Annual Factors: January-December
,Mkt-RF,SMB,HML,RF
  2024,  20.00,  0.1,  0.1,   5.00
"""


def read(path):
    assert SOURCE.recognise(document(path))
    reading = SOURCE.read(document(path))
    return INDEX_RETURNS.conform(reading.frames[INDEX_RETURNS]), reading.findings.frame()["rule"].to_list()


def prices(tmp_path, by_day):
    """The C, S, I and F funds' prices."""
    funds = ("C Fund", "S Fund", "I Fund", "F Fund")
    rows = [{"Date": day, "G Fund": 18, **dict(zip(funds, row, strict=True))} for day, row in by_day.items()]
    return read(write_csv(tmp_path / "prices.csv", rows))


def french(tmp_path, text=FRENCH, name="F-F_Research_Data_Factors.csv"):
    with zipfile.ZipFile(tmp_path / "factors.zip", "w") as archive:
        archive.writestr(name, text)
    return read(tmp_path / "factors.zip")


def change(returns, first, last):
    """In each of market_indices' columns, with bills at 4%."""
    days = dt.date(2023, 11, 1), dt.date(2024, 12, 31)
    yields = [{"curve": "nominal", "curve_date": day, "maturity_years": 0.25, "par_yield": 0.04} for day in days]
    levels = market_indices(returns, TREASURY_YIELDS.frame(yields))
    ends = levels.filter(pl.col("index_date").cast(pl.String).is_in([first, last])).drop("index_date")
    return ends.select(pl.all().diff().last()).row(0, named=True)


def test_a_mistyped_price_costs_only_itself(tmp_path):
    days = {"2024-01-04": (10.2, 20, 30, 40), "2024-01-03": (101, 20, 30, 40), "2024-01-02": (10, 20, 30, 40)}
    rows, rules = prices(tmp_path, days)
    assert rows.filter(index_name="tsp_c")["index_price"].to_list() == [10, 10.2]
    assert (rows.height, rules) == (11, ["implausible_price"])


def test_a_fund_without_prices_is_named(tmp_path):
    assert prices(tmp_path, {"2024-01-02": (10, "", 30, 40)})[1] == ["unreadable"]


def test_frenchs_months_are_the_market_plus_bills_and_his_years_are_ignored(tmp_path):
    rows, rules = french(tmp_path)
    assert rows.select("index_name", "index_date", "index_return").rows() == [
        ("french_us", dt.date(2024, 1, 31), 0.02),
        ("french_us", dt.date(2024, 2, 29), -0.04),
    ]
    assert rules == ["unreadable"] * 2


def test_frenchs_file_for_another_region_is_refused(tmp_path):
    text = FRENCH.replace("CRSP", "Bloomberg")
    assert french(tmp_path, text, "Developed_ex_US_3_Factors.csv")[0]["index_name"][0] == "french_foreign"
    with pytest.raises(InputError, match="only F-F_Research_Data_Factors and Developed_ex_US_3_Factors"):
        french(tmp_path, text, "Japan_3_Factors.csv")


def test_prices_come_first_then_frenchs_months_then_bills(tmp_path):
    daily, _ = prices(tmp_path, {"2023-12-31": (10, 10, 10, 10), "2024-01-31": (11, 12, 9, 10.1)})
    both = pl.concat([daily, french(tmp_path)[0]])

    january = change(both, "2023-12-31", "2024-01-31")
    growth = [np.exp(january[f"{name}_level"]) for name in ("us_stocks", "foreign_stocks", "bonds")]
    assert growth == pytest.approx([0.8 * 1.1 + 0.2 * 1.2, 0.9, 1.01])

    february = change(both, "2024-01-31", "2024-02-29")
    assert (np.exp(february["us_stocks_level"]), february["unpriced_years"]) == pytest.approx((0.96, 0))

    later = change(both, "2024-02-29", "2024-12-31")
    years = 306 / 365.25
    assert (np.exp(later["us_stocks_level"]), later["unpriced_years"]) == pytest.approx((1.02 ** (2 * years), years))


def test_a_day_between_two_prices_does_not_know_the_later(tmp_path):
    rows, _ = prices(tmp_path, {"2024-01-02": (10, 10, 10, 10), "2024-03-01": (12, 12, 12, 12)})
    before = change(rows, "2024-01-02", "2024-02-28")
    assert before["us_stocks_level"] == pytest.approx(before["bills_level"])
