"""What a funding policy is: typed parameters, and a rule that sets one year's contributions on a block of paths."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Protocol

from models.parameters import Parameters
from models.projections import Plan, Simulation
from valuation._jit import kernel
from valuation.curves import Floats
from valuation.projection.promises import Promises
from valuation.projection.vectors import WIDTH

# The paths that advance together: few enough to stay in the first-level cache, and a whole number of vectors.
LANES = 288
MEMORY_ROWS = 10
HISTORY_ROWS = 70
HISTORY_SHAPE = LANES // WIDTH, HISTORY_ROWS * WIDTH

# Without reference counts and checks for division by zero, the loops over paths compile to vector instructions.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nnan", "nsz"}, "_nrt": False}
rule = kernel(**_OPTIONS)
# For what is done inside such a loop.
inlined = kernel(**_OPTIONS, forceinline=True)
# For a function that takes a rule: written out in its caller, which can then be cached.
expanded = kernel(**_OPTIONS, inline="always")


class Year(Protocol):
    """One year of the schedule of promises, in dollars. Liabilities stand at its start."""

    number: int
    """0 for the first."""
    payroll: float
    benefits: float
    normal_cost: float
    liability: float
    retired_liability: float
    rate: float
    flow_interest: float
    payout: float


class Paths(Protocol):
    """A block of `LANES` paths. Dollars are deflated by the inflation that the plan did not expect."""

    assets: Floats
    extra_liability: Floats
    """What past COLAs, inflation and surprises have added to the scheduled liability, all of it owed to retirees."""
    gain: Floats
    """Last year's investment income above the discount rate."""
    memory: Floats
    """`MEMORY_ROWS` rows that are the rule's own. They start at 0."""
    history: Floats
    """For each vector of paths, room for `HISTORY_ROWS` vectors more. They start with any finite values."""
    contribution_rate: Floats
    """The rule must set this."""

    # The rest are only for a policy that `moves_benefits`.
    inflation: Floats
    """This year's."""
    growth: Floats
    """What a dollar in the fund became last year."""
    paid_share: Floats
    """The share of this year's benefits that is paid; the rest is never made up. Starts at 1."""
    extra_cola: Floats
    """The lasting rise in pensions at the end of this year, beyond the one that the liability assumes."""
    linked_liability: Floats
    """The part of the liability that earns the fund's return this year, not the discount rate. Starts at 0."""


@dataclass(frozen=True, eq=False)
class Setting:
    """What a policy knows before the first year."""

    plan: Plan
    simulation: Simulation
    promises: Promises
    mean_return: float


@dataclass(frozen=True)
class Remark:
    text: str
    diverges: bool = False


class Policy(Parameters):
    """Subclass this in a new file of `valuation.policies`, and list named instances there as `POLICIES`."""

    moves_benefits: ClassVar[bool] = False
    reports: ClassVar[Mapping[str, int]] = {}
    """The policy's own measures, each with its row of `Paths.memory`."""

    fused: ClassVar[Mapping[Any, Callable[..., None]]] = {}
    """Optional, for speed: by `decide`, a kernel with the same rule compiled in. See `fused.run_fused`."""

    @staticmethod
    def decide(terms: Floats, year: Year, paths: Paths) -> None:
        """The rule, compiled with `@rule`."""
        raise NotImplementedError

    def terms(self, setting: Setting) -> Sequence[float | Floats]:
        """The numbers that the rule needs: each a constant, or an array with one value a year."""
        raise NotImplementedError

    def remarks(self, setting: Setting) -> list[Remark]:
        """What a reader of the results must know, above all that the rule diverges."""
        return []


Floor = Literal["normal_cost", "member_rate", "zero", "none"]
# Finite, because rules are compiled on the promise that no value is infinite or NaN.
UNBOUNDED = 1e100


def floor_rate(floor: Floor, setting: Setting) -> float | Floats:
    """The least that is contributed, as a share of pay. With no floor, a surplus is refunded."""
    if floor == "normal_cost":
        return setting.promises.normal_cost / setting.promises.payroll
    return {"member_rate": setting.plan.member_rate, "zero": 0.0, "none": -UNBOUNDED}[floor]
