"""The roll and its ranges, against calculations by hand."""

import numpy as np
import pytest

from valuation.today.indices import FACTORS, Indices, bond_returns, month_ends
from valuation.today.ranges import Errors, Spread, Widths, doubts, widths
from valuation.today.roll import Positions, roll
from valuation.today.timeline import Timeline

# Four years are a whole number of days.
START, FOUR_YEARS = int(np.datetime64("2020-06-30").astype(int)), 1461


def indices(bills=0.0, us=0.0, foreign=0.0, bonds=0.0):
    """Each grows steadily, by this much a year, from START."""
    years = np.arange(2 * FOUR_YEARS) / 365.25
    return Indices(START, *(np.log1p(rate) * years for rate in (bills, us, foreign, bonds)), 0 * years)


def plan(held=None, **changes):
    amounts = {"liability": 1000, "assets": 700, "rate": 0.07, "drift": 0}
    amounts |= dict.fromkeys(("service_cost", "benefits", "contributions"), 0)
    amounts |= dict.fromkeys(("service_cost_growth", "benefit_growth", "contribution_growth"), 0)
    loadings = np.array([[(held or {}).get(name, 0.0) for name in FACTORS]])
    arrays = {name: np.array([value], float) for name, value in (amounts | changes).items()}
    return Positions(day=np.array([START]), loadings=loadings, **arrays)


def test_the_liability_follows_the_actuarys_yearly_formula():
    expected = 1000
    for _ in range(4):
        expected = (expected + 20) * 1.07 - 60 * 1.07**0.5
    rolled = roll(plan(service_cost=20, benefits=60), indices(), START + FOUR_YEARS)
    assert rolled.liability[0] == pytest.approx(expected, rel=1e-4)
    assert (rolled.earned[0], rolled.paid[0]) == pytest.approx((80, 240))


def test_assets_earn_their_index_on_the_balance_and_on_half_of_the_years_flows():
    expected = 700
    for _ in range(4):
        expected = expected * 1.1 + (40 - 60) * 1.1**0.5
    stocks = plan({"us_stocks": 1}, benefits=60, contributions=40)
    rolled = roll(stocks, indices(bills=0.02, us=0.1), START + FOUR_YEARS)
    assert rolled.assets[0] == pytest.approx(expected, rel=1e-4)


def test_growing_benefits_add_up_to_their_integral():
    rolled = roll(plan(benefits=60, benefit_growth=0.05), indices(), START + FOUR_YEARS)
    assert rolled.paid[0] == pytest.approx(60 * (np.exp(0.2) - 1) / 0.05, rel=1e-5)


def test_the_employer_pays_the_benefits_of_an_empty_fund():
    rolled = roll(plan(assets=100, benefits=60), indices(), START + FOUR_YEARS)
    assert (rolled.assets[0], rolled.contributed[0]) == pytest.approx((0, 240 - 100))


@pytest.mark.parametrize(
    ("factor", "index", "shares"),
    [
        ("stocks_3m_before", "stocks", {90: 0, 92: 1}),
        ("stocks_12m_before", "stocks", {364: 0, 366: 1}),
        ("bonds_before", "bonds", {364: 0, 366: 1 / 3, 550: 2 / 3, 731: 1}),
    ],
)
def test_a_crash_reaches_appraised_assets_late(factor, index, shares):
    flat = np.zeros(1000)
    crash = np.where(np.arange(1000) >= 1, -0.3, 0)
    market = Indices(START, flat, *((crash, crash, flat) if index == "stocks" else (flat, flat, crash)), flat)
    for days, share in shares.items():
        assert roll(plan({factor: 1}), market, START + days).assets[0] == pytest.approx(700 * np.exp(-0.3 * share))


def test_a_bond_loses_about_its_duration_when_its_yield_rises():
    # A 7-year 4% bond at a yield of 5% is worth 100 − 0.5 × the annuity of 14 half years at 2.5%, 11.6909.
    day = bond_returns(np.array([0.04, 0.05]), 7)[1]
    assert np.exp(day - 2 * np.log(1.02) / 365.25) == pytest.approx(1 - 0.005 * 11.6909, abs=1e-6)


def test_month_ends_know_leap_years_and_stop_at_the_last_day():
    first, last = np.array(["2024-01-31", "2024-04-29"], "datetime64[D]").astype(int)
    assert month_ends(first, last).astype("datetime64[D]").astype(str).tolist() == [
        "2024-01-31",
        "2024-02-29",
        "2024-03-31",
    ]


def test_a_record_favours_recent_values_and_starts_afresh_with_each_plan():
    line = Timeline(np.array([0, 0, 0, 1]), np.array([0, 365, 730, 0]))
    mean, credence = line.record(np.array([1, np.nan, 4, 9]))
    assert mean == pytest.approx([1, 1, (0.8 * 1 + 4) / 1.8, 9])
    assert credence == pytest.approx([1 / 2, 1 / 2, 1.8 / 2.8, 1 / 2])


def test_a_range_widens_with_age_and_a_sum_keeps_what_plans_share():
    none = Spread(0, 0)
    errors = Errors(Spread(0.03, 0.02, shared=0.25), none, none, none, none, 0, 1)
    one, zero = np.ones(100), np.zeros(100)
    ages = {"liability_years": one, "assets_years": one, "own_return_years": zero, "unpriced_years": zero}
    known = doubts(errors, liability=one, duration_width=zero, is_smoothed=zero, flows_estimated=zero, **ages)
    plans = widths(errors, known, 3 * one, zero, 1000 * one, one, zero)
    # After four years: √(0.03² × 4 + 0.02² × 16) = 10%.
    assert plans.unfunded == pytest.approx(100)
    assert Widths(*map(np.sum, plans)).unfunded == pytest.approx(np.sqrt(0.25 * 10_000**2 + 0.75 * 100 * 100**2))
