"""Pensions bought with an account: cash balance, defined contribution (DC) and money purchase."""

import math
from dataclasses import dataclass

import numpy as np

from models.calculations import CollectiveDC, GreaterOf, PlanDesigns
from models.cohort import Assumptions
from models.errors import InputError
from valuation.cohort.careers import careers
from valuation.cohort.indexation import cola_rate
from valuation.cohort.mortality import Mortality
from valuation.curves import Floats

MOST_PATHS = 10_000_000


def annuity_factor(survival: Floats, rate: float, cola: float = 0.0) -> float:
    """Σ P_j (1 + cola)^(j−1) / (1 + rate)^j: a year's pension, paid at its end, for each year begun alive.

    From the appendix of PERC's "Texas Pension Woes"; `survival` starts at 1, as P_1 does there.
    """
    if not (-0.05 <= rate <= 0.2 and 0 <= cola <= 0.1):
        raise InputError(f"rate must be -0.05 to 0.2 and cola 0 to 0.1, as fractions (found {rate} and {cola})")
    return float(survival @ ((1 + cola) / (1 + rate)) ** np.arange(len(survival))) / (1 + rate)


def life_annuity(balance: float, survival: Floats, rate: float, cola: float = 0.0) -> float:
    """The first yearly payment that `balance` buys at a fair price."""
    if not 0 <= balance < math.inf:
        raise InputError(f"balance must be finite and not negative (found {balance})")
    return balance / annuity_factor(survival, rate, cola)


def fund_returns(terms: CollectiveDC) -> tuple[float, float]:
    """The mean yearly growth factor of the fund in dollars, and the standard deviation of its log."""
    stocks = terms.real_bond_return - terms.term_premium + terms.equity_premium
    real = terms.stock_share * stocks + (1 - terms.stock_share) * terms.real_bond_return
    return (1 + real) * (1 + terms.inflation), terms.stock_share * terms.stock_volatility


def final_balances(terms: CollectiveDC, paths: int, seed: int, *, risk_neutral: bool = False) -> Floats:
    """The account at retirement over the last year's pay. Savings go in at each year's end; returns are lognormal."""
    if not (1 <= paths <= MOST_PATHS and seed >= 0):
        raise InputError(f"paths must be 1 to {MOST_PATHS:,} and seed not negative (found {paths:,} and {seed})")
    mean, deviation = fund_returns(terms)
    mean = 1 + _bond_rate(terms) if risk_neutral else mean
    drift = math.log(mean / _pay_growth(terms)) - deviation**2 / 2
    random, balances = np.random.default_rng(seed), np.full(paths, terms.savings_rate)
    for _ in range(terms.retirement_age - terms.start_age - 1):
        balances *= random.lognormal(drift, deviation, paths)
        balances += terms.savings_rate
    return balances


def replacement_rates(terms: CollectiveDC, survival: Floats, paths: int = 200_000, seed: int = 0) -> Floats:
    """The first pension over the last year's pay, path by path, with an annuity bought at the bond rate.

    Novy-Marx and Rauh, "Linking Benefits to Investment Performance in US Public Pension Systems", Figure 1.
    """
    factor = annuity_factor(survival, _bond_rate(terms), terms.inflation_protection * terms.inflation)
    return final_balances(terms, paths, seed) / factor


@dataclass(frozen=True)
class GreaterBenefit:
    """First pensions over the last year's pay; `money_purchase` and `benefit` are by path."""

    formula: float
    money_purchase: Floats
    benefit: Floats
    option_cost: float
    """What the choice adds to the market value of the formula benefit, as a share of it."""


def greater_of(
    terms: CollectiveDC, rules: GreaterOf, survival: Floats, paths: int = 200_000, seed: int = 0
) -> GreaterBenefit:
    """Wisconsin pays the greater of the formula and the account turned into an annuity at the hurdle (section 3.1)."""
    if "inflation_protection" in terms.model_fields_set:
        raise InputError("inflation_protection has no effect here: the annuity is priced at the hurdle")
    service = terms.retirement_age - terms.start_age
    final_average = np.mean(_pay_growth(terms) ** -np.arange(min(rules.final_average_years, service), dtype=float))
    formula = float(min(rules.multiplier * service, rules.max_replacement) * final_average)
    factor = annuity_factor(survival, rules.hurdle)
    purchase = final_balances(terms, paths, seed) / factor
    priced = np.maximum(final_balances(terms, paths, seed, risk_neutral=True) / factor, formula)
    return GreaterBenefit(formula, purchase, np.maximum(purchase, formula), float(priced.mean()) / formula - 1)


@dataclass(frozen=True)
class BenefitsByService:
    """What a member who leaves after `service` years takes away, as a multiple of the last year's pay."""

    service: np.ndarray
    own_contributions: Floats
    defined_benefit: Floats
    cash_balance: Floats
    defined_contribution: Floats


def benefits_by_service(assumptions: Assumptions, designs: PlanDesigns, mortality: Mortality) -> BenefitsByService:
    """Values on the day of leaving, for every career up to age 70.

    The defined benefit is the best of a refund, a pension now and one deferred to the normal age, priced at
    `annuity_rate`. The accounts are worth their balances.
    """
    a, hired = assumptions, designs.hire_age
    tables, service = careers(a), np.arange(1, 71 - hired)
    pay, cola = tables.pay[hired, : len(service)], cola_rate(a.cola, a.inflation)

    def pension_value(age: int, start: int) -> float:
        reaches = np.prod(1 - mortality.employee[hired, age:start]) / (1 + designs.annuity_rate) ** (start - age)
        alive = mortality.survival(start, start - hired)
        paid = alive * (1 + a.survivor_share * (1 - alive))
        paid = paid if a.cola.compound else paid * (1 + cola * np.arange(len(paid)))
        return float(reaches) * annuity_factor(paid, designs.annuity_rate, cola * a.cola.compound)

    def defined_benefit(n: int) -> float:
        age, refund = hired + n, float(tables.balance[hired, n])
        if n < a.vesting_years:
            return refund
        may_retire = age >= a.early_age or n >= a.unreduced_service
        now = may_retire * tables.early_factor[hired, n] * pension_value(age, age)
        return max(refund, float(tables.pension[hired, n] * max(now, pension_value(age, max(age, a.normal_age)))))

    def account(rate: float) -> Floats:
        return np.asarray(
            np.cumsum(designs.savings_rate * pay * (1 + rate) ** (0.5 - service)) * (1 + rate) ** service / pay
        )

    pensions = np.array([defined_benefit(n) for n in service.tolist()])
    own = tables.balance[hired, service] / pay
    return BenefitsByService(service, own, pensions / pay, account(designs.interest_credit), account(designs.dc_return))


def _bond_rate(terms: CollectiveDC) -> float:
    return (1 + terms.real_bond_return) * (1 + terms.inflation) - 1


def _pay_growth(terms: CollectiveDC) -> float:
    return (1 + terms.real_pay_growth) * (1 + terms.inflation)
