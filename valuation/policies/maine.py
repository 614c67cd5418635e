"""Capped contributions, with the excess taken from COLAs and later given back.

From Matheson and Kalwarski, "Multiple Employer Pension Plan Risk-Sharing Model". They give the rule in words; how
the excess enters the COLA is our reading of it.
"""

from dataclasses import dataclass

import numpy as np

from models.errors import InputError
from models.projections import Plan, Rate, Share, ShareOfPay
from valuation.amortization import amortize
from valuation.curves import Floats
from valuation.policies.amortization import OWN_MEMORY, OWN_TERMS, Amortization, actuarial_rate
from valuation.projection.policy import LANES, Floor, Paths, Remark, Setting, Year, rule

_EMPLOYER, _MEMBER, _COLA, _AT_CAP, _BASE, _WITHHELD = range(OWN_MEMORY, OWN_MEMORY + 6)


class Maine(Amortization):
    """Employers and members share changes in the actuarial rate up to their caps, and retirees bear the rest."""

    moves_benefits = True
    reports = {"employer_rate": _EMPLOYER, "member_rate": _MEMBER, "cola": _COLA, "at_cap": _AT_CAP}  # noqa: RUF012

    employer_share: Share = 0.55
    employer_cap: ShareOfPay = 0.125
    member_cap: ShareOfPay = 0.09
    cola_cap: Rate = 0.03
    """The COLA is inflation up to this. The liability is taken to include it."""
    floor: Floor = "normal_cost"

    def terms(self, setting: Setting) -> list[float | Floats]:
        plan = setting.plan
        own = self.employer_share, self.employer_cap, self.member_cap, self.cola_cap
        return [*super().terms(setting), *own, plan.member_rate, min(plan.inflation_rate, self.cola_cap)]

    def remarks(self, setting: Setting) -> list[Remark]:
        schedule, plan = setting.promises, setting.plan
        payment = (schedule.liability[0] - plan.assets_usd) * np.ravel(self.payment_per_dollar(setting, schedule))[0]
        needed, cap = (schedule.normal_cost[0] + payment) / plan.payroll_usd, self.employer_cap + self.member_cap
        found = [Remark(f"takes the liability to include a COLA of {min(plan.inflation_rate, self.cola_cap):.2%}")]
        if needed > cap:
            text = (
                f"the actuarial rate starts at {needed:.1%}, above the caps' {cap:.1%}; see employer_cap and member_cap"
            )
            found.append(Remark(text))
        return [*super().remarks(setting), *found]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        """A COLA is cut by just enough to lower the liability by the contribution that the caps hold back.

        What was withheld is restored first, out of the room under the caps, before rates fall.
        """
        actuarial_rate(terms, year, paths)
        share, employer_cap, member_cap, cola_cap, member_base, assumed = terms[OWN_TERMS:]
        memory, first = paths.memory, year.number == 0
        per_rate, run_off = year.payroll * year.flow_interest, 1 + year.rate - year.payout * year.flow_interest
        for i in range(LANES):
            needed = paths.contribution_rate[i]
            base = needed if first else memory[_BASE, i]
            member = min(max(member_base + (1 - share) * (needed - base), 0.0), max(needed, 0.0))
            employer = needed - member
            excess = max(employer - employer_cap, 0.0) + max(member - member_cap, 0.0)
            employer, member = min(employer, employer_cap), min(member, member_cap)
            room = min((employer_cap - employer) / max(share, 1e-9), (member_cap - member) / max(1 - share, 1e-9))

            retired = max((year.retired_liability + paths.extra_liability[i]) * run_off, 1e-9 * year.liability)
            full = min(max(paths.inflation[i], 0.0), cola_cap)
            cut = min(excess * per_rate, retired * full / (1 + assumed))
            restored = min(memory[_WITHHELD, i] * run_off, room * per_rate)
            cola = full + (restored - cut) / retired * (1 + assumed)

            employer, member = employer + share * restored / per_rate, member + (1 - share) * restored / per_rate
            paths.contribution_rate[i], paths.extra_cola[i] = employer + member, (1 + cola) / (1 + assumed) - 1
            memory[_WITHHELD, i], memory[_BASE, i] = memory[_WITHHELD, i] * run_off + cut - restored, base
            memory[_EMPLOYER, i], memory[_MEMBER, i], memory[_COLA, i] = employer, member, cola
            memory[_AT_CAP, i] = excess > 0


@dataclass(frozen=True)
class Withdrawal:
    """Dollars. `payment` falls due at the start of each year."""

    allocated: float
    credited: float
    liability: float
    payment: float


def withdrawal_liability(
    plan: Plan, payroll: float, *, paid_since: float = 0.0, future_payments: float = 0.0, years: int = 10
) -> Withdrawal:
    """The share of the unfunded liability that goes with the withdrawing `payroll` (section 4.2.4).

    It is credited with the present values of its payments on that liability: those since the valuation, and those
    still to come on the members who stay. The rest is paid off within ten years at the assumed return.
    """
    if not 0 < payroll <= plan.payroll_usd:
        raise InputError(f"the withdrawing payroll must be above 0 and at most the plan's {plan.payroll_usd:,.0f}")
    if not 1 <= years <= 10 or min(paid_since, future_payments) < 0:
        raise InputError("a withdrawal is paid off in 1 to 10 years, and its credits cannot be negative")
    allocated = max(plan.liability_usd - plan.assets_usd, 0.0) * payroll / plan.payroll_usd
    owed = max(allocated - paid_since - future_payments, 0.0)
    return Withdrawal(allocated, paid_since + future_payments, owed, amortize(owed, years, rate=plan.assumed_return))


POLICIES = {"maine": Maine()}
