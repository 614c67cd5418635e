"""The recursion. Each year the policy's rule sets the contributions, and then cash flows and returns are settled.

The engine is compiled once and calls the rule through a pointer, so a policy costs only its own few lines to compile.
"""

import inspect
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numba
import numpy as np
from numpy.typing import NDArray

from models.projections import Plan, Simulation
from valuation.curves import Floats
from valuation.projection.economy import Process, asset_growth, mean_return, price_growth
from valuation.projection.policy import HISTORY_ROWS, LANES, MEMORY_ROWS, Policy, Setting, aligned_zeros, rule
from valuation.projection.promises import promises
from valuation.projection.summary import Ranks, find_ranks, rank_room

_SCHEDULED = ("payroll", "benefits", "normal_cost", "liability", "retired_liability", "rate", "flow_interest", "payout")
_SETTLING = (
    "invested",
    "next_liability",
    "next_retired_liability",
    "growth_level",
    "growth_scale",
    "price_level",
    "price_scale",
    "assumed_prices",
    "cola_pass_through",
)
_YEAR = np.dtype([("number", np.int64), *((name, float) for name in (*_SCHEDULED, *_SETTLING))], align=True)

_ROWS = (
    "assets",
    "gain",
    "contribution_rate",
    "extra_liability",
    "inflation",
    "growth",
    "paid_share",
    "extra_cola",
    "linked_liability",
    "benefit_level",
    "price_index",
)
_PATHS = np.dtype(
    [
        *((name, float, LANES) for name in _ROWS),
        ("memory", float, (MEMORY_ROWS, LANES)),
        ("history", float, (HISTORY_ROWS, LANES)),
    ],
    align=True,
)
_FUNDED_RATIO = -1

_workspace = threading.local()


