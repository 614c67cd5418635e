"""What full funding asks of taxpayers, and what else would save as much as a reform.

From Novy-Marx and Rauh, "Linking Benefits to Investment Performance in US Public Pension Systems", sections 2.3 and 5.
Every amount is for the coming year and grows with payroll, so amounts of different plans can be added.
"""

from dataclasses import dataclass

import numpy as np

from valuation.cohort.projection import Valuation
from valuation.curves import ZeroCurve


def payroll_annuity(curve: ZeroCurve, years: int, growth: float, offset: float = 0.5) -> float:
    """Present value of `years` of payroll per dollar of the first year's, paid `offset` into each year."""
    elapsed = np.arange(years)
    return float((1 + growth) ** elapsed @ curve.discount_factors(elapsed + offset))


@dataclass(frozen=True)
class RevenueDemand:
    """The yearly contribution, from all payers, that full funding needs."""

    amortization: float
    service_cost: float
    service_cost_with_wage_risk: float

    @property
    def total(self) -> float:
        return self.amortization + self.service_cost


def revenue_demand(
    valuation: Valuation, assets: float, annuity: float, wage_risk_premium: float = 0.0
) -> RevenueDemand:
    """The service cost of the ABO, plus the unfunded ABO spread over the `payroll_annuity`.

    The paper searches for the rate at which assets earning the riskless return cover the remaining ABO payments after
    30 years; this is that rate in closed form. A risk premium on wages discounts next year's ABO of the actives, which
    rests on next year's pay.
    """
    service_cost, active = valuation.normal_cost["abo"], valuation.active["abo"]
    with_risk = (active + service_cost) / (1 + wage_risk_premium) - active
    return RevenueDemand((valuation.liability("abo") - assets) / annuity, service_cost, with_risk)


def equivalent_dc_contribution(
    status_quo: RevenueDemand, reformed: RevenueDemand, employee_contributions: float, social_security_cost: float
) -> float:
    """What employers could pay into a collective DC plan, after a hard freeze, at the same cost as the reform.

    A freeze leaves today's unfunded ABO to be paid off, sends members' contributions to their own accounts, and brings
    those outside Social Security into it at the employer's expense.
    """
    return reformed.total - employee_contributions - status_quo.amortization - social_security_cost
