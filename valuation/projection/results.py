"""Projecting plans under policies, and keeping only the summaries, so that memory does not grow with the plans."""

import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from models.errors import InputError
from models.fields.projections import PERCENTILES
from models.projections import Plan, Simulation
from valuation.curves import Floats
from valuation.projection.aligned import aligned_zeros
from valuation.projection.engine import Recursion, order_statistics_of
from valuation.projection.policy import Policy, Remark
from valuation.projection.summary import Estimate, Fan, Worst, chance_of_crossing, fan, plan_ranks

Item = TypeVar("Item")
Result = TypeVar("Result")
Rows = Mapping[str, Floats]

MAX_STEPS = 10**11
HEADLINE = ("funded_ratio", "contribution_rate")

_LARGEST_BATCH = 20
_RISE_THAT_HURTS = 0.10
_WORKING_BYTES = 600 * 2**20
_scratch = threading.local()


class Case(NamedTuple):
    plan: Plan
    policy: Policy
    simulation: Simulation = Simulation()


class _Measure(NamedTuple):
    worst: Worst
    rows: tuple[str, ...]
    derive: Callable[[Rows, Recursion], Floats] | None = None


def _in_dollars(rows: Rows, amounts: Floats, share: Floats | float = 1.0) -> Floats:
    """A year's flow, at the prices of its start."""
    prices = np.vstack([np.ones_like(rows["price_index"][0]), rows["price_index"][:-1]])
    return np.asarray(amounts[:, None] * share * prices)


def _average_rate(rows: Rows, run: Recursion) -> Floats:
    """The level share of pay that is worth as much, at the discount rate, as the contributions so far."""
    schedule = run.setting.promises
    weights = _in_dollars(rows, schedule.payroll * (1 + schedule.rate) ** -np.arange(len(schedule.payroll)))
    return np.asarray(np.cumsum(weights * rows["contribution_rate"], axis=0) / np.cumsum(weights, axis=0))


def _benefits_paid(rows: Rows, run: Recursion) -> Floats:
    schedule = run.setting.promises
    unforeseen = np.vstack([np.zeros_like(rows["unforeseen"][0]), rows["unforeseen"][:-1]])
    due = 1 + schedule.payout * unforeseen / schedule.benefits[:, None]
    return _in_dollars(rows, schedule.benefits, due * rows["benefit_level"])


MEASURES = {
    "funded_ratio": _Measure("low", ("funded_ratio",)),
    "contribution_rate": _Measure("high", ("contribution_rate",)),
    "benefit_level": _Measure("low", ("benefit_level",)),
    "lowest_benefit_level": _Measure(
        "low", ("benefit_level",), lambda rows, _: np.minimum.accumulate(rows["benefit_level"])
    ),
    "peak_contribution_rate": _Measure(
        "high", ("contribution_rate",), lambda rows, _: np.maximum.accumulate(rows["contribution_rate"])
    ),
    "average_contribution_rate": _Measure("high", ("contribution_rate", "price_index"), _average_rate),
    "assets_usd": _Measure("low", ("assets", "price_index"), lambda rows, _: rows["assets"] * rows["price_index"]),
    "liability_usd": _Measure(
        "high",
        ("extra_liability", "price_index"),
        lambda rows, run: (run.setting.promises.liability[1:, None] + rows["extra_liability"]) * rows["price_index"],
    ),
    "payroll_usd": _Measure(
        "high", ("price_index",), lambda rows, run: _in_dollars(rows, run.setting.promises.payroll)
    ),
    "contributions_usd": _Measure(
        "high",
        ("contribution_rate", "price_index"),
        lambda rows, run: _in_dollars(rows, run.setting.promises.payroll, rows["contribution_rate"]),
    ),
    "benefit_payments_usd": _Measure(
        "low",
        ("benefit_level", "unforeseen", "price_index"),
        _benefits_paid,
    ),
}


@dataclass(frozen=True, eq=False)
class Projection:
    """Each array has a value for each year from the first: flows during it, and balances at its end."""

    case: Case
    opening_funded_ratio: float
    fans: Mapping[str, Fan]
    chance_run_out: Estimate
    chance_funded_below: Estimate
    chance_contribution_above: Estimate
    contribution_threshold: float
    remarks: tuple[Remark, ...]

    @property
    def diverges(self) -> bool:
        return any(remark.diverges for remark in self.remarks)


def simulate(case: Case, measures: Sequence[str] = HEADLINE) -> dict[str, Floats]:
    """Every path: each measure as an array by year and path."""
    run = Recursion.prepare(*case)
    rows = _record(run, measures, reuse=False)
    return {name: _derive(name, rows, run)[:, : case.simulation.paths] for name in measures}


