"""A scenario file of `pensionmark project`."""

from typing import Any

from pydantic import Field

from models.projections import Simulation


class Scenario(Simulation):
    """The simulation's settings, and what to run with them. Each table is checked by the part that it describes."""

    description: str = ""
    plans: tuple[str, ...] = ()
    """Model plans, plans of the warehouse, states, or US."""
    plan: dict[str, Any] = Field(default_factory=dict)
    """Inputs that replace those of each of `plans`; without `plans`, a whole plan."""
    policy: tuple[dict[str, Any], ...] = ()
    """Each has a `name`, perhaps a `label`, and any of that policy's parameters."""
    history: int | None = Field(None, ge=1900, le=2200)
    """Replay each plan's own returns from this fiscal year on."""
    grid: dict[str, Any] = Field(default_factory=dict)
    """Lists of values for other keys. Every combination is run."""
    analysis: dict[str, Any] = Field(default_factory=dict)
    """A `name`, and any of that analysis's parameters."""
