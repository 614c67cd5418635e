"""A published figure."""

from collections.abc import Callable
from dataclasses import dataclass

from warehouse.reader import Warehouse


class MissingData(Exception):
    """The warehouse lacks what a figure needs. The figure is skipped, with this message as the reason."""


@dataclass(frozen=True)
class Figure:
    """Give `from_paper` if the paper's own numbers suffice, or `from_warehouse` if real data is needed."""

    id: str
    description: str
    published: float
    tolerance: float
    from_paper: Callable[[], float] | None = None
    from_warehouse: Callable[[Warehouse], float] | None = None
    remark: str = ""
    """The cause of a known miss, or what a reader should know about the comparison."""
