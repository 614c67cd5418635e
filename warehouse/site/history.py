"""Yearly figures, reported against restated: which years can be compared, and their charts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from markupsafe import Markup

from warehouse.site import wording
from warehouse.site.charts import Line, coverage_chart, line_chart
from warehouse.site.edition import Row

_WHOLE, _NEAR_BEST = 0.95, 0.98
_LEAST_DRAWN, _LARGEST_DROP_DRAWN = 0.75, 0.04
_MEASURES = {
    "debt": ("Debt: liability less assets", "unfunded_usd", wording.usd),
    "funded": ("Funded ratio: assets over liability", "funded_ratio", wording.percent),
    "rate": ("Discount rate: the plans’ own and the market’s", "rate", wording.rate),
}


@dataclass(frozen=True)
class Totals:
    """One area's totals for one benefit, by year."""

    rows: Sequence[Row]

    @cached_property
    def partial(self) -> set[int]:
        """Years that lack over 5% of the known liability, unless no year does much better."""
        enough = min(_WHOLE, _NEAR_BEST * max(row["liability_coverage"] for row in self.rows))
        return {row["fiscal_year"] for row in self.rows if row["liability_coverage"] < enough}

    @cached_property
    def headline(self) -> Row:
        return [row for row in self.rows if row["fiscal_year"] not in self.partial][-1]

    @property
    def later(self) -> list[Row]:
        return [row for row in self.rows if row["fiscal_year"] > self.headline["fiscal_year"]]

    @cached_property
    def drawn(self) -> list[Row]:
        """Leaves out every year whose missing plans would show as a fall in debt."""
        best, best_so_far, drawn = self.headline["liability_coverage"], 0.0, []
        for row in self.rows[: len(self.rows) - len(self.later)]:
            coverage = row["liability_coverage"]
            best_so_far = max(best_so_far, coverage)
            least = max(_LEAST_DRAWN * best, best_so_far - _LARGEST_DROP_DRAWN)
            if row["fiscal_year"] not in self.partial or coverage >= least:
                drawn.append(row)
        return drawn

    def in_year(self, year: int) -> Row:
        """That year's total if it is whole, or else the headline."""
        return next((r for r in self.rows if r["fiscal_year"] == year and year not in self.partial), self.headline)

    def chart(self, measure: str, basis: str) -> Markup:
        return history_chart(self.drawn, measure, basis, [row["fiscal_year"] for row in self.rows], self.partial)

    def coverage_chart(self) -> Markup:
        shares, plans = (by_year(self.rows, name) for name in ("liability_coverage", "plans_covered"))
        return coverage_chart("Coverage: share of known liability in each year’s total", shares, plans, self.partial)


def by_year(rows: Sequence[Row], column: str) -> dict[int, Any]:
    return {row["fiscal_year"]: row[column] for row in rows if row[column] is not None}


def history_chart(
    rows: Sequence[Row], measure: str, basis: str, years: Collection[int] = (), partial: Collection[int] = ()
) -> Markup:
    title, column, style = _MEASURES[measure]
    ranges = {row["fiscal_year"]: ends for row in rows if (ends := _range(row, measure))}
    lines = [
        Line("Market" if basis == "treasury" else "At 4%", "market", by_year(rows, f"market_{column}"), [ranges]),
        Line("Reported", "reported", by_year(rows, f"reported_{column}")),
    ]
    return line_chart(title, [line for line in lines if line.points], style, years=years, partial=partial)


def _range(row: Row, measure: str) -> tuple[float, float] | None:
    low, high, assets = row["market_liability_low_usd"], row["market_liability_high_usd"], row["assets_usd"]
    if measure == "debt":
        return low - assets, high - assets
    return (assets / high, assets / low) if measure == "funded" and low else None
