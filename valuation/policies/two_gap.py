"""The two-gap rule of Costrell and McGee, "Economics of Sustainable Public Pension Funding"."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from valuation.curves import Floats
from valuation.projection.policy import LANES, Floor, Paths, Policy, Remark, Setting, Year, floor_rate, rule
from valuation.steady_state import GammaBounds, gamma_bounds

_NEXT_RATE = 0


class TwoGap(Policy):
    """Contributions close the gaps to their steady rate and to a target for assets."""

    target_funded_ratio: float = Field(1.0, ge=0, le=3)
    target_assets: float | None = Field(None, ge=0, le=100)
    """A target in years of pay, instead of one for the funded ratio."""
    beta: float = Field(0.5, gt=0, le=1)
    """The share of the contribution gap that is closed each year."""
    gamma: float | None = Field(None, ge=0, le=2)
    """The share of the asset gap that is added each year. By default the largest that does not oscillate."""
    floor: Floor = "member_rate"

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.target_assets is not None and "target_funded_ratio" in self.model_fields_set:
            raise ValueError("give target_funded_ratio or target_assets, not both")
        return self

    def bounds(self, setting: Setting) -> GammaBounds:
        return gamma_bounds(self.beta, setting.mean_return, setting.plan.payroll_growth, _flow_interest(setting))

    def terms(self, setting: Setting) -> list[float | Floats]:
        """While the plan matures the target moves, and the steady rate includes what it takes to follow it."""
        schedule, growth = setting.promises, 1 + setting.plan.payroll_growth
        payroll = np.append(schedule.payroll, schedule.payroll[-1] * growth)
        target = (
            self.target_funded_ratio * schedule.liability
            if self.target_assets is None
            else self.target_assets * payroll
        )
        saving = (target[1:] - target[:-1] * (1 + setting.mean_return)) / _flow_interest(setting)
        return [
            setting.plan.contribution_rate,
            self.beta,
            self.bounds(setting).border if self.gamma is None else self.gamma,
            (schedule.benefits + saving) / schedule.payroll,
            target[:-1],
            self.target_funded_ratio if self.target_assets is None else 0.0,
            floor_rate(self.floor, setting),
        ]

    def remarks(self, setting: Setting) -> list[Remark]:
        bounds = self.bounds(setting)
        gamma = bounds.border if self.gamma is None else self.gamma
        regime = bounds.regime(gamma)
        advice = (
            f"it converges from {max(bounds.least, 0):.4f} to {bounds.greatest:.4f}, "
            f"and {bounds.border:.4f} is suggested"
            if bounds.least < bounds.greatest
            else "no gamma converges with so small a beta"
        )
        diverges = regime.endswith("divergence")
        return [Remark(f"{'diverges: ' if diverges else ''}gamma {gamma:.4f} gives {regime}; {advice}", diverges)]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        """c' = c + β·(c* − c) + γ·(a* − a) (equation 2). The first year keeps today's rate."""
        today, beta, gamma, steady, target, funded_ratio, floor = terms
        first, payroll, payout = year.number == 0, year.payroll, year.payout
        for i in range(LANES):
            rate = today if first else paths.memory[_NEXT_RATE, i]
            extra = paths.extra_liability[i]
            rate_gap, asset_gap = (
                steady + (1 - funded_ratio) * payout * extra / payroll - rate,
                target - paths.assets[i],
            )
            step = beta * rate_gap + gamma * (asset_gap + funded_ratio * extra) / payroll
            paths.contribution_rate[i], paths.memory[_NEXT_RATE, i] = rate, max(rate + step, floor)


def _flow_interest(setting: Setting) -> float:
    return 1 + setting.promises.invested * setting.mean_return


POLICIES = {"two_gap": TwoGap()}
