"""The default careers and the fit's weights are those that docs/reforms.md gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from models.cohort import PROFILES, Cola
from models.reforms import Scenario
from pipelines.reforms.modelling import model_plan
from pipelines.reforms.mortality import published_mortality
from valuation.cohort.careers import careers
from valuation.cohort.fit import Targets, fit_plan, measure
from valuation.cohort.plan import Plan
from valuation.cohort.populations import default_beneficiaries, default_members

# The medians of five plans of each kind in Boyd and Yin's data, after 0, 1, 2, 5, 10 and 20 years of service.
LEAVING = {
    "general": (0.183, 0.130, 0.096, 0.056, 0.023, 0.018),
    "teacher": (0.153, 0.118, 0.098, 0.055, 0.021, 0.018),
    "safety": (0.076, 0.029, 0.020, 0.012, 0.008, 0.004),
}


@pytest.mark.parametrize("name", PROFILES)
def test_members_leave_as_real_plans_assume(name):
    c, completed = careers(PROFILES[name].assumptions), np.array([0, 1, 2, 5, 10, 20]) + 1
    assert (c.defer + c.refund)[25, completed] == pytest.approx(LEAVING[name], abs=0.0005)


@pytest.mark.parametrize(
    ("name", "merit", "multiplier", "retiring", "reduced"),
    [
        (
            "general",
            (0.05, 0.022, 0.012, 0.005, 0.002),
            0.02,
            {54: 0, 55: 0.05, 61: 0.05, 62: 0.19, 65: 0.22, 75: 1},
            0.65,
        ),
        (
            "teacher",
            (0.05, 0.028, 0.018, 0.005, 0.002),
            0.02,
            {54: 0, 55: 0.05, 59: 0.05, 60: 0.25, 74: 0.25, 75: 1},
            0.75,
        ),
        ("safety", (0.07, 0.025, 0.012, 0.008, 0.005), 0.025, {49: 0, 50: 0.05, 53: 0.16, 60: 0.25, 64: 0.3, 65: 1}, 1),
    ],
)
def test_the_career_of_a_member_hired_at_40(name, merit, multiplier, retiring, reduced):
    c = careers(PROFILES[name].assumptions)
    pay = np.cumprod([1, *(1.031 + np.interp(range(30), (0, 5, 10, 20, 30), merit))])
    assert c.pension[40, 30] == pytest.approx(30 * multiplier * pay[27:30].mean())
    assert {age: c.retire[40, age - 40] for age in retiring} == pytest.approx(retiring)
    assert c.early_factor[40, 15] == pytest.approx(reduced)
    assert c.defer[40, 4] == 0 == c.refund[40, 5]


def plan_with(cola):
    a, population = PROFILES["general"].assumptions.changed(cola=Cola(rate=cola)), PROFILES["general"].population
    members = default_members(population, a, careers(a), payroll=1e9, pensions=3.5e8)
    return Plan(members, a, published_mortality(a.mortality, 2020))


TARGETS = Targets(7e9, 0.07, 11.2, 0.4, normal_cost_rate=0.12, retired_share=0.6)
STEPS, BALANCES = np.linspace(-3, 3, 7), np.linspace(-1.6, 1.6, 25)


def posterior(plan, age_spread, duration=TARGETS.duration):
    """By [age, balance], from the stated densities. Values are linear in the balance, so two valuations give all."""
    rows = []
    for step in STEPS:
        shares = default_beneficiaries(plan.members.beneficiary_age + step * age_spread)[1]
        aged = replace(plan, members=replace(plan.members, pensions=3.5e8 * shares))
        retired, both = (measure(replace(aged, benefit_scale=scale), TARGETS) for scale in (0.0, 1.0))
        balance = np.exp(BALANCES)
        total = retired.liability + balance * (both.liability - retired.liability)
        timed = retired.liability * retired.duration
        level = TARGETS.liability / total
        misses = (
            ((timed + balance * (both.liability * both.duration - timed)) / total - duration) / 0.4,
            np.log(level * balance * both.normal_cost_rate / TARGETS.normal_cost_rate) / 0.2,
            (retired.liability / total - TARGETS.retired_share) / 0.03,
        )
        moves = (step + 0 * level, np.log(level * balance) / 0.3, np.log(level) / 0.05)
        rows.append(stats.norm.pdf(moves).prod(axis=0) * stats.t.pdf(misses, 4).prod(axis=0))
    return np.array(rows)


@pytest.mark.parametrize(("age_known", "spread"), [(False, 3), (True, 1.5)])
def test_the_fit_is_the_mean_under_the_stated_weights(age_known, spread):
    plan = plan_with(0.02)
    weights, fit = posterior(plan, spread), fit_plan(plan, TARGETS, cola_known=True, age_known=age_known)
    moved = spread * np.average(STEPS, weights=weights.sum(axis=1))
    assert fit.plan.members.beneficiary_age - plan.members.beneficiary_age == pytest.approx(moved, abs=2e-3)
    balance = np.exp(np.average(BALANCES, weights=weights.sum(axis=0)))
    assert fit.plan.benefit_scale / fit.pension_scale == pytest.approx(balance, rel=1e-5)


def test_an_inferred_cola_is_the_median_under_the_stated_weights():
    rates = np.linspace(0, 0.05, 11)
    usual = stats.norm.pdf(rates[1:], 0.02, 0.008)
    weights = np.append(0.27, 0.73 * usual / usual.sum())
    weights *= [posterior(plan_with(rate), 3, TARGETS.duration + 0.4).sum() for rate in rates]
    expected = np.interp([0.5, 0.05, 0.95], weights.cumsum() / weights.sum(), [0, *(rates[1:] + 0.0025)])
    fit = fit_plan(plan_with(0.015), TARGETS)
    assert [fit.plan.cola_rate, *(case.rate for case in fit.cola_cases)] == pytest.approx(expected, abs=3e-5)


@pytest.mark.parametrize(
    ("name", "means", "source", "error"),
    [
        ("general", (46, 11, 71), "reported", 0.4),
        ("teacher", (44.5, 11, 72), "carried", 0.6),
        ("safety", (40.5, 12.5, 66), "estimated", 0.9),
    ],
)
def test_a_filing_starts_from_the_profile_and_its_duration_counts_by_its_source(name, means, source, error):
    facts = {"liability_usd": 7e9, "discount_rate": 0.07, "duration": 11.0, "duration_source": source}
    facts |= {"fiscal_year": 2020, "assets_usd": 5e9, "payroll_usd": 1e9, "benefit_payments_usd": 3.5e8}
    start = model_plan(facts, Scenario(profile=name, fit=False)).plan
    members = start.members
    assert (members.active_age, members.active_service, members.beneficiary_age) == pytest.approx(means, abs=0.02)
    assert members.pensions.sum() == pytest.approx(3.5e8 * 1.025)
    expected = fit_plan(start, Targets(7e9, 0.07, 11.0, error)).plan.benefit_scale
    assert model_plan(facts, Scenario(profile=name)).plan.benefit_scale == pytest.approx(expected)
