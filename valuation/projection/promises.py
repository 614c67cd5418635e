"""What a plan owes and pays in each year if its assumptions come true. No funding policy changes this schedule."""

from dataclasses import dataclass

import numpy as np

from models.errors import InputError
from models.projections import Plan
from valuation.amortization import amortization_factor
from valuation.curves import Floats

# Benefits paid over the retirees' liability: the median in the Public Plans Database for 2018 to 2020.
USUAL_PAYOUT = 0.091
# Convexity over the square of the duration: the median of the sensitivities that plans report.
_USUAL_CONVEXITY_RATIO = 1.63
_LONGEST_CAREER = 40
_YEAR_INVESTED = {"start": 1.0, "middle": 0.5, "end": 0.0}


@dataclass(frozen=True, eq=False)
class Promises:
    """Dollars by year. Liabilities stand at the start of each year and at the end of the last."""

    rate: float
    invested: float
    """The part of the year for which its cash flows earn interest."""
    payout: float
    """Benefits paid per dollar of the retirees' liability."""
    future_pay_years: float
    payroll: Floats
    benefits: Floats
    normal_cost: Floats
    liability: Floats
    retired_liability: Floats

    @property
    def flow_interest(self) -> float:
        """What a dollar of a year's cash flow is worth at the end of that year."""
        return 1 + self.invested * self.rate

    def annuity(self, years: float, growth: float = 0.0) -> float:
        """Present value of `years` yearly payments that start at 1, paid when the plan's other cash flows are."""
        return amortization_factor(years, growth, rate=self.rate, timing="end") * self.flow_interest


def promises(plan: Plan, years: int, rate: float | None = None) -> Promises:
    """Roll the liability forward, L' = L·(1 + d) + normal cost − benefits (Costrell and McGee, equation 3).

    The active members' liability grows with payroll. The rest belongs to retirees and is paid out at today's pace, so
    that a young plan matures, an old one runs down, and a plan in its steady state stays there. With `rate`, the same
    benefits are valued at that rate.
    """
    invested = _YEAR_INVESTED[plan.timing]
    retired = plan.retired_liability_usd or min(plan.benefit_payments_usd / USUAL_PAYOUT, plan.liability_usd)
    payout, active = plan.benefit_payments_usd / retired, plan.liability_usd - retired
    interest, flow_interest = 1 + plan.discount_rate, 1 + invested * plan.discount_rate
    growth, cost, benefit_growth = 1 + plan.payroll_growth, plan.normal_cost_rate, plan.benefit_growth
    earned, due, balance = plan.payroll_usd, plan.benefit_payments_usd, plan.liability_usd
    payroll, benefits, liability = [earned], [due], [balance]
    for year in range(1, years + 1):
        balance = balance * interest + (cost * earned - due) * flow_interest
        earned, active = earned * growth, active * growth
        due = payout * (balance - active) if benefit_growth is None else due * (1 + benefit_growth)
        payroll.append(earned)
        benefits.append(due)
        liability.append(balance)
        if balance <= 0 or due <= 0:
            raise InputError(
                f"the plan's figures do not fit together: its liability or its benefits fall to nothing "
                f"in year {year}; check normal_cost_rate, payroll_growth and benefit_growth"
            )
    pay, paid, owed = np.array(payroll[:-1]), np.array(benefits), np.array(liability)
    own = Promises(
        plan.discount_rate,
        invested,
        payout,
        plan.future_pay_years,
        pay,
        paid[:-1],
        plan.normal_cost_rate * pay,
        owed,
        np.minimum(paid / payout, owed),
    )
    return own if rate is None or rate == plan.discount_rate else _revalue(own, _value_ratio(plan, rate), rate)


def _value_ratio(plan: Plan, rate: float) -> float:
    """The liability at `rate` per dollar reported, by the cashflow method."""
    from valuation.methods import Liabilities  # most projections never load its kernels
    from valuation.streams import TIMES

    if plan.duration is None:
        raise InputError(f"valuing the liability at {rate:.2%} needs the plan's duration; give plan.duration")
    convexity = plan.convexity or _USUAL_CONVEXITY_RATIO * plan.duration**2
    liabilities = Liabilities(np.array([plan.discount_rate]), np.array([plan.duration]), np.array([convexity]))
    return float(liabilities.payments[0] @ (1 + rate) ** -TIMES)


def _revalue(own: Promises, ratio: float, rate: float) -> Promises:
    """Every year's liability moves by today's ratio, and the normal cost is what the roll-forward then implies."""
    liability, flow_interest = ratio * own.liability, 1 + own.invested * rate
    normal_cost = (liability[1:] - liability[:-1] * (1 + rate)) / flow_interest + own.benefits
    if normal_cost.min() < 0:
        raise InputError(f"at {rate:.2%} the plan's duration implies a normal cost below nothing; check plan.duration")
    # Retirees' payments, and the pay of today's members, run off at the same pace whatever the rate.
    future_pay = 1 / max(1 - (1 - 1 / own.future_pay_years) * (1 + own.rate) / (1 + rate), 1 / _LONGEST_CAREER)
    payout = max((own.payout * own.flow_interest + rate - own.rate) / flow_interest, own.benefits[0] / liability[0])
    retired = np.minimum(own.retired_liability * own.payout / payout, liability)
    return Promises(rate, own.invested, payout, future_pay, own.payroll, own.benefits, normal_cost, liability, retired)
