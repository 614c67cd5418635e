"""Times our way against its peers in one run, after checking that all give the same answer."""

import os
import resource
import sys
import time
import timeit
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from pipelines.cli.output import Format, print_rows
from pipelines.core.home import Home
from valuation.curves import Floats
from valuation.methods import Liabilities
from warehouse.reader import Warehouse

REAL_DATA = Path(os.environ.get("PENSIONMARK_REAL_DATA", Path(__file__).parents[2] / "shared" / "data"))


def open_warehouse() -> Warehouse:
    return Warehouse(Home.from_environment().warehouse)


def headline_rows(warehouse: Warehouse) -> tuple[pl.DataFrame, Liabilities]:
    rows = warehouse.frame("FROM restatements WHERE basis = 'treasury' AND method = 'cashflow'")
    return rows, Liabilities(*(rows[name].to_numpy() for name in ("reported_rate", "duration", "convexity")))


def best_seconds(work: Callable[[], object]) -> float:
    """The best of at least three runs and half a second."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.5:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_in_turns(
    works: Sequence[Callable[[], object]], rounds: int, clock: Callable[[], float] = time.process_time
) -> Floats:
    """Each one's least time. They take turns, so that a slow spell of a shared host falls on all alike."""
    times = [[timeit.timeit(work, timer=clock, number=1) for work in works] for _ in range(rounds)]
    return np.min(times, axis=0)


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    return in_megabytes(resource.getrusage(who).ru_maxrss)


def in_megabytes(maxrss: int) -> float:
    return maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def race(ours: Callable[[], Floats], peers: Mapping[str, tuple[Callable[[], Floats], float]], tolerance: float) -> None:
    """`peers` gives each peer's work and how many times faster we must be. Exits with 1 if we fall short."""
    answer = ours()
    seconds, missed = best_seconds(ours), False
    rows = [["pensionmark", f"{1000 * seconds:,.2f} ms", "", "", ""]]
    for name, (work, target) in peers.items():
        difference = np.abs(work() - answer).max()
        if not difference <= tolerance:
            sys.exit(f"{name} gives another answer: they differ by {difference:.1e} per dollar of liability")
        ratio = best_seconds(work) / seconds
        missed |= ratio < target
        goal = f"{target:g}x, {verdict(ratio >= target)}"
        rows.append([name, f"{1000 * seconds * ratio:,.2f} ms", f"{ratio:,.1f}x", goal, f"{difference:.0e}"])
    print_rows(["", "time", "ratio", "target", "largest difference"], rows, Format.table)
    if missed:
        sys.exit(1)
