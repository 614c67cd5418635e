"""Whether a plan in a report can be a given plan of the PPD, by its amounts. The library's word is not enough."""

from collections.abc import Mapping, Sequence
from math import log
from typing import Any, Literal

import polars as pl

from pipelines.sources.report.filings import IS_WHOLE_PLAN, with_source_key

Row = Mapping[str, Any]

_LIABILITIES = ("gasb_liability_usd", "funding_liability_usd")
_ASSETS = ("net_position_usd", "market_assets_usd")
# All in logarithms. Two copies of one figure differ by rounding; a later figure by growth, give or take.
_ROUNDING = 0.0005
_USUAL_GROWTH = 0.04
_LIABILITY_SLACK = 0.05
_ASSET_SLACK = 0.1


def plans_in(disclosures: pl.DataFrame) -> list[dict[str, Any]]:
    """The whole pension plans among a report's disclosures."""
    return with_source_key(disclosures.filter(IS_WHOLE_PLAN, benefit="pension")).to_dicts()


def histories(ppd_plan_years: pl.DataFrame) -> dict[int, list[dict[str, Any]]]:
    """By `ppd_id`, the plan's years that have a liability, oldest first."""
    rows = ppd_plan_years.filter(pl.max_horizontal(_LIABILITIES) > 0).sort("fiscal_year", maintain_order=True)
    found: dict[int, list[dict[str, Any]]] = {}
    for row in rows.select("ppd_id", "fiscal_year", "plan_name", "other_name", "state", *_LIABILITIES, *_ASSETS).rows(
        named=True
    ):
        found.setdefault(row["ppd_id"], []).append(row)
    return found


def fit(reported: Row, history: Sequence[Row]) -> Literal["equal", "in line"] | None:
    """How the reported amounts stand to the PPD's of the nearest year. The slack widens with each year between them."""
    nearest = min(reversed(history), key=lambda row: abs(row["fiscal_year"] - reported["fiscal_year"]))
    years = reported["fiscal_year"] - nearest["fiscal_year"]

    def gap(amount: int, columns: Sequence[str]) -> float:
        known = [nearest[name] for name in columns if (nearest[name] or 0) > 0 < amount]
        return min((abs(log(amount / other) - _USUAL_GROWTH * years) for other in known), default=float("inf"))

    liability, assets = gap(reported["liability_usd"], _LIABILITIES), gap(reported["assets_usd"], _ASSETS)
    if years == 0 and max(liability, assets) <= _ROUNDING:
        return "equal"
    if reported["state"] not in (None, nearest["state"]):
        return None
    widening = 1 + abs(years)
    return "in line" if liability <= _LIABILITY_SLACK * widening and assets <= _ASSET_SLACK * widening else None
