"""The fitted numbers of a roll. They are plain dataclasses because `value` cannot wait for pydantic to load."""

from dataclasses import dataclass
from typing import Any, Self

from valuation.today.ranges import Errors, Spread

# Each class's share of each of FACTORS. They are stated, not fitted: twenty years hold too few market cycles, and
# fitted ones did worse on later years.
CLASS_LOADINGS = {
    "stocks": (0.65, 0.35, 0, 0, 0, 0),
    "bonds": (0.05, 0, 0.9, 0, 0, 0),
    "real_estate": (0, 0, 0.1, 0.15, 0.35, 0),
    "private_equity": (0, 0, 0, 0.6, 0.4, 0),
    "other": (0.25, 0.1, 0.1, 0.05, 0, 0),
    "cash": (0, 0, 0, 0, 0, 0),
}
ASSET_CLASSES = tuple(CLASS_LOADINGS)
LONGEST_SILENCE_YEARS = 6


@dataclass(frozen=True)
class Habit:
    """A plan's expected yearly rate of something: `usual` + `persistence` · (its own past rate − `usual`)."""

    usual: float
    persistence: float


@dataclass(frozen=True)
class RollModel:
    fitted_through: str
    usual_mix: dict[str, float]
    habits: dict[str, Habit]
    """The growth of each flow, the liability's drift, and the return that the indices leave unexplained."""
    usual_flows: dict[str, float]
    """Shares that stand in for a pension plan's missing flows."""
    errors: Errors

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        habits = {name: Habit(**habit) for name, habit in stored["habits"].items()}
        errors = {name: Spread(**part) if isinstance(part, dict) else part for name, part in stored["errors"].items()}
        return cls(**stored | {"habits": habits, "errors": Errors(**errors)})
