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
        text = "diverges: nothing corrects a gain or a loss, so the outcomes spread ever wider"
        return [Remark(text, diverges=True)] if setting.mean_return > setting.plan.payroll_growth else []

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        (rate,) = terms
        for i in range(LANES):
            paths.contribution_rate[i] = rate


POLICIES = {"fixed": FixedRate()}
