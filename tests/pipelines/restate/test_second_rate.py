"""A liability at any second rate gives the plan's own duration."""

import numpy as np
import polars as pl
import pytest

from models.bases import Basis
from models.tables.filings import SOURCE_FILINGS
from pipelines.core.findings import Findings
from pipelines.reconcile.checks import check_filings
from pipelines.restate.restate import restate

TIMES = np.arange(100) + 0.5
PAYMENTS = 1e7 * np.exp(-(((TIMES - 12) / 24) ** 2))


def value(rate):
    return round(float(PAYMENTS @ (1 + rate) ** -TIMES))


def plan(**changes):
    row = {"plan_id": "a", "fiscal_year": 2020, "discount_rate": 0.07, "liability_usd": value(0.07), "assets_usd": 1}
    return row | changes


def at(rate, *rows):
    return restate(pl.DataFrame(rows), bases={"flat": Basis(rate=rate)}, methods=["cashflow"])


@pytest.mark.parametrize("second", [0.05, 0.0365, 0.08])
def test_both_liabilities_come_back_and_the_duration_is_the_streams(second):
    row = at(second, plan(second_rate=second, liability_second_rate_usd=value(second))).row(0, named=True)
    assert row["market_liability_usd"] == pytest.approx(value(second), rel=1e-6)
    assert row["duration"] == pytest.approx((value(0.06) - value(0.08)) / 0.02 / value(0.07), rel=0.02)
    assert (row["duration_source"], row["convexity_estimated"]) == ("reported", True)


def test_it_is_carried_to_other_years_unless_no_plan_could_have_it():
    for second, sources in ((value(0.05), ["reported", "carried"]), (3 * value(0.07), ["estimated", "estimated"])):
        rows = at(0.04, plan(second_rate=0.05, liability_second_rate_usd=second), plan(fiscal_year=2021))
        assert rows["duration_source"].to_list() == sources


def test_a_duration_far_from_the_models_is_believed_only_if_two_years_give_it():
    short = plan(second_rate=0.05, liability_second_rate_usd=round(1.08 * value(0.07)))
    assert at(0.04, short)["duration_source"].to_list() == ["estimated"]
    assert at(0.04, short, short | {"fiscal_year": 2022})["duration_source"].to_list() == ["reported", "reported"]


@pytest.mark.parametrize(("rate", "liability"), [(0.05, value(0.08)), (0.07, value(0.05)), (None, value(0.05))])
def test_a_second_liability_that_cannot_be_right_is_dropped(rate, liability):
    findings = Findings()
    rows = SOURCE_FILINGS.conform(pl.DataFrame([plan(second_rate=rate, liability_second_rate_usd=liability)]))
    assert check_filings(rows, findings).select("second_rate", "liability_second_rate_usd").row(0) == (None, None)
    assert "unsound_second_rate" in findings.frame()["rule"]
