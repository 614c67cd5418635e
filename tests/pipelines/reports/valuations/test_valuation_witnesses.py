"""What a valuation's figures are checked against, and what becomes of those that fail."""

import datetime as dt
from pathlib import Path

import pytest

from pipelines.reports.extract import extract
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, page, write_pdf
from tests.support.valuations import ASSUMED, COVER, LDROM, SUMMARY

UNMARKED_THOUSANDS = SUMMARY.replace(",678", "    ").replace(",222 ", "     ").replace(",456", "    ")
TWO_PLANS = """\
Results as of June 30, 2024
                                              Police Plan          Fire Plan
Actuarial accrued liability                   $ 812,345,678      $ 477,000,111
Actuarial value of assets                       600,111,222        270,500,000
Unfunded actuarial accrued liability          $ 212,234,456      $ 206,500,111
"""


def test_a_valuation_with_no_sensitivity_table_is_read():
    extraction = extract(Path(__file__).with_name("12-valuation-report-rejected.pdf"))
    (row,) = extraction.disclosures
    assert extraction.remarks == []
    assert (row.sponsor_name, row.state) == ("Town of Brackenfield", "MA")
    assert row.plan_name == "Town of Brackenfield Employees Retirement System"
    assert (row.page, row.benefit, row.measure, row.owed_by, row.status) == (1, "pension", "funding", "employers", "ok")
    assert (row.measurement_date, row.fiscal_year, row.discount_rate) == (dt.date(2024, 1, 1), 2023, 0.07)
    assert (row.liability_usd, row.assets_usd, row.current_usd) == (400_000_000, 300_000_000, 100_000_000)
    assert (row.ldrom_usd, row.ldrom_rate) == (583_000_000, 0.04)


def test_each_figure_has_its_page_unit_and_witness(read):
    (row,) = read(COVER, SUMMARY, LDROM, ASSUMED)
    assert row.figure_pages == (
        "liability_usd 2; smoothed_assets_usd 2; market_assets_usd 2; discount_rate 4; "
        "ldrom_usd 3 x1000000; ldrom_rate 3"
    )
    assert all(figure.witness and not figure.reason for figure in row.figures)
    assert row.figures[-1].witness == "it implies a duration of 13.0 years"  # ln(1053.6 / 812.3) / 0.02


@pytest.mark.parametrize(
    ("pages", "reason"),
    [
        ((COVER, SUMMARY.replace("812,345", "872,345"), ASSUMED), "no printed unfunded liability or funded ratio"),
        ((COVER, SUMMARY.replace("600,111", "660,111"), ASSUMED), "no printed unfunded liability or funded ratio"),
        ((COVER, TWO_PLANS, ASSUMED), "another liability, $477,000,111 on page 2"),
        ((COVER, SUMMARY), "no discount rate was found"),
        ((COVER, SUMMARY, ASSUMED, "The discount rate is 7.25%."), "the discount rate may be"),
        ((COVER.replace("As of June 30, 2024", ""), SUMMARY, ASSUMED), "no valuation date was found"),
        (("Actuarial Valuation as of June 30, 2024", SUMMARY, ASSUMED), "no name of a plan was found"),
        (
            (COVER, "(in thousands)\n" + SUMMARY, "A debt of $212.2 million, on assets of $600.1 million.", ASSUMED),
            "the unit is in doubt: page 3 speaks of $",
        ),
        (
            (COVER, UNMARKED_THOUSANDS, ASSUMED, "The unfunded liability is $212.2 million."),
            "the unit is in doubt: page 4 speaks of $212,200,000",
        ),
        ((COVER, UNMARKED_THOUSANDS, ASSUMED, "Payroll (in thousands)"), "other tables are in thousands"),
        ((COVER, "(in thousands)\n" + SUMMARY, ASSUMED), "it makes the plan vast"),
    ],
)
def test_a_doubt_of_the_liability_or_its_rate_sends_the_row_to_review(read, pages, reason):
    (row,) = read(*pages)
    assert row.status == "review"
    assert reason in row.reason


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (LDROM.replace("1,053.6", "1,953.6"), "a duration of 43.9 years"),
        (LDROM.replace("1,053.6", "853.6"), "a duration of 2.5 years"),
        (LDROM.replace("a discount rate of 5.00%", "spot rates"), "no single discount rate"),
        (LDROM.replace("1,053.6 million", "1.1 billion"), "rounded too roughly"),
        (LDROM + "The LDROM is $1,153.6 million.", "may as well be"),
    ],
)
def test_a_doubtful_ldrom_costs_only_itself(read, words, reason):
    (row,) = read(COVER, SUMMARY, words, ASSUMED)
    assert (row.status, row.ldrom_usd, row.ldrom_rate) == ("ok", None, None)
    assert reason in next(figure.reason for figure in row.figures if figure.name == "ldrom_usd")


def test_a_market_value_far_from_the_smoothed_one_needs_a_witness(read):
    (row,) = read(COVER, SUMMARY.replace("590,", "890,"), ASSUMED)
    assert (row.status, row.market_assets_usd, row.assets_usd) == ("ok", None, 600_111_222)


def test_an_ldrom_on_another_cost_method_is_marked(read):
    words = LDROM.replace("1,053.6", "853.6") + "It is measured by the traditional unit credit method."
    (row,) = read(COVER, SUMMARY, words, ASSUMED)
    assert (row.ldrom_usd, row.ldrom_same_method) == (853_600_000, False)


def test_a_valuation_without_a_liability_says_so_and_an_annual_report_is_no_valuation(read, tmp_path):
    (remark,) = extract(write_pdf(tmp_path / "empty.pdf", COVER, ASSUMED)).remarks
    assert remark.text == "no accrued liability of this valuation was found in its 2 pages"
    assert read("Annual Financial Report\nWith the actuarial valuation as of June 30, 2024", SUMMARY, ASSUMED) == []


def test_gasb_figures_in_a_valuation_stay_a_measurement_of_their_own(read):
    summary = SUMMARY.replace("812,3", "112,3").replace("600,1", " 80,1").replace("212,2", " 32,2")
    cover = "City of Elmford Police Pension Plan\nActuarial Valuation as of June 30, 2024"
    valued, gasb = read(cover, summary, ASSUMED, page(OWN_PLAN, PENSION_LEAD, TABLE))
    assert (valued.liability_usd, valued.rate_down_usd, gasb.liability_usd) == (112_345_678, None, 100_000_000)
    assert gasb.plan_name == valued.plan_name == "City of Elmford Police Pension Plan"
