"""What a source is. A folder under `pipelines/sources/` becomes one by defining `SOURCE` in its `source.py`."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field

import polars as pl

from models.errors import InputError
from models.table import Table
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.home import Home


@dataclass(frozen=True)
class Reading:
    """What one file holds. Rows and findings carry their own `row` or `page`; file and source are added for them.

    Values outside the field dictionary's limits and repeated keys are dealt with, and logged, for every source alike.
    """

    frames: Mapping[Table, pl.DataFrame]
    findings: Findings = field(default_factory=Findings)
    released: dt.date | None = None
    """How recent the content is. A later release supersedes an earlier one; without it, the later arrival does."""
    standing: int = 0
    """Outranks `released`. It is below 0 for what shows itself to be a copy of the publisher's file."""
    as_written: pl.DataFrame | None = None
    """The file's cells before anything was inferred from them. They show whether it is an extract of another file.

    By default, the tables that `read` got from `pipelines.tables`.
    """


@dataclass(frozen=True)
class Measurement:
    """Columns that are true only together, so that two files which disagree never give some each."""

    terms: tuple[str, ...]
    """The liability, then its rate."""
    assets: tuple[str, ...] = ()
    """The best figure for the assets, then others and what follows from them."""
    details: tuple[str, ...] = ()
    """What holds only for this liability at this rate."""
    dates: tuple[str, ...] = ()
    """The day of the measurement, then what describes it."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.terms, *self.assets, *self.details, *self.dates)

    def within(self, columns: Sequence[str]) -> "Measurement | None":
        """The part of it that a table has, if the table has its liability."""
        if self.terms[0] not in columns:
            return None
        return Measurement(*(tuple(name for name in part if name in columns) for part in astuple(self)))


_FILING = Measurement(
    ("liability_usd", "discount_rate"),
    ("assets_usd", "market_assets_usd", "smoothed_assets_usd", "assets_measure", "net_liability_usd"),
    ("liability_measure", "liability_rate_down_usd", "liability_rate_up_usd", "service_cost_usd"),
    ("measurement_date", "date_estimated"),
)


@dataclass(frozen=True)
class Download:
    url: str
    name: str
    final_after: dt.date | None = None
    """A copy fetched after this day can no longer change, and is not fetched again."""
    reaches: dt.date | None = None
    """A copy whose `Reading.released` is before this day came short, and is asked for again even when final."""
    fallbacks: tuple["Download", ...] = ()
    """Fetched if this address fails. If they all arrive, the source is not stale."""
    advice: str | None = None
    """What the user is told if this address fails, such as which file to save from a browser."""
    may_be_missing: bool = False
    """The file may not be published yet, so 404 is no failure."""


@dataclass(frozen=True)
class Source:
    name: str
    description: str
    credit: str
    tables: tuple[Table, ...]
    recognise: Callable[[Document], bool]
    """Whether the file is this source's, by content. It may raise InputError for a file that nobody could read."""
    read: Callable[[Document], Reading]
    """Raises InputError if the file as a whole is unusable. A bad value costs only its own cell or row."""
    filings: Callable[[Mapping[Table, pl.DataFrame], Findings], pl.DataFrame] | None = None
    """Turns the source's tables, all releases merged, into columns of `SOURCE_FILINGS`."""
    downloads: Callable[[Sequence[str] | None], list[Download]] | None = None
    """What to fetch, given the user's addresses if any. By default, each of those addresses as it stands."""
    schedule: str = "0 6 1 * *"
    read_batch: Callable[[Sequence[Document], Home], Iterator[tuple[Document, Reading | InputError]]] | None = None
    """Used in place of `read` by sources that read many files at once."""
    substance: tuple[str, ...] = ()
    """A row in which all these columns are null is a placeholder, and does not count towards a download's size."""
    measurements: tuple[Measurement, ...] = (_FILING,)
    """Best first. Any other column takes its value from the most trusted file that has one."""
    curve_key: tuple[str, ...] = ()
    """For a source of curves, the columns that name one. A curve is taken whole from one file."""
    link: Callable[[list[Reading]], list[Reading]] | None = None
    """Mends, before they are merged, what a file leaves open and only the source's other files can settle."""
    is_fallback: bool = False
    """Asked only after every other source has declined the file."""
