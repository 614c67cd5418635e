"""What a report's accounts carry for pensions or for OPEB."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Balance:
    """In dollars, with assets negative."""

    page: int
    unit: int
    lines: tuple[int, ...]
    """The government's own amounts: one for each line that prints one."""
    of_units: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The same for each column of component units, by its heading."""
    place: str = "statement of net position"
    is_complete: bool = True
    """False if lines may have been missed or mistaken, so that it can bear rows out but not contradict them."""

    @property
    def total(self) -> int:
        return sum(self.lines)

    @property
    def gross(self) -> int:
        """What differences are measured against, since an asset may cancel a liability."""
        return sum(map(abs, self.lines))
