"""Pay-as-you-go."""

from valuation.curves import Floats
from valuation.projection.policy import LANES, Paths, Policy, Setting, Year, rule


class PayAsYouGo(Policy):
    """Contributions equal the year's benefits."""

    spend_fund: bool = False
    """Contribute nothing until the fund is gone. Otherwise it is left to grow."""

    def terms(self, setting: Setting) -> list[float]:
        return [0.0 if self.spend_fund else 1.0]

    @staticmethod
    @rule
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        (covered,) = terms
        for i in range(LANES):
            paths.contribution_rate[i] = (
                covered * (year.benefits + year.payout * paths.extra_liability[i]) / year.payroll
            )


POLICIES = {"pay_as_you_go": PayAsYouGo()}
