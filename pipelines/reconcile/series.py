"""One source's account of one plan over the years: the unit that is matched."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import polars as pl

from models.tables.filings import PLAN_COLUMNS

# Whose name and description a plan takes, and whose years the others are lined up with.
_NAMING_ORDER = ("ppd", "texas_prb", "missouri_jcper", "filings_table", "report", "florida", "michigan")
STOCKS = 3
"""The first so many of a year's amounts say how large a plan is. The rest are flows, which two plans may share."""
ID_COLUMNS = ("ppd_id", "prb_id")


class Amounts(NamedTuple):
    """Whole dollars, and 0 where unknown."""

    liability: int
    market_assets: int
    smoothed_assets: int
    payroll: int = 0
    benefit_payments: int = 0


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
    assets, smoothed = pl.col("assets_usd"), pl.col("assets_measure").eq_missing("smoothed")
    rows = source_filings.sort("source", "source_key", "fiscal_year").with_columns(
        pl.col("assets_usd", "smoothed_assets_usd").replace(0, None)
    )
    amounts = rows.select(
        liability="liability_usd",
        market_assets=pl.when(~smoothed).then(assets),
        smoothed_assets=pl.coalesce(pl.when(smoothed).then(assets), "smoothed_assets_usd"),
        payroll="payroll_usd",
        benefit_payments="benefit_payments_usd",
    ).fill_null(0)
    is_sized = amounts.select(pl.any_horizontal(pl.nth(range(STOCKS)) != 0)).to_series()
    yearly = zip(
        rows["fiscal_year"].filter(is_sized).to_list(),
        map(Amounts, *(column.to_list() for column in amounts.filter(is_sized))),
        strict=True,
    )
    grouped = (
        rows.with_columns(years=is_sized)
        .group_by("source", "source_key", maintain_order=True)
        .agg(
            pl.col("years").sum(),
            pl.col("plan_name").append(pl.col("other_name")).alias("names"),
            pl.col("file_sha256").drop_nulls().unique(),
            pl.col("part_of", *PLAN_COLUMNS).last(ignore_nulls=True),
        )
        .with_columns(pl.col("names").list.drop_nulls().list.unique().list.sort())
    )
    found = [
        Series(
            source,
            key,
            dict(zip(PLAN_COLUMNS, facts, strict=True)),
            tuple(names),
            frozenset(files),
            dict(islice(yearly, years)),
            part_of,
        )
        for source, key, years, names, files, part_of, *facts in grouped.iter_rows()
    ]
    return sorted(found, key=lambda series: series.rank)
