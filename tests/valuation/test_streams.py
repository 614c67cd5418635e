import json
import os
import subprocess
import sys

import numpy as np
import pytest

from benchmarks._peers.valuation import scipy_streams
from valuation.sensitivities import effective_convexity, effective_duration, is_sound, sound_convexity_ratios
from valuation.streams import PRIOR, TIMES, rebuild_streams


def triple(payments, rate):
    return [(payments * (1 + np.reshape(rate, (-1, 1)) + shift) ** -TIMES).sum(axis=1) for shift in (-0.01, 0, 0.01)]


def assert_matches(payments, rate, duration, convexity):
    down, current, up = triple(payments, rate)
    assert (payments >= 0).all()
    np.testing.assert_allclose(current, 1, rtol=1e-9)
    np.testing.assert_allclose(effective_duration(down, current, up), duration, rtol=1e-8)
    np.testing.assert_allclose(effective_convexity(down, current, up), convexity, rtol=1e-8)


def test_a_stream_of_the_family_is_found_again_from_its_triple():
    stream = PRIOR * np.exp(0.06 * TIMES - 0.002 * TIMES**2)
    values = triple(stream, 0.07)
    payments, _ = rebuild_streams(0.07, effective_duration(*values), effective_convexity(*values))
    np.testing.assert_allclose(payments[0] * values[1], stream, rtol=1e-7)


def test_streams_agree_with_scipys_solver():
    given = np.array([[0.0725, 0.03, 0.08], [12.04, 17, 7], [252.5, 430, 95]])
    np.testing.assert_allclose(rebuild_streams(*given)[0], scipy_streams(*given), atol=1e-9)


def test_every_sound_triple_is_solved():
    """The pipeline hands the solver nothing else, so one plan can never stop a run."""
    random, count = np.random.default_rng(1), 50_000
    rate = random.uniform(-0.02, 0.17, count).clip(1e-6, 0.15)
    duration = random.uniform(-2, 44, count).clip(2, 40)
    low, high = sound_convexity_ratios(duration)
    convexity = (low + random.uniform(-0.2, 1.2, count).clip(0, 1) * (high - low)) * duration**2
    payments, solved = rebuild_streams(rate, duration, convexity)
    assert solved.all()
    assert_matches(payments, rate, duration, convexity)


@pytest.mark.parametrize("seed", range(3))
def test_the_solver_gives_a_true_root_or_says_that_it_has_none(seed):
    random, count = np.random.default_rng(seed), 5_000
    duration = np.exp(random.uniform(-2, 5.5, count))
    given = np.array([random.uniform(-0.6, 1.1, count), duration, duration**2 * np.exp(random.uniform(-1, 3, count))])
    given[0, ::2] = random.uniform(0, 0.15, count // 2)
    broken = random.random(given.shape) < 0.02
    given[broken] = random.choice([np.nan, np.inf, -np.inf, 0, -1, 1e300, 1e-300], broken.sum())
    payments, solved = rebuild_streams(*given)
    assert 0.1 < solved.mean() < 0.9
    assert (payments[~solved] == 0).all()
    assert_matches(payments[solved], *given[:, solved])


def test_no_stream_has_less_convexity_than_a_single_payment():
    assert rebuild_streams(0.07, 12, [144, 230])[1].tolist() == [False, True]


def test_no_plans_give_no_streams():
    assert rebuild_streams([], [], [])[0].shape == (0, 120)


def test_soundness():
    duration = np.array([12, 12, 12, 25, 1, 50, np.nan])
    ratio = np.array([1.63, 1.1, 2.5, 1.2, 2.0, 1.1, 1.6])
    assert is_sound(duration, ratio * duration**2).tolist() == [True, False, False, True, False, False, False]


KERNELS = """
import json, numpy as np
from valuation.discounting import PlanCurves, rediscount, single_rate
from valuation.curves import ZeroCurve
from valuation.streams import rebuild_streams
rates = [0.07, 0.02, 0.15, 0.07, 0.07, 0.07]
payments, solved = rebuild_streams(rates, [12, 40, 2, 12, 12, 90], [230, 1900, 8, 100, 900, 9e4])
curves = PlanCurves.of([ZeroCurve.from_par_yields([1, 10, 30], [0.01, 0.03, 0.04])], [0, 0, 0])
print(json.dumps([*solved.tolist(), *rediscount(payments[:3], curves), *single_rate(payments[:3], curves)]))
"""


def test_the_kernels_give_the_same_with_the_compiler_off():
    def results(off):
        environment = os.environ | {"NUMBA_DISABLE_JIT": off}
        done = subprocess.run([sys.executable, "-c", KERNELS], env=environment, capture_output=True, check=True)
        return json.loads(done.stdout)

    plain = results("1")
    assert plain[:4] == [True, True, True, False]
    assert plain == pytest.approx(results("0"), rel=1e-9)
