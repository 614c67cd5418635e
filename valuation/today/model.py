"""The fitted numbers of a roll. They are plain dataclasses because `value` cannot wait for pydantic to load."""

from dataclasses import dataclass
from typing import Any, Self

from valuation.today.ranges import Errors, Spread

# Each class's share of each of FACTORS. They are stated, not fitted: twenty years hold too few market cycles, and
# fitted ones do worse on later years. Only those of `bonds_before` are scaled, by the fitted `late_rate_effect`.
CLASS_LOADINGS = {
    "stocks": (0.65, 0.35, 0, 0, 0, 0, 0),
    "bonds": (0.05, 0, 0.9, 0, 0, 0, 0),
    "real_estate": (0, 0, 0.1, 0.15, 0.35, 1, 0),
    "private_equity": (0, 0, 0, 0.6, 0.4, 0.5, 0),
    "other": (0.25, 0.1, 0.1, 0.05, 0, 0, 0),
    "cash": (0, 0, 0, 0, 0, 0, 0),
}
# The ways in which a plan's returns stray from what its mix implies, each of about the size that is usual.
TILTS = {
    "more_stocks": (0.026, 0.014, 0, 0, 0, 0, 0),
    "more_at_home": (0.05, -0.05, 0, 0, 0, 0, 0),
    "longer_bonds": (0, 0, 0.1, 0, 0, 0, 0),
    "later_appraisals": (-0.026, -0.014, 0, 0.024, 0.016, 0, 0),
    "skill": (0, 0, 0, 0, 0, 0, 0.003),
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
    late_rate_effect: float
    """How much of what bonds earned one to two years before shows in the appraisals of real estate."""
    habits: dict[str, Habit]
    """The growth of each flow, the liability's drift, and the return that the indices leave unexplained."""
    size_effect: float
    """The yearly return that a plan gains with each unit of the logarithm of its size."""
    unforeseen_contributions: float
    """By what share contributions exceed their steady level, with one-off payments such as pension bonds."""
    usual_flows: dict[str, float]
    """Shares that stand in for a pension plan's missing flows."""
    errors: Errors

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        habits = {name: Habit(**habit) for name, habit in stored["habits"].items()}
        errors: dict[str, Any] = {
            name: Spread(**part) if isinstance(part, dict) else part for name, part in stored["errors"].items()
        }
        parts: dict[str, Any] = stored | {"habits": habits, "errors": Errors(**errors)}
        return cls(**parts)
