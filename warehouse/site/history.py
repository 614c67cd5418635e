"""Yearly figures, reported against restated: which years can be compared, and their charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median_high

from markupsafe import Markup

from warehouse.site.charts import Yearly, band, chart, differences, ratios, series
from warehouse.site.edition import Row, basis_name, basis_order

_WHOLE, _NEAR_USUAL = 0.95, 0.98
_RECENT_YEARS, _LEAST_USUAL = 10, 0.8  # the second is a share of the best coverage
_LEAST_DRAWN, _LARGEST_DROP_DRAWN, _LEAST_COMPARED = 0.75, 0.04, 0.9


@dataclass(frozen=True)
class Totals:
    """One area's totals for one benefit, by year."""

    rows: Sequence[Row]

    @cached_property
    def partial(self) -> set[int]:
        """Years that lack over 5% of the known liability, unless most recent years do no better.

        So a census of small plans that was taken once does not make every later year partial.
        """
        shares = [row["liability_coverage"] for row in self.rows]
        usual = max(median_high(shares[-_RECENT_YEARS:]), _LEAST_USUAL * max(shares))
        enough = min(_WHOLE, _NEAR_USUAL * usual)
        return {row["fiscal_year"] for row in self.rows if row["liability_coverage"] < enough}

    @property
    def fuller(self) -> list[int]:
        """Years that stand higher in a chart because they hold more plans than the headline's."""
        least = self.headline["liability_coverage"] + _LARGEST_DROP_DRAWN
        return [row["fiscal_year"] for row in self.drawn if row["liability_coverage"] > least]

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

    @property
    def comparable(self) -> list[Row]:
        """The years that may stand beside another area's, where nothing marks them as partial."""
        nearly = min(_LEAST_COMPARED, self.headline["liability_coverage"])
        return [
            row for row in self.drawn if row["fiscal_year"] not in self.partial or row["liability_coverage"] >= nearly
        ]

    def charts(self, basis: str) -> list[Markup]:
        partial = sorted(self.partial)
        drawn, every = Yearly(self.drawn, [row["fiscal_year"] for row in self.rows]), Yearly(self.rows)
        rates = _pair(drawn, "rate", basis)
        coverage = series("Share of known liability", "muted", every["liability_coverage"], form="bars")
        return [
            *history_charts(drawn, basis, partial=partial),
            chart("Discount rate: the plans’ own and the market’s", "rate", drawn.years, rates, partial=partial),
            chart("Coverage of each year’s total", "percent", every.years, [coverage], partial=partial, legend=True),
        ]


def history_charts(filed: Yearly, basis: str, partial: Sequence[int] = ()) -> list[Markup]:
    low, high, assets = filed["market_liability_low_usd"], filed["market_liability_high_usd"], filed["assets_usd"]
    debt = _pair(filed, "unfunded_usd", basis, band(differences(low, assets), differences(high, assets)))
    funded = _pair(filed, "funded_ratio", basis, band(ratios(assets, high), ratios(assets, low)))
    return [
        chart("Debt in each year filed: liability less assets", "usd", filed.years, debt, partial=partial),
        chart(
            "Funded ratio in each year filed: assets over liability", "percent", filed.years, funded, partial=partial
        ),
    ]


def basis_charts(bases: Mapping[str, Sequence[Row]]) -> list[Markup]:
    """The liability on each basis against the reported one, all on one scale."""
    every = [row for rows in bases.values() for row in rows]
    reported = Yearly(sorted(every, key=lambda row: row["reported_liability_usd"]))
    if len(reported.years) < 2:
        return []
    top = [max(row["market_liability_high_usd"] for row in every)]
    own = series("Liability as reported", "reported", reported["reported_liability_usd"])
    charts = []
    for name in sorted(bases, key=basis_order):
        filed = Yearly(bases[name], reported.years)
        ends = band(filed["market_liability_low_usd"], filed["market_liability_high_usd"])
        restated = series("Restated", "market", filed["market_liability_usd"], ends)
        charts.append(chart(basis_name(name), "usd", filed.years, [restated, own], include=top, small=True))
    return charts


def _pair(filed: Yearly, column: str, basis: str, *bands: Row) -> list[Row]:
    return [
        series("Market" if basis == "treasury" else "At 4%", "market", filed[f"market_{column}"], *bands),
        series("Reported", "reported", filed[f"reported_{column}"]),
    ]
