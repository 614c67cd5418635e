"""What the reader gives back."""

import datetime as dt
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple

from pipelines.reports.text.lines import Box

# How a reason begins if the statement of net position can settle it.
UNIT_IN_DOUBT = "the unit is in doubt"
DEBTOR_IN_DOUBT = "the debtor is in doubt"

NO_RATE = "no discount rate was found"


class Figure(NamedTuple):
    """One number of an actuarial valuation. It has a witness, or the reason why it needs review."""

    name: str
    value: float
    page: int
    unit: int | None = None
    witness: str | None = None
    reason: str | None = None


class Cola(NamedTuple):
    """The cost-of-living adjustment that a liability assumes, in the report's words."""

    words: str
    page: int
    reason: str | None = None


@dataclass
class Disclosure:
    """One triple, line of a schedule of funding progress, or valuation. The field dictionary describes each column."""

    ESSENTIAL: ClassVar = ("liability_usd", "discount_rate")
    """A doubt of one of these figures sends the whole row to review. Any other is left out of it."""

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
    is_valuation: bool = False
    market_assets_usd: int | None = None
    smoothed_assets_usd: int | None = None
    normal_cost_usd: int | None = None
    normal_cost_rate: float | None = None
    ldrom_usd: int | None = None
    ldrom_rate: float | None = None
    ldrom_same_method: bool | None = None
    figures: list[Figure] = field(default_factory=list)
    cola: Cola | None = None
    boxes: list[Box] = field(default_factory=list)
    turns: int = 0
    holder: str | None = None
    """The body within the government that the table names as the debtor, if it names one."""

    @property
    def fiscal_year(self) -> int | None:
        return (self.measurement_date - dt.timedelta(days=1)).year if self.measurement_date else None

    @property
    def amounts(self) -> tuple[int, int, int]:
        """The triple, from the lowered rate to the raised one."""
        return self.rate_down_usd or 0, self.current_usd, self.rate_up_usd or 0

    @property
    def swing(self) -> int:
        return self.amounts[0] - self.amounts[2]

    @property
    def figure_pages(self) -> str | None:
        """As in "liability_usd 24; ldrom_usd 17 x1000000"."""
        places = (f"{one.name} {one.page}{f' x{one.unit}' * ((one.unit or 1) > 1)}" for one in self.figures)
        return "; ".join(places) or None

    def doubt(self, reason: str) -> None:
        self.status = "review"
        self.reason = f"{self.reason}; {reason}" if self.reason else reason

    def trust(self, doubted: str) -> None:
        """Withdraws the doubts that begin with these words."""
        self.reason = "; ".join(one for one in (self.reason or "").split("; ") if not one.startswith(doubted)) or None
        self.status = "review" if self.reason else "ok"

    def record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS}


_INTERNAL = ("figures", "cola", "boxes", "turns", "holder")
COLUMNS = (
    *(column.name for column in fields(Disclosure) if column.name not in _INTERNAL),
    "fiscal_year",
    "figure_pages",
)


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
