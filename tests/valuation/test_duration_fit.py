import numpy as np
import pytest

from models.errors import InputError
from pipelines.restate.durations import stored_model
from valuation.duration_fit import Triples, fit_opeb, fit_pensions, leave_one_plan_out
from valuation.durations import Traits, estimate_duration


def invented(plans, *, noise=0.0, opeb=False, seed=0):
    """Four years each of plans whose log duration is 0.8 − 0.7 · log(payout + 3%) − 2 · rate, plus their own error."""
    random = np.random.default_rng(seed)
    plan = np.repeat(np.arange(plans), 4)
    rate, payout = random.uniform(0.05, 0.08, len(plan)), random.uniform(0.04, 0.07, len(plan))
    duration = np.exp(0.8 - 0.7 * np.log(payout + 0.03) - 2 * rate + random.normal(0, noise, plans)[plan])
    liability, years = np.full(len(plan), 5e9), np.tile(np.arange(2016.0, 2020), plans)
    traits = Traits(years, rate, liability, payout * liability, np.full(len(plan), opeb))
    return Triples(plan, traits, duration, 1.6 * duration**2)


def test_the_fit_recovers_the_rule_that_made_the_plans():
    model = fit_pensions(invented(10), stored_model())
    assert model.with_payout.coefficients == pytest.approx({"constant": 0.8, "log_payout": -0.7, "rate": -2})
    assert model.carried_with_payout.coefficients == pytest.approx({"log_payout": -0.7, "rate": -2, "years": 0})
    assert model.convexity.coefficients == pytest.approx({"constant": np.log(0.6), "log_duration": 0}, abs=1e-5)
    assert model.opeb == stored_model().opeb


def test_small_plans_get_a_slope_of_their_own_also_from_second_rates():
    triples = invented(40)
    triples.traits.liability[80:], triples.convexity[80:] = 1e7, np.nan
    triples.traits.benefit_payments[80:] *= 1e7 / 5e9
    small, log_payout = 1 / (1 + triples.traits.liability / 1e9), np.log(triples.traits.payout + 0.03)
    triples.duration[:] *= np.exp(small * (0.5 + 0.2 * log_payout))
    triples.convexity[:80] = 1.6 * triples.duration[:80] ** 2
    model = fit_pensions(triples, stored_model())
    assert model.with_payout.coefficients == pytest.approx(
        {"constant": 0.8, "log_payout": -0.7, "rate": -2, "small": 0.5, "small_log_payout": 0.2}
    )
    assert (model.with_payout.plans, model.convexity.plans) == (40, 20)


def test_the_range_holds_nine_in_ten_new_plans():
    model, new = fit_pensions(invented(1500, noise=0.06), stored_model()), invented(1500, noise=0.06, seed=1)
    estimate = estimate_duration(model, new.traits)
    assert np.mean((estimate.low <= new.duration) & (new.duration <= estimate.high)) == pytest.approx(0.9, abs=0.025)


def test_a_plan_that_is_left_out_has_no_say_in_its_own_estimate():
    triples = invented(10)
    triples.duration[:4] *= 1.3
    triples.convexity[:4] *= 1.3**2
    rows, model = next(leave_one_plan_out(triples, stored_model()))
    assert estimate_duration(model, triples.traits[rows]).value == pytest.approx(triples.duration[:4] / 1.3, rel=1e-4)


def test_opeb_gets_a_level_of_its_own():
    triples = invented(10, opeb=True)
    triples.duration[:] = 20
    triples.duration[0], triples.convexity[0] = 3, -200
    model = fit_opeb(triples, stored_model())
    assert estimate_duration(model, triples.traits).value == pytest.approx(20, rel=1e-4)
    assert model.with_payout == stored_model().with_payout


@pytest.mark.parametrize("plans", [0, 7])
def test_too_few_plans_give_no_model(plans):
    with pytest.raises(InputError, match=f"at least 8 plans, and there are {plans}"):
        fit_pensions(invented(plans), stored_model())