def project(case: Case, measures: Sequence[str] | None = None, levels: tuple[float, ...] = PERCENTILES) -> Projection:
    """The fans of `measures`, by default all of them and the policy's own, and the chances of trouble."""
    plan, policy, simulation = case
    measures = (*MEASURES, *policy.reports) if measures is None else measures
    run, paths = Recursion.prepare(*case), simulation.paths
    rows = _record(run, (*HEADLINE, *measures), reuse=True)
    too_much = simulation.contribution_threshold
    too_much = plan.contribution_rate + _RISE_THAT_HURTS if too_much is None else too_much
    return Projection(
        case,
        plan.assets_usd / run.setting.promises.liability[0],
        {name: fan(_derive(name, rows, run), _measure(name, policy).worst, levels, paths) for name in measures},
        # Rounding can leave a billionth of the liability in a fund that is empty.
        chance_of_crossing(rows["funded_ratio"], 1e-9, "low", paths),
        chance_of_crossing(rows["funded_ratio"], simulation.funded_threshold, "low", paths),
        chance_of_crossing(rows["contribution_rate"], too_much, "high", paths),
        too_much,
        tuple(policy.remarks(run.setting)),
    )


def funded_percentiles(
    cases: Sequence[Case], levels: tuple[float, ...] = PERCENTILES, threads: int | None = None
) -> list[Floats]:
    """Each case's funded ratio by year and percentile, and nothing else: the quickest way through many cases."""

    def of_batch(batch: Sequence[Case]) -> list[Floats]:
        found: list[Floats] = []
        runs = (Recursion.prepare(*case) for case in batch)
        for (_, paths), alike in groupby(runs, lambda run: (run.kind, run.setting.simulation.paths)):
            group, plan = list(alike), plan_ranks(paths, levels, None)
            shape = 1, len(group[0].years), group[0].padded_paths
            record = _space(math.prod(shape)).reshape(shape)
            found.extend(plan.interpolate(order_statistics_of(group, "funded_ratio", plan.ranks, record)))
        return found

    threads = _thread_count(cases, threads)
    return [found for batch in _in_threads(of_batch, _batches(cases, threads), threads) for found in batch]


def _batches(cases: Sequence[Case], threads: int) -> list[Sequence[Case]]:
    """They are small at first, so that each thread soon has work, and at last, so that all finish together."""
    batches, start = [], 0
    while start < len(cases):
        size = min(math.ceil((len(cases) - start) / (2 * threads - 1)), start + 1, _LARGEST_BATCH)
        batches.append(cases[start : start + size])
        start += size
    return batches


def run_cases(function: Callable[[Case], Result], cases: Sequence[Case], threads: int | None = None) -> list[Result]:
    """`function` of each case, on `threads` threads (by default one a core). The results do not depend on how many."""
    return _in_threads(function, cases, _thread_count(cases, threads))


def _thread_count(cases: Sequence[Case], threads: int | None) -> int:
    check_size(cases)
    if threads is not None and threads < 1:
        raise InputError(f"threads must be at least 1 (found {threads})")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    largest = max((case.simulation.paths * case.simulation.years for case in cases), default=1)
    return max(min(threads or cores, _WORKING_BYTES // (8 * len(MEASURES) * largest)), 1)


def _in_threads(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    if min(threads, len(items)) <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


def check_size(cases: Sequence[Case]) -> None:
    steps = sum(case.simulation.paths * case.simulation.years for case in cases)
    if steps > MAX_STEPS:
        raise InputError(
            f"{len(cases):,} cases of {steps:,} path-years in all are too many; the limit is {MAX_STEPS:,}"
        )


def _measure(name: str, policy: Policy) -> _Measure:
    if name in policy.reports:
        return _Measure("low" if name == "cola" else "high", (name,))
    if name not in MEASURES:
        raise InputError(f"there is no measure {name}; the measures are {', '.join([*MEASURES, *policy.reports])}")
    return MEASURES[name]


def _record(run: Recursion, measures: Sequence[str], *, reuse: bool) -> Rows:
    names = list(dict.fromkeys(row for name in measures for row in _measure(name, run.policy).rows))
    size = len(names) * len(run.years) * run.padded_paths
    return dict(zip(names, run.run(names, out=_space(size) if reuse else None), strict=True))


def _space(size: int) -> Floats:
    """Fresh memory costs more in page faults than the recursion does, so each thread keeps its own between cases."""
    if len(getattr(_scratch, "space", ())) < size:
        _scratch.space = aligned_zeros((size,))
    space: Floats = _scratch.space[:size]
    return space


def _derive(name: str, rows: Rows, run: Recursion) -> Floats:
    derive = _measure(name, run.policy).derive
    return rows[name] if derive is None else derive(rows, run)
