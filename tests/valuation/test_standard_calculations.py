"""Accounts, GASB's tests, retiree health and full funding, each against a hand calculation or a simulation."""

import numpy as np
import pytest

from models.calculations import CollectiveDC, GreaterOf, PlanDesigns, RetireeHealth
from models.cohort import Assumptions, Cola
from valuation import accounts
from valuation.cohort.careers import careers
from valuation.cohort.members import Group, Members
from valuation.cohort.mortality import Mortality
from valuation.cohort.projection import Valuation
from valuation.curves import ZeroCurve
from valuation.full_funding import RevenueDemand, equivalent_dc_contribution, payroll_annuity, revenue_demand
from valuation.gasb import depletion, opeb_cost, single_discount_rate
from valuation.retiree_health import value_retiree_health

SURVIVAL = np.array([1, 0.9, 0.5])
STILL = {"inflation": 0, "real_pay_growth": 0, "stock_share": 0, "real_bond_return": 0}


def test_an_account_buys_a_fair_annuity():
    factor = 1 / 1.04 + 0.9 * 1.02 / 1.04**2 + 0.5 * 1.02**2 / 1.04**3
    assert accounts.life_annuity(1000, SURVIVAL, 0.04, 0.02) == pytest.approx(1000 / factor)


def test_with_no_growth_a_career_saves_its_contributions():
    rates = accounts.replacement_rates(CollectiveDC(savings_rate=0.1, **STILL), SURVIVAL, paths=10)
    assert rates == pytest.approx(35 * 0.1 / 2.4)


def test_the_mean_account_grows_at_the_mean_return():
    real = 2 / 3 * (0.017 - 0.015 + 0.05) + 0.017 / 3
    balances = accounts.final_balances(CollectiveDC(), 400_000, 0)
    expected = 0.145 * sum(((1 + real) / 1.01) ** year for year in range(35))
    assert balances.mean() == pytest.approx(expected, abs=4 * balances.std() / 400_000**0.5)


@pytest.mark.parametrize(("saved", "benefit"), [(0.01, 0.56), (0.1, 3.5 / 2.4)])
def test_wisconsin_pays_the_greater(saved, benefit):
    found = accounts.greater_of(CollectiveDC(savings_rate=saved, **STILL), GreaterOf(hurdle=0), SURVIVAL, paths=10)
    assert found.benefit == pytest.approx(benefit)
    assert found.option_cost == pytest.approx(benefit / 0.56 - 1)


@pytest.mark.parametrize(("cola", "pensions"), [(Cola(rate=0), 3), (Cola(rate=0.1, compound=False), 3.3)])
def test_benefits_by_service(cola, pensions):
    flat = {"inflation": 0, "real_wage_growth": 0, "merit": {0: 0}, "refund_interest": 0, "employee_rate": 0.01}
    rules = Assumptions(**flat, normal_age=65, early_age=65, unreduced_service=80, cola=cola)
    designs = PlanDesigns(savings_rate=0.1, interest_credit=0, dc_return=0.1, annuity_rate=0)
    found = accounts.benefits_by_service(rules, designs, Mortality.static([0] * 67 + [1]))
    assert found.defined_benefit[[3, 9]] == pytest.approx([0.04, 10 * 0.02 * pensions])
    assert found.cash_balance[9] == pytest.approx(1)
    assert found.defined_contribution[1] == pytest.approx(0.1 * (1.1**1.5 + 1.1**0.5))


def test_assets_run_out_in_the_first_year_that_they_fall_short():
    found = depletion(250, [100] * 4, [0] * 4, expected_return=0.1, municipal_rate=0.03)
    first = 250 * 1.1 - 100 * 1.1**0.5
    assert found.balances[:3] == pytest.approx([250, first, first * 1.1 - 100 * 1.1**0.5])
    assert found.funded_years == 2
    times = np.arange(4) + 0.5
    assert ((1 + found.single_rate) ** -times).sum() == pytest.approx(
        (np.array([1.1, 1.1, 1.03, 1.03]) ** -times).sum()
    )


def test_a_plan_that_never_runs_out_keeps_its_return():
    found = depletion(1000, [100] * 4, [0] * 4, expected_return=0.07, municipal_rate=0.03)
    assert (found.funded_years, found.single_rate) == (None, 0.07)
    assert single_discount_rate([1, 1], 0, expected_return=0.07, municipal_rate=0.03) == pytest.approx(0.03)


def test_an_opening_obligation_earns_interest_and_is_not_amortized_twice():
    found = opeb_cost(0, 100, 40, rate=0.05, years=1, opening_obligation=1000)
    assert (found.annual_opeb_cost, found.net_opeb_obligation) == pytest.approx((100 + 50 - 1000, 110))


def test_retiree_health_follows_age_and_trend_until_cover_ends():
    plan = RetireeHealth(discount_rate=0.05, claims={63: 9000, 64: 10_000}, premiums={0: 4000}, trend=(0.1,))
    rules = Assumptions(termination={0: 0}, retirement={0: 1}, normal_age=64, early_age=64)
    members = Members.of([Group("retired", 63, 0, 1, 1), Group("active", 63, 19, 1, 1)])
    found = value_retiree_health(members, careers(rules), Mortality.static([0] * 100), plan)
    second_year = 6000 * 1.1 / 1.05**1.5
    assert found.retired_liability == pytest.approx(5000 / 1.05**0.5 + second_year)
    assert (found.active_liability, found.normal_cost) == pytest.approx((second_year * 19 / 20, second_year / 20))
    assert found.claims[:3] == pytest.approx([9000, 22_000, 0])


def test_the_full_funding_contribution_leaves_just_enough_after_thirty_years():
    """The recursion by which Novy-Marx and Rauh search for it (section 2.3)."""
    payments = 50 * 0.97 ** np.arange(80)
    abo = payments @ 1.04 ** -np.arange(80)
    valuation = Valuation({"abo": abo / 2}, 0, abo / 2, {"abo": 12.0})
    demand = revenue_demand(valuation, 300, payroll_annuity(ZeroCurve.flat(0.04), 30, 0.03, offset=0), 0.01)
    assets = 300
    for year in range(30):
        assets = (assets + (demand.total - 12) * 1.03**year - payments[year]) * 1.04
    assert assets == pytest.approx(payments[30:] @ 1.04 ** -np.arange(50))
    assert demand.service_cost_with_wage_risk == pytest.approx((abo / 2 + 12) / 1.01 - abo / 2)


def test_a_freeze_with_the_equivalent_dc_plan_costs_employers_what_the_reform_does():
    rate = equivalent_dc_contribution(RevenueDemand(20, 30, 0), RevenueDemand(15, 24, 0), 6, 4)
    assert 20 + 4 + rate == 15 + 24 - 6
