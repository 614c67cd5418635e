"""The COLA that a GASB note or a valuation says its liability assumes."""

import pytest

from models.tables.valuations import REPORT_COLAS
from pipelines.reports.extract import extract
from pipelines.sources.report.source import _reading
from tests.support.inputs import document
from tests.support.reports import OWN_PLAN, PENSION_LEAD, SHARE, TABLE, page, write_pdf
from tests.support.valuations import ASSUMED, COVER, SUMMARY

LISTED = "Salary increases                      3.50%\n"


@pytest.fixture
def colas(tmp_path):
    def colas(*pages):
        path = write_pdf(tmp_path / "report.pdf", *pages)
        rows = _reading(document(path), extract(path)).frames[REPORT_COLAS]
        return rows.select("cola_kind", "cola_rate", "page", "status").rows()

    return colas


@pytest.mark.parametrize(
    ("words", "kind", "rate"),
    [
        ("Cost-of-living adjustments            2.25%", "fixed", 0.0225),
        ("Cost of living increases:             None assumed", "none", 0),
        ("COLA or Ad Hoc COLA                   3.00% simple", "simple", 0.03),
        ("Post-retirement benefit increases     3% a year, not\n" + " " * 38 + "compounded", "simple", 0.03),
        (" " * 38 + "A COLA of 2.00% for service\nCOLA\n" + " " * 38 + "to date", "fixed", 0.02),
        ("Cost of living adjustments........... 1.5 percent", "fixed", 0.015),
        ("The assumptions include a 7% rate of return, raises of 4% and no cost-of-living increases.", "none", 0),
        ("Pay rises yearly. Retirees are assumed to receive a COLA of 2.0% each year.", "fixed", 0.02),
    ],
)
def test_a_note_gives_its_cola(colas, words, kind, rate):
    assert colas(page(OWN_PLAN, LISTED + words), page(PENSION_LEAD, TABLE)) == [(kind, rate, 1, "ok")]


@pytest.mark.parametrize(
    "words",
    ["The COLA assumption was lowered from 2.5% to 2.0% in 2016.", "Employees received a 4% cost-of-living raise."],
)
def test_other_talk_of_colas_is_no_assumption(colas, words):
    assert colas(page(OWN_PLAN, words, PENSION_LEAD, TABLE)) == []


def test_one_plans_cola_is_not_given_to_the_next(colas):
    first = page(OWN_PLAN, LISTED + "Cost-of-living adjustments            2.25%", PENSION_LEAD, TABLE)
    second = page(SHARE, PENSION_LEAD, TABLE.replace("150,000", "250,000").replace("30,000", "30,100"))
    assert colas(first, second) == [("fixed", 0.0225, 1, "ok")]


def test_of_several_columns_the_plans_own_is_taken(colas):
    listed = f"{' ' * 30}MWRS       OMRS\nSalary increases{' ' * 14}4.0%       3.5%\nCOLA{' ' * 26}1.4%       1.3%\n"
    assert colas(page(SHARE, listed, PENSION_LEAD, TABLE)) == [("fixed", 0.013, 1, "ok")]
    assert colas(page(SHARE, listed.replace("OMRS", "OTRS"), PENSION_LEAD, TABLE))[0][-1] == "review"


def test_a_cola_far_above_inflation_needs_review(colas):
    listed = LISTED + "Cost-of-living adjustments            5.25%"
    assert colas(page(OWN_PLAN, listed, PENSION_LEAD, TABLE)) == [("fixed", 0.0525, 1, "review")]


def test_a_valuations_assumption_comes_before_its_provisions(colas):
    provisions = "Plan Provisions\n\nCost-of-Living Adjustment\nPensions rise by 3% each year.\n"
    assert colas(COVER, SUMMARY, provisions, ASSUMED) == [("fixed", 0.03, 3, "ok")]
    assert colas(COVER, SUMMARY, provisions, ASSUMED + "COLA:    2.10%") == [("fixed", 0.021, 4, "ok")]
