"""One source's account of one plan over the years: the unit that is matched."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from models.tables.filings import PLAN_COLUMNS

# Whose name and description a plan takes, and whose years the others are lined up with.
_NAMING_ORDER = ("ppd", "texas_prb", "missouri_jcper", "filings_table", "report", "florida", "michigan")
_AMOUNTS = ("liability", "market", "smoothed", "payroll", "benefits")
STOCKS = 3
"""The first so many of a year's amounts say how large a plan is. The rest are flows, which two plans may share."""
ID_COLUMNS = ("ppd_id", "prb_id")


class Amounts(NamedTuple):
    liability: int | None
    market_assets: int | None
    smoothed_assets: int | None
    payroll: int | None = None
    benefit_payments: int | None = None


@dataclass(frozen=True, eq=False)
class Series:
    source: str
    key: str
    facts: dict[str, Any]
    """The newest value of each of the columns of `plans`."""
    names: tuple[str, ...]
    files: frozenset[str]
    years: dict[int, Amounts]
    """Only the years that have an amount above zero."""
    part_of: str | None = None

    @property
    def reference(self) -> str:
        return f"{self.source}:{self.key}"

    @property
    def state(self) -> str | None:
        state: str | None = self.facts["state"]
        return state

    def is_listed_beside(self, other: "Series") -> bool:
        """True if one file reports both for the same year, and so takes them to be two."""
        return not (self.files.isdisjoint(other.files) or self.years.keys().isdisjoint(other.years))

    @cached_property
    def rank(self) -> tuple[int, bool, str, str]:
        order = _NAMING_ORDER.index(self.source) if self.source in _NAMING_ORDER else len(_NAMING_ORDER)
        return order, not any(self.facts[name] for name in ID_COLUMNS), self.source, self.key


def series_of(source_filings: pl.DataFrame) -> list[Series]:
    """Best-ranked first."""
    assets = pl.col("assets_usd")
    smoothed = pl.col("assets_measure").eq_missing("smoothed")
    grouped = (
        source_filings.sort("fiscal_year")
        .with_columns(pl.col("^.*_usd$").replace(0, None))
        .group_by("source", "source_key")
        .agg(
            *(pl.col(name).drop_nulls().last() for name in (*PLAN_COLUMNS, "part_of")),
            names=pl.col("plan_name").append(pl.col("other_name")).drop_nulls().unique().sort(),
            files=pl.col("file_sha256").drop_nulls().unique(),
            years="fiscal_year",
            liability="liability_usd",
            market=pl.when(~smoothed).then(assets),
            smoothed=pl.coalesce(pl.when(smoothed).then(assets), "smoothed_assets_usd"),
            payroll="payroll_usd",
            benefits="benefit_payments_usd",
        )
    )
    found = []
    for row in grouped.iter_rows(named=True):
        yearly = map(Amounts._make, zip(*(row[name] for name in _AMOUNTS), strict=True))
        years = {year: amounts for year, amounts in zip(row["years"], yearly, strict=True) if any(amounts[:STOCKS])}
        facts = {name: row[name] for name in PLAN_COLUMNS}
        found.append(
            Series(
                row["source"],
                row["source_key"],
                facts,
                tuple(row["names"]),
                frozenset(row["files"]),
                years,
                row["part_of"],
            )
        )
    return sorted(found, key=lambda series: series.rank)
