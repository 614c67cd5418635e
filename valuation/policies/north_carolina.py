"""North Carolina's employer contribution rate policy of 2016, as PERC (2021) describes it."""

from pydantic import Field

from models.projections import Rate
from valuation.curves import Floats
from valuation.policies.amortization import OWN_MEMORY, OWN_TERMS, Amortization, actuarial_rate
from valuation.projection.policy import LANES, Paths, Remark, Setting, Year, rule
from valuation.projection.promises import promises

_RATE, _CEILING = range(OWN_MEMORY, OWN_MEMORY + 2)


class NorthCarolina(Amortization):
    """The rate rises every year, but stays between the actuarial rates at the assumed and the risk-free return."""

    reports = {"risk_free_cost": _CEILING}  # noqa: RUF012

    rise: float = Field(0.0035, ge=0, le=0.05)
    risk_free_rate: Rate = 0.04

    def terms(self, setting: Setting) -> list[float | Floats]:
        """The ceiling amortizes the risk-free debt afresh each year, on market assets."""
        safe = promises(setting.plan, setting.simulation.years, self.risk_free_rate)
        return [
            *super().terms(setting),
            setting.plan.contribution_rate,
            self.rise,
            safe.normal_cost,
            safe.liability[:-1],
            setting.promises.payout / safe.payout,
            self.payment_per_dollar(setting, safe),
        ]

    def remarks(self, setting: Setting) -> list[Remark]:
        text = f"the ceiling is the cost at a risk-free rate of {self.risk_free_rate:.2%}; see risk_free_rate"
        return [*super().remarks(setting), Remark(text)]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        actuarial_rate(terms, year, paths)
        today, rise, normal_cost, liability, extra_at_safe_rate, per_dollar = terms[OWN_TERMS:]
        for i in range(LANES):
            unfunded = liability + extra_at_safe_rate * paths.extra_liability[i] - paths.assets[i]
            ceiling = (normal_cost + unfunded * per_dollar) / year.payroll
            risen = (paths.memory[_RATE, i] if year.number else today) + rise
            paths.contribution_rate[i] = paths.memory[_RATE, i] = max(min(risen, ceiling), paths.contribution_rate[i])
            paths.memory[_CEILING, i] = ceiling


POLICIES = {"north_carolina": NorthCarolina()}
