"""A rule and the settling of its years in one kernel, which takes sixteen paths at a time from first year to last.

It is for cases in which pensions do not move. A policy offers it by calling `run_fused` with a rule for vectors,
`step(terms, year, history, state, assets, extra_liability, gain)`, that returns the dollars paid in and its next state.
"""

from collections.abc import Callable
from typing import Any

from valuation.curves import Floats
from valuation.projection.policy import LANES, expanded
from valuation.projection.settlement import LARGEST_RELIEF
from valuation.projection.vectors import WIDTH, align_stack, any_negative, fetch_next, larger, load, spread, store

# What can be recorded, by its number in `sources`. The last two stay at 1.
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
    step: Callable[..., Any], start: Any, terms: Floats, years: Any, opening: float, shared: Any, record: Floats
) -> None:
    """Compiled twice, since a liability without surprises frees registers."""
    align_stack()
    if shared[2]:
        _run(step, start, terms, years, opening, shared, record, True)
    else:
        _run(step, start, terms, years, opening, shared, record, False)


@expanded
def _run(
    step: Callable[..., Any],
    start: Any,
    terms: Floats,
    years: Any,
    opening: float,
    shared: Any,
    record: Floats,
    surprised: bool,
) -> None:
    """The same sums as `settle` and `surprise`."""
    return_shocks, liability_shocks, _, history, sources = shared
    unrecorded = len(years) - record.shape[1]
    for slot in range(len(history)):
        history[slot] = 0.0
    for block in range(len(return_shocks)):
        for first in range(0, LANES, WIDTH):
            state, assets, extra, gain = start, spread(opening), spread(0.0), spread(0.0)
            for t in range(len(years)):
                year, shocks = years[t], return_shocks[block, t]
                fetch_next(shocks, first)
                paid_in, state = step(terms[t], year, history, state, assets, extra, gain)
                earned = larger(year.growth_scale * load(shocks, first) + (year.growth_level - 1), -1.0)
                flow = paid_in - year.benefits
                if surprised:
                    flow = flow - year.payout * extra
                at_work = assets + year.invested * flow
                assets = assets + flow + at_work * earned
                if any_negative(assets):
                    top_up = larger(0.0 - assets, 0.0) / larger(1 + year.invested * earned, 1e-9)
                    paid_in, at_work, assets = paid_in + top_up, at_work + year.invested * top_up, larger(assets, 0.0)
                gain = at_work * (earned - year.rate)
                if surprised:
                    fetch_next(liability_shocks[block, t], first)
                    miss = year.surprise_level + year.surprise_scale * load(liability_shocks[block, t], first)
                    left = extra * (1 + year.rate - year.payout * year.flow_interest)
                    relief = -LARGEST_RELIEF * year.next_retired_liability
                    extra = larger(left + (year.next_liability + left) * miss, relief)
                for measure in range(len(sources) if t >= unrecorded else 0):
                    source, kept, place = sources[measure], record[measure, t - unrecorded], block * LANES + first
                    fetch_next(kept, place)
                    if source == 0 and surprised:
                        store(kept, place, assets / (year.next_liability + extra))
                    elif source == 0:
                        store(kept, place, assets * (1 / year.next_liability))
                    elif source == 1:
                        store(kept, place, paid_in * (1 / year.payroll))
                    else:
                        store(kept, place, assets if source == 2 else extra if source <= 4 else spread(1.0))
