"""Projections as rows. The command's output and the warehouse's tables use the same names."""

from collections.abc import Iterator
from typing import Any

from valuation.projection.results import Projection
from valuation.projection.summary import Estimate, Fan

Row = dict[str, Any]

_MEASURE_WORDS = {
    "contribution_rate": "contributions, share of pay",
    "benefit_level": "pensions, share of those promised",
    "cola": "cost-of-living adjustment",
}


def measure_words(measure: str) -> str:
    return _MEASURE_WORDS.get(measure, measure.removesuffix("_usd").replace("_", " "))


def with_error(name: str, estimate: Estimate, index: int | tuple[int, int] = -1) -> Row:
    return {name: float(estimate.value[index]), f"{name}_error": float(estimate.error[index])}


def fan_row(fan: Fan, year: int = -1) -> Row:
    row: Row = {}
    for column, level in enumerate(fan.levels):
        row |= with_error(f"p{level:02g}", fan.percentiles, (year, column))
    return row | with_error("mean", fan.mean, year) | with_error("worst_fifth", fan.worst_fifth, year)


def fan_rows(projection: Projection, measure: str, first_year: int) -> Iterator[Row]:
    """By `projected_year`. The funded ratio and the contribution rate begin with those of the filing itself."""
    fan = projection.fans[measure]
    today = {
        "funded_ratio": projection.opening_funded_ratio,
        "contribution_rate": projection.case.plan.contribution_rate,
    }
    if measure in today:
        known = {name: 0.0 if name.endswith("_error") else float(today[measure]) for name in fan_row(fan)}
        yield {"projected_measure": measure, "projected_year": first_year, **known}
    for year in range(projection.case.simulation.years):
        yield {"projected_measure": measure, "projected_year": first_year + year + 1, **fan_row(fan, year)}


def risk_row(projection: Projection, year: int = -1) -> Row:
    return {
        **with_error("chance_run_out", projection.chance_run_out, year),
        "funded_threshold": projection.case.simulation.funded_threshold,
        **with_error("chance_funded_below", projection.chance_funded_below, year),
        "contribution_threshold": projection.contribution_threshold,
        **with_error("chance_contribution_above", projection.chance_contribution_above, year),
    }


def risk_rows(projection: Projection, first_year: int) -> Iterator[Row]:
    for year in range(projection.case.simulation.years):
        yield {"projected_year": first_year + year + 1, **risk_row(projection, year)}
