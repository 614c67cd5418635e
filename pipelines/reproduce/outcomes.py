"""Recomputes every published figure."""

from contextlib import nullcontext
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Literal

from pipelines.reproduce import figures
from pipelines.reproduce.figure import Figure, MissingData
from pipelines.reproduce.standing import BACKED_OUT, KNOWN_MISSES
from warehouse.reader import Warehouse


@dataclass(frozen=True)
class Outcome:
    id: str
    published: float
    computed: float | None
    status: Literal["ok", "missed", "skipped"]
    tolerance: float
    description: str
    remark: str
    is_independent: bool
    """False if an input or the method was backed out of the published figure."""

    @property
    def is_lost(self) -> bool:
        return self.status == "missed" and self.id not in KNOWN_MISSES


def all_figures() -> list[Figure]:
    modules = (import_module(f"{figures.__name__}.{found.name}") for found in iter_modules(figures.__path__))
    return [figure for module in modules for figure in module.FIGURES]


def outcomes(warehouse: Path) -> list[Outcome]:
    """Figures that need real data are skipped if the warehouse does not exist, or holds only the sample."""
    with Warehouse(warehouse) if warehouse.exists() else nullcontext() as opened:
        real = opened if opened and not opened.is_sample else None
        return [_outcome(figure, real) for figure in all_figures()]


def _outcome(figure: Figure, warehouse: Warehouse | None) -> Outcome:
    status: Literal["ok", "missed", "skipped"]
    try:
        found = float(_compute(figure, warehouse))
    except MissingData as missing:
        computed, status, remark = None, "skipped", str(missing)
    else:
        computed = found
        status = "ok" if abs(found - figure.published) <= figure.tolerance else "missed"
        remark = BACKED_OUT.get(figure.id, figure.remark)
    terms = (figure.tolerance, figure.description, remark, figure.id not in BACKED_OUT)
    return Outcome(figure.id, figure.published, computed, status, *terms)


def _compute(figure: Figure, warehouse: Warehouse | None) -> float:
    if figure.from_paper:
        return figure.from_paper()
    if figure.from_warehouse and warehouse:
        return figure.from_warehouse(warehouse)
    raise MissingData("needs real filings in the warehouse")
