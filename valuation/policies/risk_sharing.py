"""Sharing deficits and surpluses between contributions and pensions: Ma, "Funding of Public Sector Pension Plans"."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.errors import InputError
from models.projections import Plan, Share, ShareOfPay, Simulation
from valuation.curves import Floats
from valuation.projection.policy import LANES, UNBOUNDED, Floor, Paths, Policy, Remark, Setting, Year, floor_rate, rule
from valuation.projection.promises import promises
from valuation.projection.results import Case, funded_percentiles

# A margin that depends on the balance ratio is found at these, and interpolated.
_RATIOS = (0.6, 0.8, 1.0, 1.2, 1.4)
_MARGIN_PATHS = 20_000
_BY_LIABILITY = -1.0


@rule
def _adjustments(
    terms: Floats, assets: float, liability: float, retired: float, future_pay: float
) -> tuple[float, float]:
    """What is added to the contribution rate, and to pensions as a share of their target."""
    share, band, rate_limit, pension_limit = terms[0], terms[1], terms[2], terms[3]
    deficit = liability - assets if abs(assets - liability) >= band * liability else 0.0
    share = 1 - retired / liability if share == _BY_LIABILITY else share
    rate, pension = share * deficit / future_pay, (share - 1) * deficit / max(retired, 1e-9 * liability)
    return min(max(rate, -rate_limit), rate_limit), min(max(pension, -pension_limit, -1.0), pension_limit)


class RiskSharing(Policy):
    """The imbalance is spread afresh each year over today's members' careers and pensioners' lives."""

    moves_benefits = True

    active_share: Share | Literal["liability"] = 0.5
    """The part borne by contributions: a share, or in proportion to the active members' liability."""
    limit: float | None = Field(None, gt=0, le=1)
    """The largest change, as a share of the target contribution or pension."""
    band: float = Field(0.0, ge=0, lt=1)
    """Nothing is adjusted while the balance ratio is within this of 1."""
    margin: ShareOfPay = 0.0
    """A fixed contribution margin."""
    margin_target: float | None = Field(None, gt=0, le=2)
    """Instead, set the margin each year so as to reach this balance ratio with 95% confidence in `margin_years`."""
    margin_years: int = Field(18, ge=1, le=50)
    floor: Floor = "none"

    @model_validator(mode="after")
    def _one_margin(self) -> Self:
        if self.margin and self.margin_target:
            raise ValueError("give margin or margin_target, not both")
        if "margin_years" in self.model_fields_set and not self.margin_target:
            raise ValueError("margin_years has no effect without margin_target")
        return self

    def sharing_terms(self, target_rate: float | Floats) -> list[float | Floats]:
        share = _BY_LIABILITY if self.active_share == "liability" else self.active_share
        return [share, self.band, self.limit * target_rate if self.limit else UNBOUNDED, self.limit or UNBOUNDED]

    def terms(self, setting: Setting) -> list[float | Floats]:
        schedule = setting.promises
        margins = [self._margin_at(ratio, setting) if self.margin_target else self.margin for ratio in _RATIOS]
        sharing = self.sharing_terms(schedule.normal_cost / schedule.payroll)
        return [*sharing, schedule.future_pay_years, floor_rate(self.floor, setting), *margins]

    def remarks(self, setting: Setting) -> list[Remark]:
        schedule = setting.promises
        retired = schedule.retired_liability[0] / schedule.liability[0]
        share = 1 - retired if self.active_share == "liability" else self.active_share
        repaid = (share / schedule.future_pay_years + (1 - share) * schedule.payout) * schedule.flow_interest
        lead = setting.mean_return - setting.plan.payroll_growth
        if lead > repaid:
            return [Remark("diverges: a gain or a loss outgrows payroll faster than it is shared out", diverges=True)]
        if self.limit and lead > 0:
            return [Remark("diverges on the paths where a gain or a loss outruns the limit", diverges=True)]
        return []

    def _margin_at(self, ratio: float, setting: Setting) -> float:
        assert self.margin_target
        plan = setting.plan.model_copy(update={"assets_usd": ratio * setting.promises.liability[0]})
        # The actuary who sets the margin does not know the given years.
        unknown = {
            name: getattr(setting.simulation, name).model_copy(update={"given": ()})
            for name in ("returns", "inflation")
        }
        simulation = setting.simulation.model_copy(
            update=unknown | {"years": self.margin_years, "paths": _MARGIN_PATHS}
        )
        without = self.model_copy(update={"margin_target": None})
        return contribution_margin(Case(plan, without, simulation), self.margin_target).margin

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        future_pay, floor, target = terms[4] * year.payroll, terms[5], year.normal_cost / year.payroll
        for i in range(LANES):
            liability = year.liability + paths.extra_liability[i]
            retired = year.retired_liability + paths.extra_liability[i]
            rate, pension = _adjustments(terms, paths.assets[i], liability, retired, future_pay)
            place, margin = (paths.assets[i] / liability - _RATIOS[0]) / (_RATIOS[1] - _RATIOS[0]), terms[6]
            for step in range(len(_RATIOS) - 1):
                margin += (terms[7 + step] - terms[6 + step]) * min(max(place - step, 0.0), 1.0)
            paths.contribution_rate[i], paths.paid_share[i] = max(target + rate + margin, floor), 1 + pension


