"""The recursion. Each year the policy's rule sets the contributions, and then cash flows and returns are settled.

The engine is compiled once and calls the rule through a pointer, so a policy costs only its own few lines to compile.
A policy that offers a fused kernel is run by that instead, unless pensions move.
"""

import inspect
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numba
import numba.experimental.function_type  # lets a kernel that is loaded from disk take a rule as its argument
import numpy as np
from numpy.typing import NDArray

from models.projections import Plan, Simulation
from valuation.curves import Floats
from valuation.projection.economy import Process, asset_growth, liability_surprises, mean_return, price_growth
from valuation.projection.fused import RECORDED
from valuation.projection.policy import HISTORY_SHAPE, LANES, MEMORY_ROWS, Policy, Setting, aligned_zeros, rule
from valuation.projection.promises import promises
from valuation.projection.settlement import draw_inflation, settle, settle_moving, surprise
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
    "surprise_level",
    "surprise_scale",
    "assumed_prices",
    "cola_pass_through",
)
_YEAR = np.dtype((np.record, [("number", np.int64), *((name, float) for name in (*_SCHEDULED, *_SETTLING))]))

_ROWS = (
    "assets",
    "gain",
    "contribution_rate",
    "extra_liability",
    "unforeseen",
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
        ("history", float, HISTORY_SHAPE),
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
    surprises: Process | None
    years: NDArray[Any]
    terms: Floats

    @classmethod
    def prepare(cls, plan: Plan, policy: Policy, simulation: Simulation) -> Self:
        schedule = promises(plan, simulation.years, simulation.discount_rate)
        setting = Setting(plan, simulation, schedule, mean_return(plan, simulation))
        growth, prices = asset_growth(plan, simulation), price_growth(plan, simulation)
        surprises = liability_surprises(plan, simulation)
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
            "surprise_level": surprises.level if surprises else 0.0,
            "surprise_scale": surprises.scale if surprises else 0.0,
            "assumed_prices": 1 + plan.inflation_rate,
            "cola_pass_through": plan.cola_pass_through,
        }
        for name, values in columns.items():
            years[name] = values
        asked = policy.terms(setting)
        terms = np.empty((simulation.years, len(asked)))
        for column, values in enumerate(asked):
            terms[:, column] = values
        return cls(policy, setting, growth, prices, surprises, years, terms)

    def run(self, rows: Sequence[str], first_year: int = 0, out: Floats | None = None) -> Floats:
        """Named rows of `Paths`, the policy's reports or the funded ratio, by row, year from `first_year` and path.

        The paths are padded to whole blocks. `out` is flat space to use, if it is large enough.
        """
        shape = len(rows), len(self.years) - first_year, len(self.growth.shocks) * LANES
        size = shape[0] * shape[1] * shape[2]
        record = aligned_zeros(shape) if out is None or out.size < size else out[:size].reshape(shape)
        assets = float(self.setting.plan.assets_usd)
        if fused := self._fused(rows):
            fused(self.terms, self.years, assets, self._shared_when_fused(rows), record)
        else:
            _run(_pointer(type(self.policy).decide), self.terms, self.years, assets, self._shared(rows), record)
        return record

    @property
    def kind(self) -> tuple[object, ...]:
        """Recursions of one kind differ only in their numbers."""
        shocks = (process and id(process.shocks) for process in (self.growth, self.prices, self.surprises))
        return type(self.policy), *shocks, self.terms.shape

    @property
    def _benefits_move(self) -> bool:
        return self.policy.moves_benefits or self.prices is not None

    def _fused(self, rows: Sequence[str]) -> Callable[..., None] | None:
        is_fit = not self._benefits_move and all(name in RECORDED for name in rows)
        return self.policy.fused.get(type(self.policy).decide) if is_fit else None

    def _shared_when_fused(self, rows: Sequence[str]) -> tuple[Any, ...]:
        sources = np.array([RECORDED.index(name) for name in rows], dtype=np.int64)
        history = _own_rows().ravel()[: HISTORY_SHAPE[1]]
        return self.growth.shocks, (self.surprises or self.growth).shocks, bool(self.surprises), history, sources

    def _shared(self, rows: Sequence[str]) -> tuple[Any, ...]:
        """The kernel's arguments that all recursions of this kind have in common."""
        reports = {name: len(_ROWS) + row for name, row in self.policy.reports.items()}
        sources = [
            _FUNDED_RATIO if n == "funded_ratio" else reports[n] if n in reports else _ROWS.index(n) for n in rows
        ]
        return (
            self.growth.shocks,
            (self.prices or self.growth).shocks,
            (self.surprises or self.growth).shocks,
            self._benefits_move,
            self.surprises is not None,
            _own_rows().ravel().view(_PATHS).view(np.recarray),
            _own_rows(),
            np.array(sources, dtype=np.int64),
        )


