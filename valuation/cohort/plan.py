"""A plan as the cohort model sees it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from models.cohort import Assumptions
from valuation.cohort.careers import Careers, careers
from valuation.cohort.indexation import cola_rate
from valuation.cohort.members import Members
from valuation.cohort.mortality import Mortality
from valuation.curves import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    members: Members
    assumptions: Assumptions
    mortality: Mortality
    rate_tables: dict[str, Floats] = field(default_factory=dict)
    """The plan's own `pay_growth`, `termination` or `retirement` by [age, service]; see `careers`."""
    benefit_scale: float = 1.0
    """Multiplies every benefit of the active and deferred members. A fit sets it."""
    future_service_scale: float = 1.0
    """Multiplies, besides, the benefits that entry age normal assigns to service still to come. A fit sets it."""

    @cached_property
    def careers(self) -> Careers:
        return careers(self.assumptions, **self.rate_tables)

    @property
    def cola_rate(self) -> float:
        return cola_rate(self.assumptions.cola, self.assumptions.inflation)

    def at_inflation(self, inflation: float) -> Self:
        """The plan if prices rise by `inflation`. Pay follows, and so does a COLA that is linked to prices."""
        tables = dict(self.rate_tables)
        if "pay_growth" in tables:
            tables["pay_growth"] = tables["pay_growth"] + inflation - self.assumptions.inflation
        return replace(self, assumptions=self.assumptions.changed(inflation=inflation), rate_tables=tables)
