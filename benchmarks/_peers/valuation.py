"""Other people's ways to the same answers, for benchmarks and tests."""

import numpy as np
import QuantLib as ql
from scipy.optimize import root

from valuation.curves import Floats, ZeroCurve
from valuation.sensitivities import STEP
from valuation.streams import PRIOR, TIMES

# On 30/360 from the first of a month, six months are exactly half a year.
DAY_COUNT = ql.Thirty360(ql.Thirty360.BondBasis)
TODAY = ql.Date(1, 1, 2020)
_POWERS = np.vander(TIMES / 20, 3, increasing=True)


def quantlib_date(years: float) -> ql.Date:
    return TODAY + ql.Period(round(12 * years), ql.Months)


def quantlib_curve(curve: ZeroCurve) -> ql.YieldTermStructure:
    """The same zero rates, with a node at each end to hold them flat."""
    times, rates = [0, *curve.maturities, 150], curve.continuous_rates.tolist()
    dates = [quantlib_date(time) for time in times]
    return ql.ZeroCurve(dates, [rates[0], *rates, rates[-1]], DAY_COUNT, ql.NullCalendar(), ql.Linear(), ql.Continuous)


def quantlib_leg(payments: Floats) -> ql.Leg:
    return ql.Leg([ql.SimpleCashFlow(paid, quantlib_date(t)) for paid, t in zip(payments.tolist(), TIMES, strict=True)])


def quantlib_value(leg: ql.Leg, curve: ql.YieldTermStructure) -> float:
    return ql.CashFlows.npv(leg, curve, False, TODAY, TODAY)


def _problem(rate: Floats, duration: Floats, convexity: Floats) -> tuple[Floats, Floats, Floats]:
    """The three discount functions, the three liabilities, and the same first guess as ours."""
    shifts = np.array([-STEP, 0, STEP])
    factors = (1 + np.add.outer(rate, shifts))[..., None] ** -TIMES
    targets = 1 - np.multiply.outer(duration, shifts) + np.multiply.outer(convexity, shifts**2 / 2)
    mean_time = duration * (1 + rate)
    guess = np.stack([-np.log(1.5 * mean_time), 20 * (np.log1p(rate) - 0.3 / mean_time), -80 / mean_time**2], axis=-1)
    return factors, targets, guess


def scipy_streams(rates: Floats, durations: Floats, convexities: Floats) -> Floats:
    """MINPACK's hybrid method, plan by plan, with the exact Jacobian."""

    def misfit(x: Floats, factors: Floats, targets: Floats) -> tuple[Floats, Floats]:
        present = factors * (PRIOR * np.exp(_POWERS @ x))
        values = present.sum(axis=1)
        return np.log(values / targets), present @ _POWERS / values[:, None]

    solutions = [
        root(misfit, guess, (factors, targets), jac=True, tol=1e-12).x
        for factors, targets, guess in zip(*_problem(rates, durations, convexities), strict=True)
    ]
    return PRIOR * np.exp(np.array(solutions) @ _POWERS.T)


def numpy_streams(rates: Floats, durations: Floats, convexities: Floats) -> Floats:
    """Newton's method on all plans at once, dropping each plan once it is solved."""
    factors, targets, x = _problem(rates, durations, convexities)
    unsolved = np.arange(len(x))
    for _ in range(50):
        present = factors * (PRIOR * np.exp(x[unsolved] @ _POWERS.T))[:, None, :]
        moments = (present.reshape(-1, len(TIMES)) @ _POWERS).reshape(-1, 3, 3)
        gaps = np.log(moments[:, :, 0] / targets)
        steps = np.linalg.solve(moments / moments[:, :, :1], gaps[..., None])[..., 0]
        sizes = np.abs(steps).max(axis=1)
        x[unsolved] -= steps / np.maximum(sizes, 1)[:, None]  # a full step from far off diverges
        going = sizes > 1e-6
        if not going.any():
            break
        if not going.all():
            unsolved, factors, targets = unsolved[going], factors[going], targets[going]
    return PRIOR * np.exp(x @ _POWERS.T)
