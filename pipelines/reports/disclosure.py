"""What the reader gives back."""

import datetime as dt
from dataclasses import dataclass, field, fields
from typing import Any

from pipelines.reports.text.lines import Box

# How a reason begins if the statement of net position can settle it.
UNIT_IN_DOUBT = "the unit is in doubt"
DEBTOR_IN_DOUBT = "the debtor is in doubt"


@dataclass
class Disclosure:
    """One triple, or one line of a schedule of funding progress. The field dictionary describes each column."""

    page: int
    plan_name: str = ""
    benefit: str = "pension"
    varies: str | None = None
    measure: str = "net"
    discount_rate: float | None = None
    rate_down_usd: int | None = None
    current_usd: int = 0
    rate_up_usd: int | None = None
    status: str = "ok"
    reason: str | None = None
    role: str = "current"
    owed_by: str = "sponsor"
    plan_type: str | None = None
    sponsor_name: str | None = None
    state: str | None = None
    report_year: int | None = None
    measurement_date: dt.date | None = None
    date_estimated: bool = False
    liability_usd: int | None = None
    assets_usd: int | None = None
    proportion: float | None = None
    plan_funded_ratio: float | None = None
    trend_rate: float | None = None
    inflation_rate: float | None = None
    municipal_bond_rate: float | None = None
    printed_unit_usd: int = 1
    is_ocr: bool = False
    component_unit: str | None = None
    is_tied: bool = False
    boxes: list[Box] = field(default_factory=list)
    turns: int = 0
    holder: str | None = None
    """The body within the government that the table names as the debtor, if it names one."""

    @property
    def fiscal_year(self) -> int | None:
        return (self.measurement_date - dt.timedelta(days=1)).year if self.measurement_date else None

    def doubt(self, reason: str) -> None:
        self.status = "review"
        self.reason = f"{self.reason}; {reason}" if self.reason else reason

    def trust(self, doubted: str) -> None:
        """Withdraws the doubts that begin with these words."""
        self.reason = "; ".join(one for one in (self.reason or "").split("; ") if not one.startswith(doubted)) or None
        self.status = "review" if self.reason else "ok"

    def record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS}


_INTERNAL = ("boxes", "turns", "holder")
COLUMNS = (*(column.name for column in fields(Disclosure) if column.name not in _INTERNAL), "fiscal_year")


@dataclass(frozen=True)
class Remark:
    """Something that a person should know was not read."""

    rule: str
    text: str
    page: int | None = None


@dataclass(frozen=True)
class Tie:
    """A report's plans against its statement of net position. The field dictionary describes each column."""

    tied_out: bool | None = None
    reason: str | None = None
    page: int | None = None
    statement_pension_usd: int | None = None
    statement_opeb_usd: int | None = None
    unexplained_pension_usd: int | None = None
    unexplained_opeb_usd: int | None = None


@dataclass(frozen=True)
class Extraction:
    disclosures: list[Disclosure]
    remarks: list[Remark]
    ocr_pages: int = 0
    tie: Tie = Tie()

    @property
    def is_complete(self) -> bool:
        return not any(remark.rule == "pages_not_read" for remark in self.remarks)
