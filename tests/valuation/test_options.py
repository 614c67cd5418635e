"""Closed forms against QuantLib and against simulation."""

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from models.cohort import Cola
from valuation.cohort.indexation import cola_rate, conditional_index, linked_index, rule_of_thumb
from valuation.curves import ZeroCurve
from valuation.options import black_call, black_put, taxpayer_guarantee

seeded = settings(derandomize=True, deadline=None)
NORMAL = np.random.default_rng(0).standard_normal(1_000_000)


@seeded
@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(0, 2))
def test_black_prices_are_quantlibs_and_keep_parity(forward, strike, deviation):
    call, put = float(black_call(forward, strike, deviation)), float(black_put(forward, strike, deviation))
    assert call == pytest.approx(ql.blackFormula(ql.Option.Call, strike, forward, deviation), abs=1e-9)
    assert call - put == pytest.approx(forward - strike, abs=1e-9)


@seeded
@given(st.integers(1, 60), st.floats(0, 0.1), st.floats(0, 0.06), st.floats(0, 0.4), st.floats(0.2, 1.5))
def test_the_guarantee_costs_the_riskless_value_less_the_assets(years, hoped, riskless, volatility, funded):
    found = taxpayer_guarantee(
        1e6, years, expected_return=hoped, riskless_rate=riskless, volatility=volatility, funded_ratio=funded
    )
    assert found.cost == pytest.approx(1e6 * ((1 + riskless) ** -years - funded * (1 + hoped) ** -years), abs=1e-3)


@pytest.mark.parametrize(("start", "year"), [(0, 1), (0, 20), (15, 40)])
def test_linked_pensions_agree_with_simulation(start, year):
    curve, years = ZeroCurve.flat(0.04), year - start
    pension = (1.04 / 1.05) ** years * np.exp(0.12 * years**0.5 * NORMAL - 0.12**2 * years / 2)
    for index, paid in (
        (linked_index(curve, 0.05), pension),
        (linked_index(curve, 0.05, floor=True), np.maximum(pension, 1)),
        (conditional_index(curve, 0.05, 0.02), np.clip(pension, 1, 1.02**years)),
    ):
        assert index[-1, years] == pytest.approx(paid.mean(), abs=4 * paid.std() / 1000)


def test_a_capped_cola_under_volatile_inflation_agrees_with_simulation():
    paid = np.clip(0.8 * (0.025 + 0.015 * NORMAL), 0, 0.03)
    cola = Cola(cpi_share=0.8, cap=0.03, inflation_volatility=0.015)
    assert cola_rate(cola, 0.025) == pytest.approx(paid.mean(), abs=4 * paid.std() / 1000)


def test_the_rule_of_thumb_is_duration_times_the_gap():
    assert rule_of_thumb(9, 0.05, 0.02, modified=True) == pytest.approx(0.27)
