"""What every page of one release shares."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from models.bases import Basis
from warehouse.reader import Warehouse

Row = dict[str, Any]

_BASIS_NAMES = {
    "treasury": "Treasury yields",
    "tips": "Inflation-protected Treasuries",
    "corporate": "Corporate bonds",
    "real_plus_inflation": "2.5% plus inflation",
    "muni_tax_adjusted": "Municipal bonds, tax-adjusted",
    "fixed_4pct": "A flat 4%",
}
_COVERS_MOST = """SELECT count(DISTINCT state) >= 40 AND count(DISTINCT plan_id) >= 100
FROM restatements JOIN plans USING (plan_id) WHERE benefit = 'pension'"""
_SAFE_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9-]{0,99}")


@dataclass(frozen=True)
class Edition:
    """`credits` are by source. `url` is where the site is hosted, if known, and ends in a slash."""

    basis: str
    bases: Mapping[str, Basis] = field(hash=False)
    published_at: str
    version: str
    is_sample: bool
    is_national: bool
    credits: Mapping[str, str] = field(hash=False)
    url: str | None

    @property
    def nation(self) -> str:
        """What the total of all plans may be called."""
        return (
            "United States"
            if self.is_national
            else "Built-in sample"
            if self.is_sample
            else "All plans in this release"
        )

    @property
    def stamp(self) -> str:
        """Goes after the name of a script, so that a browser does not mix two releases."""
        return re.sub(r"\D", "", self.published_at)[:14]

    def credit(self, sources: Collection[str]) -> str:
        return " · ".join(credit for source, credit in self.credits.items() if source in sources)


class Page(NamedTuple):
    path: str
    template: str
    content: Row


def headline_basis(warehouse: Warehouse) -> str:
    """The Treasury curve, unless most filings have none on their date."""
    counts = dict(warehouse.rows("SELECT basis, count(*) FROM restatements WHERE in_totals GROUP BY basis")[1])
    return "treasury" if 2 * counts.get("treasury", 0) >= counts.get("fixed_4pct", 0) else "fixed_4pct"


def covers_most(warehouse: Warehouse) -> bool:
    """Whether the pension plans are most of the nation's."""
    return bool(warehouse.rows(_COVERS_MOST)[1][0][0])


def basis_name(basis: str) -> str:
    return _BASIS_NAMES.get(basis, basis)


def basis_order(basis: str) -> tuple[int, str]:
    return [*_BASIS_NAMES, basis].index(basis), basis


def valued(basis: str) -> str:
    """What follows "at" in a sentence about a headline figure."""
    return "market value" if basis == "treasury" else "a flat 4%"


def plan_path(plan_id: str) -> str:
    """Users can edit ids, so one that is not safe as a file name on every system gives way to its hash."""
    name = plan_id if _SAFE_NAME.fullmatch(plan_id) else "plan_" + hashlib.sha256(plan_id.encode()).hexdigest()[:16]
    return f"plans/{name}.html"


def state_path(state: str) -> str:
    return f"states/{state.lower()}.html"


def grouped(warehouse: Warehouse, key: str, query: str, parameters: Sequence[Any] = ()) -> dict[Any, list[Row]]:
    """The query's rows by their value of `key`; a value that has none gives an empty list."""
    return group(warehouse.records(query, parameters), key)


def group(rows: Sequence[Row], key: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups
