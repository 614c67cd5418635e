"""The fitted numbers of a roll. They are plain dataclasses because `value` cannot wait for pydantic to load."""

from dataclasses import dataclass
from typing import Any, Self

from valuation.today.ranges import Errors, Spread

ASSET_CLASSES = ("stocks", "bonds", "real_estate", "private_equity", "other", "cash")
LONGEST_SILENCE_YEARS = 6


@dataclass(frozen=True)
class Habit:
    """A plan's expected yearly rate of something: `usual` + `persistence` · (its own past rate − `usual`)."""

    usual: float
    persistence: float


@dataclass(frozen=True)
class RollModel:
    fitted_through: int
    loadings: dict[str, list[float]]
    """For each of `ASSET_CLASSES`, its loading on each of `FACTORS`."""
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