def _own_rows() -> Floats:
    """This thread's block of paths."""
    if not hasattr(_workspace, "rows"):
        _workspace.rows = aligned_zeros((_PATHS.itemsize // (8 * LANES), LANES))
    rows: Floats = _workspace.rows
    return rows


def order_statistics_of(runs: Sequence[Recursion], row: str, ranks: Ranks, record: Floats) -> Floats:
    """These ranks of one row, by recursion and year. `runs` are of one kind; `record` is room for one's paths.

    They share one call of the kernel, because threads that come back to Python after each wait for one another.
    """
    first = runs[0]
    found = np.empty((len(runs), len(first.years), len(ranks)))
    terms, years = np.array([run.terms for run in runs]), np.empty(found.shape[:2], _YEAR)
    for index, run in enumerate(runs):
        years[index] = run.years
    assets = np.array([run.setting.plan.assets_usd for run in runs], dtype=float)
    ranking = record, ranks, rank_room(first.setting.simulation.paths), found
    if fused := first._fused([row]):
        shared = first._shared_when_fused([row])
        kinds = tuple(map(numba.typeof, (terms[0], years[0], assets[0], shared, record)))
        _run_fused_and_rank(_pointer(fused, kinds), terms, years, assets, shared, *ranking)
    else:
        _run_and_rank(_pointer(type(first.policy).decide), terms, years, assets, first._shared([row]), *ranking)
    return found


@cache
def _pointer(function: Any, kinds: tuple[Any, ...] = ()) -> Any:
    """By default to a policy's `decide`."""
    if inspect.isfunction(function):  # NUMBA_DISABLE_JIT
        return function
    kinds = kinds or (numba.float64[::1], numba.from_dtype(_YEAR), numba.from_dtype(_PATHS))
    return numba.types.CompileResultWAP(function.get_compile_result(numba.void(*kinds)))


@rule
def _run(
    decide: Callable[..., None],
    terms: Floats,
    years: Any,
    assets: float,
    shared: Any,
    record: Floats,
) -> None:
    """`block` and `rows` are the same memory, by name and by number."""
    return_shocks, price_shocks, liability_shocks, benefits_move, surprised, block, rows, sources = shared
    paths, unrecorded = block[0], len(years) - record.shape[1]
    for row in range(len(_ROWS) + MEMORY_ROWS, len(rows)):
        for i in range(LANES):
            rows[row, i] = 0.0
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
                draw_inflation(year, price_shocks[start, t], paths)
            decide(terms[t], year, paths)
            if benefits_move:
                settle_moving(year, return_shocks[start, t], paths)
            else:
                settle(year, return_shocks[start, t], paths)
            if surprised:
                surprise(year, liability_shocks[start, t], paths, benefits_move)
            for measure in range(len(sources) if t >= unrecorded else 0):
                source, kept = sources[measure], record[measure, t - unrecorded, start * LANES :]
                if source != _FUNDED_RATIO:
                    for i in range(LANES):
                        kept[i] = rows[source, i]
                elif benefits_move or surprised:
                    liability = year.next_liability
                    for i in range(LANES):
                        kept[i] = paths.assets[i] / (liability + paths.extra_liability[i])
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
    for case in range(len(found)):
        _run(decide, terms[case], years[case], assets[case], shared, record)
        find_ranks(record[0], ranks, room, found[case])


@rule
def _run_fused_and_rank(
    fused: Callable[..., None],
    terms: Floats,
    years: Any,
    assets: Floats,
    shared: Any,
    record: Floats,
    ranks: Ranks,
    room: Any,
    found: Floats,
) -> None:
    for case in range(len(found)):
        fused(terms[case], years[case], assets[case], shared, record)
        find_ranks(record[0], ranks, room, found[case])
