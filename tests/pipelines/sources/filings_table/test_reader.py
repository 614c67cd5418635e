import datetime as dt

import pytest

from pipelines.core.findings import Findings
from pipelines.reconcile.checks import check_filings
from pipelines.sources.filings_table.reader import read_filings
from tests.support.inputs import document, filing, write_csv

TRIPLE = ("liability_rate_down_usd", "liability_usd", "liability_rate_up_usd")


@pytest.fixture
def checked(tmp_path):
    def checked(*rows):
        findings = Findings()
        read = read_filings(document(write_csv(tmp_path / "filings.csv", rows)), findings)
        return check_filings(read, findings), findings.frame()

    return checked


def test_net_liabilities_at_three_rates_become_total_ones(checked):
    rows, findings = checked(filing())
    assert rows.select(TRIPLE).row(0) == (1_131_500_000, 1_000_000_000, 891_500_000)
    assert findings.is_empty()


@pytest.mark.parametrize(
    ("changes", "rule", "lost"),
    [
        ({"discount_rate": "700%"}, "out_of_range", "discount_rate"),
        ({"total_liability": -5}, "out_of_range", "liability_usd"),
        ({"total_liability": "Legacy: 12"}, "unreadable_value", "liability_usd"),
        (
            {"net_liability_rate_down": 191_500_000, "net_liability_rate_up": 431_500_000},
            "triple_rises_with_rate",
            "liability_rate_down_usd",
        ),
        ({"net_liability": 250_000_000}, "net_liability_mismatch", "liability_rate_down_usd"),
        ({"net_liability_rate_up": ""}, "incomplete_triple", "liability_rate_down_usd"),
    ],
)
def test_a_bad_value_costs_only_its_own_row(checked, changes, rule, lost):
    rows, findings = checked(filing(year=2018), filing(**changes))
    assert rows[lost].is_null().to_list() == [False, True]
    assert findings["row"].unique().to_list() == [3]
    assert rule in findings["rule"]


def test_net_position_printed_as_a_deduction_is_turned_round(checked):
    rows, findings = checked(filing(net_position="(700,000,000)"))
    assert rows["assets_usd"].to_list() == [700_000_000]
    assert findings["rule"].to_list() == ["negative_assets"]


@pytest.mark.parametrize(
    ("stated", "date", "year"), [("", "2020-01-01", 2019), ("", "2020-01-02", 2020), (2020, "2019-06-30", 2019)]
)
def test_the_fiscal_year_is_that_of_the_measurement(checked, stated, date, year):
    rows, _ = checked(filing(fiscal_year=stated, measurement_date=date))
    assert rows["fiscal_year"].to_list() == [year]


def test_a_missing_date_is_the_plans_usual_year_end_and_is_marked(checked):
    rows, findings = checked(filing(year=2018, measurement_date="2018-08-31"), filing(measurement_date=""))
    assert rows.select("measurement_date", "date_estimated").row(1) == (dt.date(2019, 8, 31), True)
    assert findings["rule"].to_list() == ["missing_date"]


def test_a_date_copied_down_a_row_does_not_merge_two_years(checked):
    rows, _ = checked(filing(year=2017), filing(year=2018), filing(year=2019, measurement_date="2018-06-30"))
    assert rows["fiscal_year"].to_list() == [2017, 2018, 2019]
