"""Random returns, inflation and liabilities. The draws depend on the seed alone, so all cases meet the same paths."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.errors import InputError
from models.projections import DRIFT_YEARS, Inflation, Plan, Returns, Simulation
from valuation.curves import Floats
from valuation.projection.aligned import aligned_zeros
from valuation.projection.policy import LANES


def normal_draws(seed: int, stream: int, years: int, paths: int) -> Floats:
    """Standard normal draws by year and path. Streams are independent, and a longer horizon keeps the early years."""
    return np.random.default_rng([seed, stream]).standard_normal((years, paths))


@dataclass(frozen=True, eq=False)
class Process:
    """A yearly factor, level + scale · shock. Plans share the shocks, which lie in the engine's blocks of paths."""

    level: Floats
    scale: Floats
    shocks: Floats

    def by_year(self, paths: int) -> Floats:
        """The factors, one row a year."""
        shocks = self.shocks.transpose(1, 0, 2).reshape(len(self.level), -1)[:, :paths]
        return self.level[:, None] + self.scale[:, None] * shocks


def mean_return(plan: Plan, simulation: Simulation) -> float:
    return plan.assumed_return if simulation.returns.mean is None else simulation.returns.mean


def asset_growth(plan: Plan, simulation: Simulation) -> Process:
    """1 + return − expenses. A draw can take it below 0; the engine then loses the whole fund and no more."""
    returns, mean = simulation.returns, mean_return(plan, simulation)
    size = simulation.seed, simulation.years, simulation.paths
    if returns.distribution == "normal":
        gross = _with_given(1 + mean, returns.volatility, _return_shocks(*size, None), returns.given)
    else:
        log_mean, log_volatility = _log_moments(returns, mean)
        gross = _with_given(0.0, math.exp(log_mean), _return_shocks(*size, log_volatility), returns.given)
    return Process(gross.level - plan.expense_ratio, gross.scale, gross.shocks)


def liability_surprises(plan: Plan, simulation: Simulation) -> Process | None:
    """Each year's unforeseen change, as a share of the liability; or None if there never is one."""
    if not (plan.liability_volatility or plan.liability_drift):
        return None
    years = simulation.years
    drift = np.where(np.arange(years) < DRIFT_YEARS, plan.liability_drift, 0.0)
    shocks = _liability_shocks(simulation.seed, years, simulation.paths)
    return Process(drift, np.full(years, plan.liability_volatility), shocks)


def price_growth(plan: Plan, simulation: Simulation) -> Process | None:
    """1 + inflation, or None if it always is what the plan assumes."""
    inflation = simulation.inflation
    mean = plan.inflation_rate if inflation.mean is None else inflation.mean
    if mean == plan.inflation_rate and not inflation.volatility and not inflation.given:
        return None
    shocks = _inflation_shocks(simulation.seed, simulation.years, simulation.paths, inflation)
    return _with_given(1 + mean, inflation.volatility, shocks, inflation.given)


def chance_of_earning(target: float, years: int, returns: Returns) -> float:
    """The chance that lognormal returns compound to at least `target` a year: Φ((μ − ln(1 + target))·√years / σ).

    Biggs, "Public Employee Pensions in Missouri: A Looming Crisis", shows that it falls with the horizon when the
    target is the arithmetic mean.
    """
    if returns.distribution != "lognormal" or returns.mean is None or returns.given:
        raise InputError("the chance of earning a return needs lognormal returns with a mean, and no given years")
    if years < 1 or not target > -1:
        raise InputError(f"years must be at least 1 and the target above -1 (found {years} and {target})")
    log_mean, log_volatility = _log_moments(returns, returns.mean)
    lead = log_mean - math.log1p(target)
    return math.erfc(-lead * math.sqrt(years / 2) / log_volatility) / 2 if log_volatility else float(lead >= 0)


def _log_moments(returns: Returns, mean: float) -> tuple[float, float]:
    if returns.is_compound:
        return math.log1p(mean), returns.volatility
    variance = math.log1p((returns.volatility / (1 + mean)) ** 2)
    return math.log1p(mean) - variance / 2, math.sqrt(variance)


def _with_given(level: float, scale: float, shocks: Floats, given: tuple[float, ...]) -> Process:
    drawn = shocks.shape[1] - len(given)
    levels, scales = [1 + rate for rate in given] + [level] * drawn, [0.0] * len(given) + [scale] * drawn
    return Process(np.array(levels), np.array(scales), shocks)


@lru_cache(maxsize=2)
def _return_shocks(seed: int, years: int, paths: int, log_volatility: float | None) -> Floats:
    if log_volatility is None:
        return _in_blocks(normal_draws(seed, 0, years, paths))
    normal = _return_shocks(seed, years, paths, None)
    shocks = np.multiply(normal, log_volatility, out=aligned_zeros(normal.shape))
    return np.asarray(np.exp(shocks, out=shocks))


@lru_cache(maxsize=1)
def _inflation_shocks(seed: int, years: int, paths: int, inflation: Inflation) -> Floats:
    """A first-order autoregression that starts at its mean after the given years, and settles at a variance of 1."""
    with_returns, own = (normal_draws(seed, stream, years, paths) for stream in (0, 1))
    shocks = inflation.correlation * with_returns + math.sqrt(1 - inflation.correlation**2) * own
    shocks *= math.sqrt(1 - inflation.persistence**2)
    for year in range(len(inflation.given) + 1, years):
        shocks[year] += inflation.persistence * shocks[year - 1]
    return _in_blocks(shocks)


@lru_cache(maxsize=1)
def _liability_shocks(seed: int, years: int, paths: int) -> Floats:
    return _in_blocks(normal_draws(seed, 2, years, paths))


def _in_blocks(draws: Floats) -> Floats:
    years, paths = draws.shape
    padded = np.pad(draws, ((0, 0), (0, -paths % LANES))).reshape(years, -1, LANES).transpose(1, 0, 2)
    blocks = aligned_zeros(padded.shape)
    blocks[:] = padded
    return blocks
