"""Two calculations that the Governmental Accounting Standards Board prescribes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.errors import InputError
from valuation.amortization import amortization_factor
from valuation.curves import Floats


@dataclass(frozen=True)
class Depletion:
    """`balances` are the assets at the start of each year; `funded_years` is None if they never run out."""

    balances: Floats
    funded_years: int | None
    single_rate: float


def depletion(
    assets: float, payments: ArrayLike, contributions: ArrayLike, *, expected_return: float, municipal_rate: float
) -> Depletion:
    """Statement 67's test: benefits are funded until the first year in which they exceed the assets at its start.

    `payments` are all the benefits of present members, and `contributions` what is paid in for them, less expenses.
    Both fall at mid-year.
    """
    payments, contributions = _payments(payments), np.asarray(contributions, dtype=float)
    if contributions.shape != payments.shape or not np.isfinite(contributions).all():
        raise InputError("there must be one finite contribution for each year's payment")
    _check_rates(expected_return=expected_return, municipal_rate=municipal_rate)
    if not 0 <= assets < math.inf:
        raise InputError(f"assets must be finite and not negative (found {assets})")
    growth = 1 + expected_return
    years = np.arange(len(payments) + 1)
    balances = np.cumsum(np.append(assets, (contributions - payments) * growth ** (0.5 - years[1:]))) * growth**years
    short = np.flatnonzero((balances[:-1] < payments) & (payments > 0))
    if not short.size:
        return Depletion(balances, None, expected_return)
    funded = int(short[0])
    balances[funded + 1 :] = 0
    rate = single_discount_rate(payments, funded, expected_return=expected_return, municipal_rate=municipal_rate)
    return Depletion(np.maximum(balances, 0), funded, rate)


def single_discount_rate(
    payments: ArrayLike, funded_years: int, *, expected_return: float, municipal_rate: float
) -> float:
    """One rate in place of the expected return for funded payments and the bond rate for the rest, all at mid-year."""
    payments = _payments(payments)
    _check_rates(expected_return=expected_return, municipal_rate=municipal_rate)
    if funded_years < 0:
        raise InputError(f"funded_years must not be negative (found {funded_years})")
    times = np.arange(len(payments)) + 0.5
    value = payments @ (1 + np.where(times < funded_years, expected_return, municipal_rate)) ** -times
    low, high = sorted((expected_return, municipal_rate))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if payments @ (1 + middle) ** -times > value else (low, middle)
    return (low + high) / 2


@dataclass(frozen=True)
class OpebCost:
    amortization_factor: float
    amortization: float
    annual_required_contribution: float
    interest_on_obligation: float
    arc_adjustment: float
    annual_opeb_cost: float
    net_opeb_obligation: float


def opeb_cost(
    unfunded: float,
    normal_cost: float,
    contributions: float,
    *,
    rate: float,
    years: float = 30,
    growth: float = 0.0,
    opening_obligation: float = 0.0,
) -> OpebCost:
    """One year under Statement 45, laid out as in Lewis & Ellis's valuation for Greene County, Missouri (2011).

    The factor is for payments in advance, and the payment carries interest to mid-year. The annual cost is the ARC,
    plus interest on the opening net obligation, less that obligation over the factor.
    """
    if years > 30:
        raise InputError(f"Statement 45 allows at most 30 years of amortization (found {years:g})")
    _check_rates(rate=rate, growth=growth)
    if not (
        math.isfinite(unfunded + opening_obligation) and 0 <= normal_cost < math.inf and 0 <= contributions < math.inf
    ):
        raise InputError("amounts must be finite, and normal_cost and contributions not negative")
    factor = amortization_factor(years, growth, rate=rate)
    amortization = unfunded / amortization_factor(years, growth, rate=rate, timing="middle")
    arc, interest, adjustment = normal_cost + amortization, opening_obligation * rate, opening_obligation / factor
    cost = arc + interest - adjustment
    return OpebCost(factor, amortization, arc, interest, adjustment, cost, opening_obligation + cost - contributions)


def _payments(payments: ArrayLike) -> Floats:
    payments = np.asarray(payments, dtype=float)
    if payments.ndim != 1 or not (np.isfinite(payments) & (payments >= 0)).all() or not payments.any():
        raise InputError("payments must be one finite amount a year, none negative and not all zero")
    return payments


def _check_rates(**rates: float) -> None:
    for name, rate in rates.items():
        if not 0 <= rate <= 0.2:
            raise InputError(f"{name} must be a fraction from 0 to 0.2, such as 0.05 (found {rate})")