@dataclass(frozen=True, eq=False)
class Recursion:
    """A plan under a policy, made ready for the kernel."""

    policy: Policy
    setting: Setting
    growth: Process
    prices: Process | None
    years: NDArray[Any]
    terms: Floats

    @classmethod
    def prepare(cls, plan: Plan, policy: Policy, simulation: Simulation) -> Self:
        schedule = promises(plan, simulation.years, simulation.discount_rate)
        setting = Setting(plan, simulation, schedule, mean_return(plan, simulation))
        growth, prices = asset_growth(plan, simulation), price_growth(plan, simulation)
        years = np.empty(simulation.years, _YEAR)
        columns = {name: getattr(schedule, name) for name in (*_SCHEDULED, "invested")} | {
            "number": np.arange(simulation.years),
            "liability": schedule.liability[:-1],
            "next_liability": schedule.liability[1:],
            "retired_liability": schedule.retired_liability[:-1],
            "next_retired_liability": schedule.retired_liability[1:],
            "growth_level": growth.level,
            "growth_scale": growth.scale,
            "price_level": prices.level if prices else 1 + plan.inflation_rate,
            "price_scale": prices.scale if prices else 0.0,
            "assumed_prices": 1 + plan.inflation_rate,
            "cola_pass_through": plan.cola_pass_through,
        }
        for name, values in columns.items():
            years[name] = values
        asked = policy.terms(setting)
        terms = np.empty((simulation.years, len(asked)))
        for column, values in enumerate(asked):
            terms[:, column] = values
        return cls(policy, setting, growth, prices, years.view(np.recarray), terms)

    def run(self, rows: Sequence[str], first_year: int = 0, out: Floats | None = None) -> Floats:
        """Named rows of `Paths`, the policy's reports or the funded ratio, by row, year from `first_year` and path.

        The paths are padded to whole blocks. `out` is flat space to use, if it is large enough.
        """
        shape = len(rows), len(self.years) - first_year, len(self.growth.shocks) * LANES
        size = shape[0] * shape[1] * shape[2]
        record = aligned_zeros(shape) if out is None or out.size < size else out[:size].reshape(shape)
        decide, *shared = self._shared(rows)
        arguments: Any = self.terms, self.years, float(self.setting.plan.assets_usd), *shared, record
        _run(decide, *arguments)
        return record

    @property
    def kind(self) -> tuple[object, ...]:
        """Recursions of one kind differ only in their numbers."""
        return type(self.policy), id(self.growth.shocks), self.prices and id(self.prices.shocks), self.terms.shape

    def _shared(self, rows: Sequence[str]) -> tuple[Any, ...]:
        """The kernel's arguments that all recursions of this kind have in common."""
        reports = {name: len(_ROWS) + row for name, row in self.policy.reports.items()}
        sources = [
            _FUNDED_RATIO if n == "funded_ratio" else reports[n] if n in reports else _ROWS.index(n) for n in rows
        ]
        if not hasattr(_workspace, "block"):
            _workspace.rows = aligned_zeros((_PATHS.itemsize // (8 * LANES), LANES))
            _workspace.block = _workspace.rows.ravel().view(_PATHS).view(np.recarray)
        return (
            _pointer(type(self.policy).decide),
            self.growth.shocks,
            (self.prices or self.growth).shocks,
            self.policy.moves_benefits or self.prices is not None,
            _workspace.block,
            _workspace.rows,
            np.array(sources, dtype=np.int64),
        )


def order_statistics_of(runs: Sequence[Recursion], row: str, ranks: Ranks, record: Floats) -> Floats:
    """These ranks of one row, by recursion and year. `runs` are of one kind; `record` is room for one's paths.

    They share one call of the kernel, because threads that come back to Python after each wait for one another.
    """
    first = runs[0]
    found = np.empty((len(runs), len(first.years), len(ranks)))
    terms, years = np.array([run.terms for run in runs]), np.empty(found.shape[:2], _YEAR).view(np.recarray)
    for index, run in enumerate(runs):
        years[index] = run.years
    assets = np.array([run.setting.plan.assets_usd for run in runs], dtype=float)
    decide, *shared = first._shared([row])
    _run_and_rank(
        decide, terms, years, assets, tuple(shared), record, ranks, rank_room(first.setting.simulation.paths), found
    )
    return found


@cache
def _pointer(decide: Any) -> Any:
    if inspect.isfunction(decide):  # NUMBA_DISABLE_JIT
        return decide
    signature = numba.void(numba.float64[::1], numba.from_dtype(_YEAR), numba.from_dtype(_PATHS))
    return numba.types.CompileResultWAP(decide.get_compile_result(signature))


@rule
def _run(
    decide: Callable[..., None],
    terms: Floats,
    years: Any,
    assets: float,
    return_shocks: Floats,
    price_shocks: Floats,
    benefits_move: bool,
    block: Any,
    rows: Floats,
    sources: NDArray[np.int64],
    record: Floats,
) -> None:
    """`block` and `rows` are the same memory, by name and by number."""
    paths, unrecorded = block[0], len(years) - record.shape[1]
    for start in range(len(return_shocks)):
        for row in range(len(_ROWS) + MEMORY_ROWS):
            for i in range(LANES):
                rows[row, i] = 0.0
        for i in range(LANES):
            paths.assets[i] = assets
            paths.paid_share[i] = paths.benefit_level[i] = paths.price_index[i] = 1.0
        for t in range(len(years)):
            year = years[t]
            if benefits_move:
                _draw_inflation(year, price_shocks[start, t], paths)
            decide(terms[t], year, paths)
            if benefits_move:
                _settle_moving(year, return_shocks[start, t], paths)
            else:
                _settle(year, return_shocks[start, t], paths)
            for measure in range(len(sources) if t >= unrecorded else 0):
                source, kept = sources[measure], record[measure, t - unrecorded, start * LANES :]
                if source != _FUNDED_RATIO:
                    for i in range(LANES):
                        kept[i] = rows[source, i]
                elif benefits_move:
                    for i in range(LANES):
                        kept[i] = paths.assets[i] / (year.next_liability + paths.extra_liability[i])
                else:
                    per_dollar = 1 / year.next_liability
                    for i in range(LANES):
                        kept[i] = paths.assets[i] * per_dollar


@rule
def _run_and_rank(
    decide: Callable[..., None],
    terms: Floats,
    years: Any,
    assets: Floats,
    shared: Any,
    record: Floats,
    ranks: Ranks,
    room: Any,
    found: Floats,
) -> None:
    return_shocks, price_shocks, benefits_move, block, rows, sources = shared
    for case in range(len(found)):
        _run(
            decide,
            terms[case],
            years[case],
            assets[case],
            return_shocks,
            price_shocks,
            benefits_move,
            block,
            rows,
            sources,
            record,
        )
        find_ranks(record[0], ranks, room, found[case])


@rule
def _settle(year: Any, shocks: Floats, paths: Any) -> None:
    """A' = A·(1 + r) + (contributions − benefits)·(1 + w·r). What an empty fund cannot pay is contributed."""
    payroll, benefits, invested, rate = year.payroll, year.benefits, year.invested, year.rate
    level, scale, emptied = year.growth_level - 1, year.growth_scale, False
    for i in range(LANES):
        earned = max(level + scale * shocks[i], -1.0)
        flow = paths.contribution_rate[i] * payroll - benefits
        at_work = paths.assets[i] + invested * flow
        assets = paths.assets[i] + flow + at_work * earned
        paths.assets[i], paths.gain[i] = assets, at_work * (earned - rate)
        emptied |= assets < 0
    if emptied:
        for i in range(LANES):
            earned = max(level + scale * shocks[i], -1.0)
            top_up = max(-paths.assets[i], 0.0) / max(1 + invested * earned, 1e-9)
            paths.contribution_rate[i] += top_up * (1 / payroll)
            paths.gain[i] += invested * top_up * (earned - rate)
            paths.assets[i] = max(paths.assets[i], 0.0)


@rule
def _draw_inflation(year: Any, shocks: Floats, paths: Any) -> None:
    level, scale, assumed, passed = year.price_level, year.price_scale, year.assumed_prices, year.cola_pass_through
    for i in range(LANES):
        prices = level + scale * shocks[i]
        paths.inflation[i], paths.extra_cola[i] = prices - 1, passed * (prices / assumed - 1)


@rule
def _settle_moving(year: Any, shocks: Floats, paths: Any) -> None:
    """The same, where benefits and the liability differ from path to path.

    Pay and the active members' liability follow prices, so in deflated dollars they stay on schedule, and unexpected
    inflation shrinks only assets and pensions in payment.
    """
    payroll, benefits, invested, rate = year.payroll, year.benefits, year.invested, year.rate
    level, scale, payout, retired = year.growth_level - 1, year.growth_scale, year.payout, year.next_retired_liability
    run_off, assumed = 1 + rate - payout * year.flow_interest, year.assumed_prices
    for i in range(LANES):
        earned, deflator = max(level + scale * shocks[i], -1.0), assumed / (1 + paths.inflation[i])
        paid = max(benefits + payout * paths.extra_liability[i], 0.0) * paths.paid_share[i]
        flow = paths.contribution_rate[i] * payroll - paid
        assets = paths.assets[i] * (1 + earned) + flow * (1 + invested * earned)
        top_up = max(-assets, 0.0) / max(1 + invested * earned, 1e-9)
        paths.gain[i] = (paths.assets[i] + invested * (flow + top_up)) * (earned - rate) * deflator
        paths.assets[i] = max(assets, 0.0) * deflator
        paths.contribution_rate[i] += top_up * (1 / payroll)
        owed = retired + paths.extra_liability[i] * run_off + paths.linked_liability[i] * (earned - rate)
        paths.extra_liability[i] = max(owed, 0.0) * (1 + paths.extra_cola[i]) * deflator - retired
        paths.benefit_level[i] = paid * (1 / benefits)
        paths.price_index[i] /= deflator
        paths.growth[i] = (1 + earned) * deflator
