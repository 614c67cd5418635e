"""Maine's old corridor method: Matheson and Kalwarski, "Multiple Employer Pension Plan Risk-Sharing Model", 3.6.1."""

from typing import Self

from pydantic import Field, model_validator

from valuation.curves import Floats
from valuation.policies.amortization import OWN_MEMORY, OWN_TERMS, Amortization, actuarial_rate, smoothed_funded_ratio
from valuation.projection.policy import LANES, Paths, Setting, Year, rule

_RATE = OWN_MEMORY


class Corridor(Amortization):
    """The rate stands still inside a corridor of funded ratios, and outside it creeps towards the actuarial rate."""

    lower: float = Field(0.9, ge=0, le=3)
    upper: float = Field(1.3, ge=0, le=3)
    speed: float = Field(0.1, gt=0, le=1)
    """The share of the gap that a year closes."""

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.lower > self.upper:
            raise ValueError("lower is above upper")
        return self

    def terms(self, setting: Setting) -> list[float | Floats]:
        return [*super().terms(setting), setting.plan.contribution_rate, self.lower, self.upper, self.speed]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        actuarial_rate(terms, year, paths)
        today, lower, upper, speed = terms[OWN_TERMS:]
        for i in range(LANES):
            rate = paths.memory[_RATE, i] if year.number else today
            if not lower <= smoothed_funded_ratio(terms, year, paths, i) <= upper:
                rate += speed * (paths.contribution_rate[i] - rate)
            paths.contribution_rate[i] = paths.memory[_RATE, i] = rate


POLICIES = {"corridor": Corridor()}
