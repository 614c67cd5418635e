"""A fixed contribution rate."""

from models.projections import ShareOfPay
from valuation.curves import Floats
from valuation.projection.policy import LANES, Paths, Policy, Remark, Setting, Year, rule


class FixedRate(Policy):
    """The same share of pay every year, whatever the fund does."""

    rate: ShareOfPay | None = None
    """By default today's."""

    def terms(self, setting: Setting) -> list[float]:
        return [setting.plan.contribution_rate if self.rate is None else self.rate]

    def remarks(self, setting: Setting) -> list[Remark]:
        """Costrell and McGee, "Economics of Sustainable Public Pension Funding": a − a* grows by R/G a year."""
        drift = (1 + setting.mean_return) / (1 + setting.plan.payroll_growth) - 1
        text = f"diverges: nothing corrects a gain or a loss, which grows {drift:.1%} a year faster than payroll"
        return [Remark(text, diverges=True)] if drift > 0 else []

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        (rate,) = terms
        for i in range(LANES):
            paths.contribution_rate[i] = rate


POLICIES = {"fixed": FixedRate()}
