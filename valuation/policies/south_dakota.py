"""Fixed contributions and a COLA that the fund can afford.

From Fiddler, Schrader and Wylie, "The South Dakota Retirement System Generational Benefit Structure".
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from models.errors import InputError
from models.projections import Inflation, Rate, Returns, ShareOfPay
from valuation.curves import Floats
from valuation.projection.policy import LANES, Paths, Policy, Remark, Setting, Year, rule
from valuation.projection.results import Case, simulate
from valuation.projection.summary import Estimate

_COLA, _FULL_COLA, _CORRECTIVE, _IMPROVEMENT, _ACCOUNT = range(5)


def cola_duration(funded_ratio: float, baseline_cola: float, restricted_cola: float) -> float:
    """k in L(cola) = L·exp(k·(cola − baseline)), from a valuation at which `restricted_cola` gives full funding."""
    return math.log(funded_ratio) / (restricted_cola - baseline_cola)


class SouthDakota(Policy):
    """Contributions are fixed, and the COLA follows inflation as far as full funding allows."""

    moves_benefits = True
    reports = {  # noqa: RUF012
        "cola": _COLA,
        "full_cola_range": _FULL_COLA,
        "corrective_action": _CORRECTIVE,
        "improvement_allowed": _IMPROVEMENT,
    }

    rate: ShareOfPay | None = None
    """By default today's. South Dakota's is 0.12."""
    baseline_cola: Rate | None = None
    """The COLA that the liability includes. By default the plan's inflation assumption."""
    minimum_cola: Rate = 0.005
    maximum_cola: Rate = 0.035
    cola_duration: float = Field(cola_duration(0.964, 0.0225, 0.0189), gt=0, le=30)
    """The relative rise in the liability per unit of yearly COLA. By default South Dakota's of June 2017."""
    improvement_threshold: float = Field(1.2, ge=1, le=3)
    account_credit: float = Field(0.015, ge=0, le=0.2)
    """The part of the normal cost, as a share of pay, that goes to variable retirement accounts."""
    account_years: float = Field(15.0, ge=1, le=40)
    """How long a credit stays in an account, on average."""

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.minimum_cola > self.maximum_cola:
            raise ValueError("minimum_cola is above maximum_cola")
        if "account_years" in self.model_fields_set and not self.account_credit:
            raise ValueError("account_years has no effect while account_credit is 0")
        return self

    def baseline(self, inflation_rate: float) -> float:
        return inflation_rate if self.baseline_cola is None else self.baseline_cola

    def minimum_cola_threshold(self, inflation_rate: float) -> float:
        """The baseline funded ratio below which even the least COLA leaves the plan short."""
        return math.exp(self.cola_duration * (self.minimum_cola - self.baseline(inflation_rate)))

    def terms(self, setting: Setting) -> list[float]:
        plan = setting.plan
        baseline = self.baseline(plan.inflation_rate)
        if not self.minimum_cola <= baseline <= self.maximum_cola:
            raise InputError(f"the baseline COLA of {baseline:.2%} is outside the COLA's range; set baseline_cola")
        return [
            plan.contribution_rate if self.rate is None else self.rate,
            baseline,
            self.minimum_cola,
            self.maximum_cola,
            self.cola_duration,
            self.improvement_threshold,
            self.account_credit,
            1 - 1 / self.account_years,
        ]

    def remarks(self, setting: Setting) -> list[Remark]:
        baseline = self.baseline(setting.plan.inflation_rate)
        return [
            Remark(f"takes the liability to include a COLA of {baseline:.2%}; see baseline_cola"),
            Remark("corrective action and benefit improvements are flagged, but not carried out"),
        ]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        rate, baseline, least, most, duration, improvement, credit, staying = terms
        memory, normal_cost_rate = paths.memory, year.normal_cost / year.payroll
        for i in range(LANES):
            funded = max(paths.assets[i] / (year.liability + paths.extra_liability[i]), 1e-9)
            affordable = most if funded >= 1 else baseline + math.log(funded) / duration
            cola = max(min(paths.inflation[i], affordable), least)
            paths.contribution_rate[i], paths.extra_cola[i] = rate, (1 + cola) / (1 + baseline) - 1
            memory[_COLA, i], memory[_FULL_COLA, i], memory[_IMPROVEMENT, i] = cola, funded >= 1, funded > improvement
            # A restricted COLA leaves nothing unfunded, and lowers the normal cost in step with the liability.
            memory[_CORRECTIVE, i] = affordable < least or rate < normal_cost_rate * min(funded, 1.0)
            memory[_ACCOUNT, i] = memory[_ACCOUNT, i] * paths.growth[i] * staying + credit * year.payroll
            paths.linked_liability[i] = memory[_ACCOUNT, i]


def variable_account(credits: Floats, growth: Floats) -> Floats:
    """One member's account by path: it earns the fund's `growth` (by year and path), and pays at least its credits."""
    balance = np.zeros(growth.shape[1])
    for credit, factor in zip(credits, growth, strict=True):
        balance = (balance + credit) * factor
    return np.asarray(np.maximum(balance, credits.sum()))


@dataclass(frozen=True, eq=False)
class Outlook:
    """For each year ahead: the steady return that each result needs, and its chance. NaN where no return will do."""

    return_for_full_cola: Floats
    return_to_avoid_action: Floats
    full_cola: Estimate
    restricted_cola: Estimate
    corrective_action: Estimate


def outlook(case: Case) -> Outlook:
    """The funded ratio's three ranges (section 5.2), at the end of each of the case's years."""
    from scipy.optimize import brentq  # slow to import

    plan, policy, simulation = case
    if not isinstance(policy, SouthDakota):
        raise InputError("the outlook is for the policy south_dakota")
    threshold = policy.minimum_cola_threshold(plan.inflation_rate)

    def needed(ratio: float, years: int) -> float:
        def lead(earned: float) -> float:
            steady = {"years": years, "paths": 100, "returns": Returns(given=(earned,) * years)}
            steady["inflation"] = Inflation(mean=simulation.inflation.mean, given=simulation.inflation.given[:years])
            ratios = simulate(Case(plan.without_surprises(), policy, simulation.model_copy(update=steady)))
            return float(ratios["funded_ratio"][-1, 0] - ratio)

        return float(brentq(lead, -0.99, 1.0, xtol=1e-9)) if lead(-0.99) < 0 < lead(1.0) else math.nan

    funded = simulate(case, ["funded_ratio"])["funded_ratio"]
    horizons = range(1, simulation.years + 1)
    return Outlook(
        np.array([needed(1.0, years) for years in horizons]),
        np.array([needed(threshold, years) for years in horizons]),
        *(
            Estimate.of_share(where.mean(axis=1), simulation.paths)
            for where in (funded >= 1, (threshold <= funded) & (funded < 1), funded < threshold)
        ),
    )


POLICIES = {"south_dakota": SouthDakota()}
