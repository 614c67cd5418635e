"""The fit must find the numbers with which invented plans were made."""

from dataclasses import replace

import numpy as np
import pytest

from valuation.today.evidence import Evidence
from valuation.today.fit import fit
from valuation.today.following import follow
from valuation.today.indices import Indices
from valuation.today.timeline import Timeline

PLANS, YEARS, DAYS = 120, 16, 365


@pytest.fixture(scope="module")
def invented():
    """Half in real estate and half in cash, with no bills to earn. Plan 0 also holds a tenth in stocks, unlisted."""
    random, shape = np.random.default_rng(0), (PLANS, YEARS)
    stocks, bonds = random.normal(0, [[0.01], [0.004]], (2, (YEARS + 4) * DAYS)).cumsum(axis=1)
    indices = Indices(0, 0 * stocks, stocks, stocks, bonds, 0 * stocks)
    days = DAYS * np.arange(3, YEARS + 3)
    year = indices.factors(days) - indices.factors(days - DAYS)
    log_return = 0.5 * year @ [0, 0, 0.1, 0.15, 0.35, 0.6, 0] + random.normal(0, 0.005, shape)
    log_return[0] += 0.1 * year[:, 0]

    benefits = np.broadcast_to(4e8 * np.exp(0.04 * np.arange(YEARS)), shape)
    liability, assets = np.full(shape, 1e10), np.full(shape, 5e9)
    for t in range(1, YEARS):
        rolled = (liability[:, t - 1] + 2e8) * 1.07 - benefits[:, t] * 1.07**0.5
        liability[:, t] = rolled * np.exp(random.normal(0, 0.02, PLANS))
        assets[:, t] = assets[:, t - 1] * np.exp(log_return[:, t] - 0.003)

    def each(value):
        return np.full(PLANS * YEARS, value)

    evidence = Evidence(
        Timeline(np.repeat(np.arange(PLANS), YEARS), np.tile(days, PLANS)),
        is_opeb=each(False),
        liability=liability.ravel(),
        rate=each(0.07),
        is_gasb=each(True),
        market_assets=assets.ravel(),
        smoothed_assets=assets.ravel(),
        own_return=np.expm1(log_return).ravel(),
        mix=np.tile([0, 0, 0.5, 0, 0, 0.5], (PLANS * YEARS, 1)),
        benefits=benefits.ravel() * random.normal(1, 0.001, PLANS * YEARS),
        contributions=benefits.ravel() * random.normal(1, 0.001, PLANS * YEARS),
        has_all_contributions=each(True),
        service_cost=each(2e8),
        service_cost_rate=each(0.07),
        payroll=random.normal(2e9, 1e6, PLANS * YEARS),
    )
    return evidence, indices, fit(evidence, indices)


def test_the_fit_finds_growth_costs_and_the_late_effect_of_rates(invented):
    model = invented[2]
    assert model.habits["benefits"].usual == pytest.approx(0.04, abs=0.001)
    assert model.habits["assets"].usual == pytest.approx(-0.003, abs=0.001)
    assert model.late_rate_effect == pytest.approx(0.6, abs=0.05)
    assert model.usual_flows["cost_of_payroll"] == pytest.approx(0.1, rel=0.01)


def test_the_range_is_that_of_the_noise(invented):
    after_a_year = np.sqrt(invented[2].errors.liability.terms(np.ones(1), np.full(1, 1e10))[0])
    assert after_a_year == pytest.approx(1.645 * 0.02, rel=0.15)


def test_a_plans_own_returns_reveal_stocks_that_its_mix_does_not_list(invented):
    evidence, indices, model = invented
    stocks = follow(evidence, indices, model).positions.loadings[YEARS - 1 :: YEARS, :2].sum(axis=1)
    assert 0.03 < stocks[0] < 0.1
    assert np.abs(stocks[1:]).max() < 0.03
    unknown = replace(evidence, own_return=evidence.own_return * np.nan)
    assert not follow(unknown, indices, model).positions.loadings[:, :2].any()