@dataclass(frozen=True)
class Margin:
    """Table 4: the funded ratio that a bad outcome leaves, and the level share of pay that would make it good."""

    funded_ratio: float
    shortfall: float
    value_at_risk: float
    margin: float


def contribution_margin(case: Case, target: float = 0.9, confidence: float = 0.95) -> Margin:
    """The margin that lifts the funded ratio to `target` by the end of the case's years, with that confidence."""
    if not 0.5 <= confidence < 1 or not target > 0:
        raise InputError(
            f"confidence must be from 0.5 to below 1 and the target above 0 (found {confidence}, {target})"
        )
    plan, years = case.plan, case.simulation.years
    schedule = promises(plan, years, case.simulation.discount_rate)
    ratio = float(funded_percentiles([case], (100 * (1 - confidence),))[0][-1, 0])
    shortfall = max(target - ratio, 0.0) * schedule.liability[-1]
    at_risk = shortfall * (1 + schedule.rate) ** -years
    return Margin(
        ratio, shortfall, at_risk, at_risk / (plan.payroll_usd * schedule.annuity(years, plan.payroll_growth))
    )


@dataclass(frozen=True)
class BalanceSheet:
    """Tables 6 and 7. Without the plan's past service liability, all of the active members' stands under it."""

    fund: float
    retired_liability: float
    past_service_liability: float
    future_service_liability: float
    contribution_asset: float = 0.0
    pension_adjustment: float = 0.0

    @property
    def liabilities(self) -> float:
        active = self.past_service_liability + self.future_service_liability
        return self.retired_liability + active + self.pension_adjustment

    @property
    def deficit(self) -> float:
        return self.liabilities - self.fund - self.contribution_asset

    @property
    def balance_ratio(self) -> float:
        return (self.fund + self.contribution_asset) / self.liabilities


def balance_sheets(
    plan: Plan, policy: RiskSharing, simulation: Simulation | None = None
) -> tuple[BalanceSheet, BalanceSheet]:
    """The actuarial balance sheet before and after the policy's balancing measures."""
    rate = simulation.discount_rate if simulation else None
    schedule = promises(plan, 1, rate)
    liability, retired = float(schedule.liability[0]), float(schedule.retired_liability[0])
    past = plan.past_service_liability_usd
    past = liability - retired if past is None or schedule.rate != plan.discount_rate else past
    before = BalanceSheet(plan.assets_usd, retired, past, liability - retired - past)
    future_pay = schedule.future_pay_years * plan.payroll_usd
    terms = np.array(policy.sharing_terms(schedule.normal_cost[0] / plan.payroll_usd))
    rise, pension = _adjustments(terms, plan.assets_usd, liability, retired, future_pay)
    return before, replace(before, contribution_asset=rise * future_pay, pension_adjustment=pension * retired)


POLICIES = {
    "rs1": RiskSharing(active_share=1),
    "rs2": RiskSharing(active_share=0),
    "rs3": RiskSharing(),
    "rs4": RiskSharing(limit=0.15),
    "am3": RiskSharing(active_share=1),
    "balance": RiskSharing(active_share="liability", band=0.05),
}
