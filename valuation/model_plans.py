"""The papers' own plans, for trying a policy without a filing."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from models.errors import InputError
from models.projections import Plan, Returns
from valuation.curves import Floats
from valuation.sensitivities import STEP, effective_convexity, effective_duration

# Ma, "Funding of Public Sector Pension Plans", Appendix B: 100 members enter at 30 and retire at 65 on $9.91 a year.
_CAREER = 35
_ENTRANTS = 100
_PENSION = 9.91
_MA_RATE = 0.0575
MA_PENSIONERS = np.array([
    100, 98.8, 97.4, 95.9, 94.3, 92.6, 90.8, 88.8, 86.7, 84.5, 82.1, 79.5, 76.8, 73.8, 70.6, 67.1, 63.3, 59.3,
    55.1, 50.8, 46.5, 42.2, 37.9, 33.6, 29.4, 25.4, 21.5, 17.9, 14.6, 11.6, 9, 6.8, 5, 3.6, 2.5,
])  # fmt: skip


@dataclass(frozen=True, eq=False)
class CostMethods:
    """Ma's plan under aggregate entry age normal and under unit credit. Costs are dollars per member and year."""

    entry_age_cost: float
    unit_credit_cost: float
    entry_age_liability: float
    """The active members' alone, as is the next."""
    unit_credit_liability: float
    retired_liability: float
    future_pay_years: float
    unit_credit_by_year: Floats
    """The cost in a new plan that gains one cohort a year. Under entry age normal it is level."""
    gain_by_cohort: Floats
    """Under unit credit, the value at entry of a member's pension less that of the contributions made for them."""


def cost_methods(rate: float = _MA_RATE) -> CostMethods:
    """Equations 1, 2 and 6 to 8. The normal cost is the entrants' ΣPVFB / ΣPVFS; the liability is PVFB − U·PVFS."""
    if not 0 <= rate <= 0.2:
        raise InputError(f"the discount rate must be between 0 and 0.2 (found {rate})")
    service = np.arange(_CAREER)
    discount = (1 + rate) ** -np.arange(_CAREER + 1.0)
    annuities = np.array(
        [MA_PENSIONERS[age:] @ discount[: len(MA_PENSIONERS) - age] for age in range(len(MA_PENSIONERS))]
    )
    benefits = _PENSION * annuities[0] / _ENTRANTS * discount[_CAREER - service]
    future_pay = np.cumsum(discount[:_CAREER])[::-1]
    level = benefits[0] / future_pay[0]
    by_year = (np.cumsum(benefits / _CAREER) / (service + 1))[np.minimum(np.arange(2 * _CAREER), _CAREER - 1)]
    paid = np.array([by_year[cohort : cohort + _CAREER] @ discount[:_CAREER] for cohort in range(_CAREER + 1)])
    return CostMethods(
        float(level),
        float(by_year[-1]),
        float(_ENTRANTS * (benefits - level * future_pay).sum()),
        float(_ENTRANTS * benefits @ service / _CAREER),
        float(_PENSION * annuities.sum()),
        float(future_pay.mean()),
        by_year[: _CAREER + 1],
        benefits[0] - paid,
    )


def ma_plan(rate: float = _MA_RATE, *, unit_credit: bool = False) -> Plan:
    """Fully funded. Each member counts as a dollar of payroll, so a rate of 100% is Ma's contribution of $1."""

    def liability(methods: CostMethods) -> float:
        active = methods.unit_credit_liability if unit_credit else methods.entry_age_liability
        return active + methods.retired_liability

    methods = cost_methods(rate)
    triple = [liability(cost_methods(rate + shift)) for shift in (-STEP, 0, STEP)]
    cost = methods.unit_credit_cost if unit_credit else methods.entry_age_cost
    return Plan(
        assets_usd=liability(methods),
        liability_usd=liability(methods),
        payroll_usd=_ENTRANTS * _CAREER,
        benefit_payments_usd=_PENSION * MA_PENSIONERS.sum(),
        contribution_rate=cost,
        normal_cost_rate=cost,
        discount_rate=rate,
        payroll_growth=0.0,
        inflation_rate=0.0,
        retired_liability_usd=methods.retired_liability,
        future_pay_years=methods.future_pay_years,
        past_service_liability_usd=methods.unit_credit_liability,
        duration=float(effective_duration(*triple)),
        convexity=float(effective_convexity(*triple)),
        timing="start",
    )


@dataclass(frozen=True)
class ModelPlan:
    description: str
    plan: Plan
    returns: Returns
    assumed: tuple[str, ...] = ()
    """The inputs that the paper does not give."""


@cache
def model_plans() -> dict[str, ModelPlan]:
    billion = 1e9
    ma_returns = Returns(mean=float(np.expm1(0.056)), volatility=0.0726)
    return {
        "costrell_mcgee": ModelPlan(
            "Costrell and McGee's typical US plan of 2020, in its steady state",
            Plan(
                assets_usd=5 * billion,
                liability_usd=7 * billion,
                payroll_usd=billion,
                benefit_payments_usd=0.38 * billion,
                contribution_rate=0.27,
                normal_cost_rate=0.38 - (0.07 - 0.03) * 7,
                discount_rate=0.07,
                payroll_growth=0.03,
                duration=12,
                timing="end",
            ),
            Returns(),
            ("payroll_usd", "duration"),
        ),
        "ma": ModelPlan("Ma's stationary plan, by aggregate entry age normal", ma_plan(), ma_returns),
        "ma_unit_credit": ModelPlan("Ma's stationary plan, by unit credit", ma_plan(unit_credit=True), ma_returns),
        "south_dakota": ModelPlan(
            "South Dakota's funded ratio and assumptions of June 2017, on a steady plan of usual maturity",
            Plan(
                assets_usd=0.964 * 7 * billion,
                liability_usd=7 * billion,
                payroll_usd=billion,
                benefit_payments_usd=(0.12 + (0.065 - 0.03) * 7) * billion,
                contribution_rate=0.12,
                member_rate=0.06,
                normal_cost_rate=0.12,
                discount_rate=0.065,
                inflation_rate=0.0225,
                timing="end",
            ),
            Returns(mean=0.061, volatility=0.154, distribution="normal"),
            ("liability_usd", "payroll_usd", "benefit_payments_usd", "normal_cost_rate", "timing"),
        ),
    }
