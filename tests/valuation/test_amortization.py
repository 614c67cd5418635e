import math

import numpy as np
import pytest

from models.errors import InputError
from valuation.amortization import (
    amortization_factor,
    amortization_period,
    amortization_schedule,
    amortize,
    transition_cost,
)


def test_greene_county_pays_at_mid_year():
    assert amortization_factor(30, rate=0.05) == pytest.approx(16.14107, abs=1e-5)
    assert amortize(1_495_624, 30, rate=0.05, timing="middle") == pytest.approx(94_948, abs=1)


@pytest.mark.parametrize(("timing", "delay"), [("start", 0), ("middle", 0.5), ("end", 1)])
@pytest.mark.parametrize(("rate", "growth"), [(0.08, 0.04), (0.03, 0.03), (0.02, 0.035), (0.0, 0.0)])
def test_closed_payments_are_worth_the_debt_and_give_back_their_period(timing, delay, rate, growth):
    schedule = amortization_schedule(1000, 20, growth, rate=rate, timing=timing, horizon=25)
    assert schedule.payments @ (1 + rate) ** -(np.arange(25) + delay) == pytest.approx(1000)
    assert schedule.payments[1:20] / schedule.payments[:19] == pytest.approx(1 + growth)
    assert not schedule.payments[20:].any() and not schedule.balances[20:].any()
    assert amortization_period(1000, schedule.payments[0], growth, rate=rate, timing=timing) == pytest.approx(20)


def test_an_open_level_percent_period_lets_the_debt_grow():
    schedule = amortization_schedule(1_000_000, 30, 0.04, rate=0.08, open_period=True)
    assert schedule.balances[30] == pytest.approx(1e6 * ((1 - 0.054653) * 1.08) ** 30, rel=1e-4)


def test_a_payment_that_does_not_beat_the_interest_never_finishes():
    assert amortization_period(1000, 69, rate=0.07, timing="end") == math.inf
    assert amortization_period(1000, 71, rate=0.07, timing="end") == pytest.approx(math.log(71) / math.log(1.07))
    assert amortization_period(1000, 0, rate=0.07) == math.inf
    assert amortization_period(-5, 0, rate=0.07) == 0


def test_biggs_transition_cost():
    cost = transition_cost(1e6, 30, 0.04, rate=0.08, borrowing_rate=0.04, net_rate_shortcut=True)
    assert (cost.level_percent_payment, cost.level_dollar_payment) == pytest.approx((55_606, 82_248), abs=1)
    assert (cost.level_percent_debt, cost.level_dollar_debt) == pytest.approx((5.4e6, 4.8e6), abs=5e4)
    exact = transition_cost(1e6, 30, 0.04, rate=0.08, borrowing_rate=0.04)
    assert exact.level_percent_payment == pytest.approx(54_653, abs=1)


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"years": 0, "rate": 0.07}, "period"),
        ({"years": 30, "rate": 7}, "rate"),
        ({"years": 30, "rate": 0.07, "timing": "late"}, "timing"),
    ],
)
def test_bad_terms_are_named(terms, named):
    with pytest.raises(InputError, match=named):
        amortize(1000, **terms)
