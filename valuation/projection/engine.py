"""The recursion. Each year the policy's rule sets the contributions, and then cash flows and returns are settled.

The engine is compiled once and calls the rule through a pointer, so a policy costs only its own few lines to compile.
A policy that offers a fused kernel is run by that instead, unless pensions move.
"""

import inspect
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numba
import numba.experimental.function_type  # lets a kernel that is loaded from disk take a rule as its argument
import numpy as np
from numpy.typing import NDArray

from models.projections import Plan, Simulation
from valuation.curves import Floats
from valuation.projection.aligned import aligned_zeros
from valuation.projection.economy import Process, asset_growth, liability_surprises, mean_return, price_growth
from valuation.projection.fused import RECORDED
from valuation.projection.policy import HISTORY_SHAPE, LANES, MEMORY_ROWS, Policy, Setting, rule
from valuation.projection.promises import promises
from valuation.projection.ranks import Ranks, Room, find_ranks, rank_room
from valuation.projection.settlement import draw_inflation, settle, settle_moving, surprise

_SCHEDULED = ("payroll", "benefits", "normal_cost", "liability", "retired_liability", "rate", "flow_interest", "payout")
_SETTLING = (
    "invested",
    "uninvested",
    "interest",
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
_Kernel = Callable[..., None]

_workspace = threading.local()
_pointers: dict[Any, Any] = {}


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
            "uninvested": 1 - schedule.invested,
            "interest": 1 + schedule.rate,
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
        """Distinct rows of `Paths`, the policy's reports or the funded ratio, by row, year from `first_year` and path.

        `out` is flat space to use, if it is large enough.
        """
        shape = len(rows), len(self.years) - first_year, self.padded_paths
        size = shape[0] * shape[1] * shape[2]
        record = aligned_zeros(shape) if out is None or out.size < size else out[:size].reshape(shape)
        fused, decide, shared = self._kernel(rows)
        arguments = self.terms, self.years, float(self.setting.plan.assets_usd), record, shared
        if fused:
            fused(*arguments)
        elif decide:
            _run(decide, *arguments)
        return record

    @property
    def padded_paths(self) -> int:
        """The paths that are run and recorded: those asked for, and enough more to fill the last block."""
        return len(self.growth.shocks) * LANES

    @property
    def kind(self) -> tuple[object, ...]:
        """Recursions of one kind differ only in their numbers."""
        shocks = (process and id(process.shocks) for process in (self.growth, self.prices, self.surprises))
        return type(self.policy), *shocks, self.terms.shape

    def _kernel(self, rows: Sequence[str]) -> tuple[_Kernel | None, _Kernel | None, tuple[Any, ...]]:
        """The fused kernel or else a pointer to the rule, and the arguments that recursions of this kind share."""
        decide, benefits_move = type(self.policy).decide, self.policy.moves_benefits or self.prices is not None
        draws = self.growth.shocks, (self.surprises or self.growth).shocks, self.surprises is not None
        fused, space = self.policy.fused.get(decide), _own_rows()
        if fused and not benefits_move and all(name in RECORDED for name in rows):
            places = tuple([rows.index(name) if name in rows else -1 for name in RECORDED])
            return fused, None, (*draws, space.ravel()[: HISTORY_SHAPE[1]], places)
        reports = {name: len(_ROWS) + row for name, row in self.policy.reports.items()}
        sources = [
            _FUNDED_RATIO if n == "funded_ratio" else reports[n] if n in reports else _ROWS.index(n) for n in rows
        ]
        prices, block = (self.prices or self.growth).shocks, space.ravel().view(_PATHS).view(np.recarray)
        shared = *draws, prices, benefits_move, block, space, np.array(sources, np.int64)
        return None, _pointer(decide, self.terms[0], self.years[0], block[0]), shared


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
    first, paths = runs[0], runs[0].setting.simulation.paths
    found = np.empty((len(runs), len(first.years), len(ranks)))
    terms, years = np.array([run.terms for run in runs]), np.empty(found.shape[:2], _YEAR)
    for index, run in enumerate(runs):
        years[index] = run.years
    assets = np.array([run.setting.plan.assets_usd for run in runs], dtype=float)
    fused, decide, shared = first._kernel([row])
    fused = fused and _pointer(fused, terms[0], years[0], assets[0], record, shared)
    _run_and_rank(fused, decide, terms, years, assets, record, shared, ranks, rank_room(paths), found)
    return found


def _pointer(function: Any, *arguments: Any) -> Any:
    """Lets a compiled kernel call `function`, which must always be given arguments of the same types as these."""
    if inspect.isfunction(function):  # NUMBA_DISABLE_JIT
        return function
    if function not in _pointers:
        compiled = function.get_compile_result(numba.void(*map(numba.typeof, arguments)))
        _pointers[function] = numba.types.CompileResultWAP(compiled)
    return _pointers[function]


@rule
def _run(decide: _Kernel, terms: Floats, years: Any, assets: float, record: Floats, shared: Any) -> None:
    """`block` and `rows` are the same memory, by name and by number."""
    return_shocks, liability_shocks, surprised, price_shocks, benefits_move, block, rows, sources = shared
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
    fused: _Kernel | None,
    decide: _Kernel | None,
    terms: Floats,
    years: Any,
    assets: Floats,
    record: Floats,
    shared: Any,
    ranks: Ranks,
    room: Room,
    found: Floats,
) -> None:
    """One of `fused` and `decide` is None, and numba compiles only the other's call."""
    for case in range(len(found)):
        if fused is not None:
            fused(terms[case], years[case], assets[case], record, shared)
        if decide is not None:
            _run(decide, terms[case], years[case], assets[case], record, shared)
        find_ranks(record[0], ranks, room, found[case])
