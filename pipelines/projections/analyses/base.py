"""What an analysis is: typed parameters, the scenario's keys that it uses, and rows out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import ClassVar

from models.errors import InputError
from models.parameters import Parameters
from pipelines.core.scenarios import leaves
from pipelines.projections.rows import Row
from pipelines.projections.study import STANDARD_POLICIES, Run, Study
from valuation.projection.results import Projection

PLAN = ("plans", "plan", "grid")
PATHS = ("paths", "seed", "returns")
SIMULATED = (*PLAN, *PATHS, "policy", "years", "inflation", "discount_rate", "history")
MOST_SIDE_BY_SIDE = 4
THRESHOLDS = ("funded_threshold", "contribution_threshold")


class Unit(Enum):
    """What a column's values are."""

    TEXT = auto()
    MEASURE = auto()
    YES_OR_NO = auto()
    SHARE = auto()
    RATE = auto()
    DOLLARS = auto()
    DOLLARS_OR_SHARE = auto()
    AMOUNT = auto()
    MULTIPLE = auto()
    COEFFICIENT = auto()
    ANY_NUMBER = auto()


Columns = Mapping[str, tuple[str, Unit]]


@dataclass(frozen=True)
class Report:
    """`rows` hold everything, for programs. People see `columns`: each with its heading and unit."""

    rows: list[Row]
    columns: Columns
    notes: list[str] = field(default_factory=list)
    projections: list[tuple[Run, Projection]] = field(default_factory=list)
    measures: tuple[str, ...] = ()
    """Those of `projections` that a chart shows."""
    side_by_side: bool = False
    """Each row is shown as a column, so that its headings can be spelt out."""


class Analysis(Parameters):
    uses: ClassVar[tuple[str, ...]] = ()
    """The scenario's keys, or tables of them, that matter here. Any other is refused."""
    policies: ClassVar[tuple[str, ...]] = STANDARD_POLICIES
    """Those that are run if the scenario names none."""
    defaults: ClassVar[Mapping[str, object]] = {}
    has_chart: ClassVar[bool] = False

    def study(self, asked: Study) -> Study:
        """The study as this analysis runs it."""
        given = {key: value for key, value in asked.values.items() if key not in ("analysis", "description", "grid")}
        for key, _ in (*leaves(given), *leaves(asked.scenario.grid)):
            if not any(f"{key}.".startswith(f"{used}.") for used in self.uses):
                used = ", ".join(self.uses) or "only its own parameters"
                raise InputError(f"{asked.where}: {key} has no effect on this analysis, which uses {used}")
        if asked.scenario.grid and "grid" not in self.uses:
            raise InputError(f"{asked.where}: this analysis takes no grid")
        return replace(asked, values={**self.defaults, **asked.values}, default_policies=self.policies)

    def report(self, study: Study) -> Report:
        raise NotImplementedError

    def key(self, run: Run) -> Row:
        """The columns that tell one run's rows from another's."""
        key = {"plan_id": run.start.plan_id, "plan_name": run.start.name, "fiscal_year": run.start.fiscal_year}
        return key | ({"policy": run.label} if "policy" in self.uses else {}) | dict(run.point)
