import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.projections import Inflation, Returns, Simulation
from valuation.model_plans import model_plans
from valuation.policies import policy
from valuation.projection.economy import asset_growth, chance_of_earning, price_growth
from valuation.projection.results import Case, funded_percentiles, project, run_cases, simulate
from valuation.projection.summary import chance_of_crossing, fan

PLAN = model_plans()["costrell_mcgee"].plan
LEVELS = (0, 5, 33.3, 50, 95, 100)


@settings(derandomize=True, deadline=None)
@given(
    st.integers(1, 5000), st.integers(0, 99), st.sampled_from(["plain", "floored", "few values", "far tails", "sorted"])
)
def test_percentiles_are_numpys(paths, seed, shape):
    x = np.random.default_rng(seed).standard_normal((2, paths))
    x = {"floored": np.maximum(x, 0.3), "few values": x.round(), "far tails": np.exp(9 * x), "sorted": np.sort(x)}.get(
        shape, x
    )
    found = fan(x, "low", LEVELS).percentiles.value
    np.testing.assert_allclose(found, np.percentile(x, LEVELS, axis=1).T, rtol=1e-9, atol=1e-12)


def test_means_worst_fifths_and_crossings_are_numpys():
    x = np.random.default_rng(0).standard_normal((5, 1000))
    assert fan(x, "low").mean.value == pytest.approx(x.mean(axis=1))
    assert fan(x, "low").worst_fifth.value == pytest.approx(np.sort(x)[:, :200].mean(axis=1))
    assert fan(x, "high").worst_fifth.value == pytest.approx(np.sort(x)[:, 800:].mean(axis=1))
    assert chance_of_crossing(x, -1, "low").value == pytest.approx((np.minimum.accumulate(x) < -1).mean(axis=1))


def test_standard_errors_are_the_spread_between_independent_runs():
    found = fan(np.random.default_rng(0).lognormal(size=(600, 2000)), "high")
    for estimate in (found.percentiles, found.mean, found.worst_fifth):
        assert estimate.error.mean(axis=0) == pytest.approx(estimate.value.std(axis=0), rel=0.15)


def test_returns_and_inflation_have_the_moments_asked_for():
    def drawn(process=asset_growth, **settings):
        return process(PLAN, Simulation(paths=20_000, **settings)).by_year(20_000) - 1

    compound = np.log1p(drawn())
    assert (compound.mean(), compound.std()) == pytest.approx((np.log(1.07), 0.12), abs=6e-4)
    for returns in (Returns(mean_is="arithmetic"), Returns(distribution="normal")):
        assert (drawn(returns=returns).mean(), drawn(returns=returns).std()) == pytest.approx((0.07, 0.12), abs=6e-4)
    prices = drawn(price_growth, inflation=Inflation(volatility=0.02))[15:]
    assert (prices.mean(), prices.std()) == pytest.approx((0.025, 0.02), abs=3e-4)
    assert np.corrcoef(prices[0], prices[1])[0, 1] == pytest.approx(0.6, abs=0.02)
    beats = compound.mean(axis=0) >= np.log(1.08)
    assert chance_of_earning(0.08, 30, Returns(mean=0.07)) == pytest.approx(beats.mean(), abs=0.01)


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    sizes = [Simulation(paths=paths, seed=7) for paths in (500, 500, 600, 1300)]
    cases = [Case(PLAN, policy(name), size) for name in ("layered", "fixed", "rs4") for size in sizes]
    expected = [np.percentile(simulate(case)["funded_ratio"], LEVELS, axis=1).T for case in cases]
    alone = funded_percentiles(cases, LEVELS, 1)
    np.testing.assert_allclose(alone, expected, rtol=1e-12)
    for threads in (2, 5):
        assert np.array_equal(funded_percentiles(cases, LEVELS, threads), alone)
        whole = run_cases(lambda case: project(case, levels=LEVELS), cases, threads)
        assert np.array_equal([one.fans["funded_ratio"].percentiles.value for one in whole], alone)


def test_percentiles_are_the_same_without_compilation_and_on_narrower_vectors():
    script = """
from models.projections import Simulation
from valuation.model_plans import model_plans
from valuation.policies import policy
from valuation.projection.results import Case, funded_percentiles
plan, size = model_plans()["costrell_mcgee"].plan, Simulation(paths=300, years=24)
print([found.tolist() for found in funded_percentiles([Case(plan, policy(n), size) for n in ("layered", "fixed")])])
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CPU_FEATURES": "-avx512f"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
    cases = [Case(PLAN, policy(name), Simulation(paths=300, years=24)) for name in ("layered", "fixed")]
    np.testing.assert_allclose(json.loads(printed), funded_percentiles(cases), rtol=1e-9, atol=1e-12)
