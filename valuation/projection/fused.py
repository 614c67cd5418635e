"""A rule and the settling of its years in one kernel, which takes a vector of paths at a time from first year to last.

It is for cases in which pensions do not move. A policy offers it by calling `run_fused` with a rule for vectors,
`step(terms, year, history, state, assets, extra_liability, gain)`, that returns the year's contributions less its
scheduled benefits, in dollars, and its next state.
"""

from collections.abc import Callable
from typing import Any

from valuation.curves import Floats
from valuation.projection.policy import LANES, expanded, inlined
from valuation.projection.settlement import LARGEST_RELIEF
from valuation.projection.vectors import (
    WIDTH,
    Vector,
    align_stack,
    any_negative,
    fetch_next,
    larger,
    load,
    spread,
    store,
)

# The kernel is told the row of the record for each of these, or -1.
RECORDED = (
    "funded_ratio",
    "contribution_rate",
    "assets",
    "extra_liability",
    "unforeseen",
    "benefit_level",
    "price_index",
)


@expanded
def run_fused(
    step: Callable[..., Any], start: Any, terms: Floats, years: Any, opening: float, record: Floats, shared: Any
) -> None:
    """Compiled twice, since a liability without surprises frees registers."""
    align_stack()
    if shared[2]:
        _run(step, start, terms, years, opening, record, shared, True)
    else:
        _run(step, start, terms, years, opening, record, shared, False)


@expanded
def _run(
    step: Callable[..., Any],
    start: Any,
    terms: Floats,
    years: Any,
    opening: float,
    record: Floats,
    shared: Any,
    surprised: bool,
) -> None:
    """The same sums as `settle` and `surprise`, arranged to take the fewest operations."""
    return_shocks, liability_shocks, _, history, rows = shared
    funded_row, rate_row, assets_row, extra_row, unforeseen_row, level_row, prices_row = rows
    unrecorded = len(years) - record.shape[1]
    for unmoved in (level_row, prices_row):
        if unmoved >= 0:
            for kept in range(record.shape[1]):
                for place in range(record.shape[2]):
                    record[unmoved, kept, place] = 1.0
    for slot in range(len(history)):
        history[slot] = 0.0
    for block in range(len(return_shocks)):
        for first in range(0, LANES, WIDTH):
            state, assets, extra, gain = start, spread(opening), spread(0.0), spread(0.0)
            for t in range(len(years)):
                year, shocks = years[t], return_shocks[block, t]
                fetch_next(shocks, first)
                flow, state = step(terms[t], year, history, state, assets, extra, gain)
                net_flow = flow - year.payout * extra if surprised else flow
                at_work = assets + year.invested * net_flow
                grown = at_work * _growth(year, shocks, first)
                assets, gain = grown + year.uninvested * net_flow, grown - year.interest * at_work
                if any_negative(assets):
                    growth = _growth(year, shocks, first)
                    top_up = larger(0.0 - assets, 0.0) / larger(year.uninvested + year.invested * growth, 1e-9)
                    flow, assets = flow + top_up, larger(assets, 0.0)
                    gain = gain + year.invested * top_up * (growth - year.interest)
                if surprised:
                    fetch_next(liability_shocks[block, t], first)
                    miss = year.surprise_level + year.surprise_scale * load(liability_shocks[block, t], first)
                    left = extra * (year.interest - year.payout * year.flow_interest)
                    relief = -LARGEST_RELIEF * year.next_retired_liability
                    extra = larger(left + (year.next_liability + left) * miss, relief)
                if t < unrecorded:
                    continue
                kept, place = t - unrecorded, block * LANES + first
                if funded_row >= 0:
                    funded = assets / (year.next_liability + extra) if surprised else assets * (1 / year.next_liability)
                    _keep(record[funded_row, kept], place, funded)
                if rate_row >= 0:
                    _keep(record[rate_row, kept], place, (flow + year.benefits) * (1 / year.payroll))
                if assets_row >= 0:
                    _keep(record[assets_row, kept], place, assets)
                if extra_row >= 0:
                    _keep(record[extra_row, kept], place, extra)
                if unforeseen_row >= 0:
                    _keep(record[unforeseen_row, kept], place, extra)


@inlined
def _growth(year: Any, shocks: Floats, first: int) -> Vector:
    return larger(year.growth_scale * load(shocks, first) + year.growth_level, 0.0)


@inlined
def _keep(row: Floats, place: int, values: Vector) -> None:
    fetch_next(row, place)
    store(row, place, values)
