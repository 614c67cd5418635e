import numpy as np
import pytest

from benchmarks._peers.valuation import quantlib_curve, quantlib_leg, quantlib_value
from benchmarks.accuracy import FLAT_RATES, method_errors, reference_streams
from models.bases import METHODS
from models.errors import InputError
from valuation.curves import ZeroCurve, present_value
from valuation.discounting import (
    KEY_RATE_YEARS,
    PlanCurves,
    key_rate_durations,
    modified_duration,
    rediscount,
    single_rate,
)
from valuation.methods import Liabilities, market_rate, market_ratio
from valuation.streams import TIMES

# Texas TRS 2019, in millions (PERC, Table 2).
TRS = Liabilities.from_triples(0.0725, 237_884, 209_961, 187_339)
PLANS = Liabilities(np.array([0.0725, 0.03, 0.08]), np.array([12.0, 20, 7]), np.array([250.0, 560, 95]))
CURVES = [
    ZeroCurve.from_par_yields([0.5, 2, 10, 30], [0.001, 0.005, 0.0322, 0.044]),
    ZeroCurve.from_par_yields([5, 10, 30], [-0.016, -0.009, -0.002]),
]
INDEX = [1, 0, 1]
PLAN_CURVES = PlanCurves.of(CURVES, INDEX)


@pytest.mark.parametrize(
    ("method", "rate", "millions"),
    [
        ("cashflow", 0.0625, 237_884),
        ("cashflow", 0.0825, 187_339),
        ("taylor", 0.0625, 237_884),
        ("taylor", 0.048, 287_788),
        ("perc_2021", 0.0625, 236_559),
        ("perc_2021", 0.048, 279_833),
        ("duration_15", 0.04, 209_961 * (1.0725 / 1.04) ** 15),
        ("duration_13", 0.04, 209_961 * (1.0725 / 1.04) ** 13),
    ],
)
def test_each_method_on_texas_teachers(method, rate, millions):
    assert 209_961 * market_ratio(TRS, PlanCurves.flat(rate), method) == pytest.approx([millions], abs=1)


@pytest.mark.parametrize("method", METHODS)
def test_at_the_reported_rate_nothing_changes(method):
    curves = PlanCurves.flat(PLANS.rate)
    assert market_ratio(PLANS, curves, method) == pytest.approx([1, 1, 1])
    assert market_rate(PLANS, curves, method) == pytest.approx(PLANS.rate)


def test_one_rate_methods_take_the_zero_rate_at_the_duration():
    curves = PlanCurves.of([ZeroCurve.from_spot_rates([0, 40], [0.01, 0.05], "continuous")], [0, 0, 0])
    rates = np.expm1([0.022, 0.03, 0.017])
    assert market_rate(PLANS, curves, "taylor") == pytest.approx(rates, abs=1e-6)
    assert market_ratio(PLANS, curves, "duration_15") == pytest.approx(((1 + PLANS.rate) / (1 + rates)) ** 15, rel=1e-5)


def test_present_values_agree_with_quantlib():
    theirs = [
        quantlib_value(quantlib_leg(stream), quantlib_curve(CURVES[curve]))
        for stream, curve in zip(PLANS.payments, INDEX, strict=True)
    ]
    assert rediscount(PLANS.payments, PLAN_CURVES) == pytest.approx(theirs, rel=1e-9)
    assert present_value(PLANS.payments[0], TIMES, CURVES[1]) == pytest.approx(theirs[0], rel=1e-9)


def test_the_single_rate_gives_the_value_on_the_curve():
    rates = single_rate(PLANS.payments, PLAN_CURVES)
    values = (PLANS.payments * (1 + rates[:, None]) ** -TIMES).sum(axis=1)
    assert values == pytest.approx(rediscount(PLANS.payments, PLAN_CURVES), rel=1e-12)


def test_key_rate_durations_are_the_effects_of_moving_each_key_rate():
    def value(shift):
        return rediscount(PLANS.payments, PlanCurves(PLAN_CURVES.zero_rates + shift, PLAN_CURVES.index))

    keys = key_rate_durations(PLANS.payments, PLAN_CURVES)
    ten_years = np.clip(np.minimum((TIMES - 5) / 5, (20 - TIMES) / 10), 0, None)
    thirty_years = np.clip((TIMES - 20) / 10, 0, 1)
    for years, shift in ((10, ten_years), (30, thirty_years)):
        moved = (value(-1e-6 * shift) - value(1e-6 * shift)) / (2e-6 * value(0))
        assert keys[:, KEY_RATE_YEARS.index(years)] == pytest.approx(moved, rel=1e-6)
    parallel = (value(-1e-6) - value(1e-6)) / (2e-6 * value(0))
    assert keys.sum(axis=1) == pytest.approx(parallel, rel=1e-6)
    assert modified_duration(PLANS.payments, PLAN_CURVES) == pytest.approx(parallel, rel=1e-6)


def test_an_impossible_triple_is_refused():
    with pytest.raises(InputError, match=r"no stream of payments has a duration of 10\.00"):
        market_ratio(Liabilities.from_triples(0.07, 110, 100, 90), PlanCurves.flat(0.04))


@pytest.mark.parametrize("index", [[0, 0], [0, 0, 2], [0, 0, -1]])
def test_streams_and_curves_must_fit_each_other(index):
    with pytest.raises(ValueError, match=r"streams|no curve"):
        rediscount(PLANS.payments, PlanCurves.of(CURVES, index))


@pytest.mark.parametrize("rate", FLAT_RATES)
def test_cashflow_is_within_one_percent_on_a_closed_group_of_lives(rate):
    """Equal cohorts aged 45 to 85 with Gompertz mortality, paid from 62 with a 2% yearly rise."""
    ages = np.arange(45, 86)[:, None]
    alive = np.exp(np.exp((ages - 87) / 10) * (1 - np.exp(TIMES / 10)))
    stream = (alive * (ages + TIMES >= 62) * 1.02**TIMES).sum(axis=0)
    assert method_errors({"lives": stream}, ZeroCurve.flat(rate))["cashflow"] < 0.01


@pytest.mark.parametrize("rate", FLAT_RATES)
def test_cashflow_is_within_one_percent_on_actuaries_streams(real_data, rate):
    assert method_errors(reference_streams(real_data / "reference"), ZeroCurve.flat(rate))["cashflow"] < 0.01
