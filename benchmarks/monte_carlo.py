"""228 plans × 10,000 paths × 30 years under the standard layered policy: `python -m benchmarks.monte_carlo`.

The plans are drawn to span real ones. Peers are timed in their fastest arrangement and by CPU time, which neither a
busy machine nor a peer's own threads distort. Only the ratio of two threads to one needs an idle machine.
"""

import importlib.util
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from benchmarks._peers.monte_carlo import POLICY, Book, jax_work, numpy_last_year, numpy_percentiles
from benchmarks._race import best_in_turns, best_seconds, peak_megabytes, verdict
from models.projections import Plan, Simulation
from pipelines.cli.output import Format, print_rows
from valuation.curves import Floats
from valuation.projection.economy import normal_draws
from valuation.projection.engine import Recursion
from valuation.projection.results import HEADLINE, Case, funded_percentiles, project, run_cases

PLANS = 228
SIMULATION = Simulation(years=30, paths=10_000)
# JAX sorts so slowly on a CPU that it is given only some of the plans, and its time is scaled up.
JAX_SORTED_PLANS = 12
_ROUNDS = 10
_OF_TWO_THREADS = 1.7
_THREAD_ROUNDS, _PATIENCE_SECONDS = 100, 300


def cases() -> list[Case]:
    random = np.random.default_rng(0)
    plans = []
    for _ in range(PLANS):
        liability = random.uniform(4, 10)
        plans.append(
            Plan(
                assets_usd=random.uniform(0.55, 1.0) * liability * 1e9,
                liability_usd=liability * 1e9,
                payroll_usd=1e9,
                benefit_payments_usd=random.uniform(0.045, 0.06) * liability * 1e9,
                contribution_rate=0.27,
                member_rate=0.07,
                normal_cost_rate=random.uniform(0.015, 0.025) * liability,
                discount_rate=random.uniform(0.06, 0.075),
            )
        )
    return [Case(plan, POLICY, SIMULATION) for plan in plans]


def compare(task: str, ours: Callable[[], Floats], peers: Mapping[str, Callable[[], Floats]], target: float) -> bool:
    """Whether we beat every arrangement of NumPy by `target`."""
    answer, answers = ours(), [work() for work in peers.values()]
    seconds, *others = best_in_turns([ours, *peers.values()], _ROUNDS)
    rows, met = [["pensionmark, one thread", f"{1000 * seconds:,.0f} ms", "", "", ""]], True
    for name, theirs, found in zip(peers, others, answers, strict=True):
        difference = np.abs(found - answer[: len(found)]).max()
        if not difference < 1e-9:
            sys.exit(f"{name} gives another answer: funded ratios differ by {difference:.1e}")
        ratio = theirs * len(answer) / len(found) / seconds
        goal = f"{target:g}x, {verdict(ratio >= target)}" if name.startswith("NumPy") else ""
        met &= "MISSED" not in goal
        rows.append([name, f"{1000 * seconds * ratio:,.0f} ms", f"{ratio:.1f}x", goal, f"{difference:.0e}"])
    print_rows([task, "CPU time", "ratio", "target", "largest difference"], rows, Format.table)
    print()
    return met


def two_threads_against_one(work: Callable[[int], object]) -> float:
    """Each one's best time so far. While it falls short the race goes on, for a few minutes at most.

    A shared host may long keep its two cores on one physical core, where even bare arithmetic gains nothing.
    """
    best, give_up = np.full(2, np.inf), time.monotonic() + _PATIENCE_SECONDS
    while True:
        best = np.minimum(best, best_in_turns([partial(work, 1), partial(work, 2)], _THREAD_ROUNDS, time.perf_counter))
        if best[0] / best[1] >= _OF_TWO_THREADS or time.monotonic() > give_up:
            return float(best[0] / best[1])


def main() -> None:
    every = cases()

    def fans(threads: int) -> Floats:
        return np.array(funded_percentiles(every, threads=threads))

    if not np.array_equal(fans(1), fans(2)):
        sys.exit("one thread and two give different answers")
    speed_up = two_threads_against_one(fans)
    whole = best_seconds(lambda: run_cases(partial(project, measures=HEADLINE), every, 1))
    risky = [case._replace(plan=case.plan.model_copy(update={"liability_volatility": 0.03})) for case in every]
    with_risk = best_seconds(lambda: funded_percentiles(risky, threads=1))
    # Before the peers run, since theirs is far larger.
    megabytes = peak_megabytes()

    runs = [Recursion.prepare(*case) for case in every]
    book = Book.of(runs)
    shocks = np.exp(
        SIMULATION.returns.volatility * normal_draws(SIMULATION.seed, 0, SIMULATION.years, SIMULATION.paths)
    )
    layouts = {"all plans at once": PLANS, "4 plans at a time": 4, "plan by plan": 1}
    whole_peers = {
        f"NumPy, {name}, sort": partial(numpy_percentiles, book, shocks, n, sort=True) for name, n in layouts.items()
    }
    whole_peers["NumPy, plan by plan, percentile"] = partial(numpy_percentiles, book, shocks, 1, sort=False)
    recursion_peers = {f"NumPy, {name}": partial(numpy_last_year, book, shocks, n) for name, n in layouts.items()}
    if importlib.util.find_spec("jax"):
        whole_peers["JAX"] = jax_work(Book.of(runs[:JAX_SORTED_PLANS]), shocks, percentiles=True)
        recursion_peers["JAX"] = jax_work(book, shocks, percentiles=False)
    else:
        print("JAX is left out; install the dependency group bench to include it.\n")

    def last_year() -> Floats:
        funded = np.empty((PLANS, runs[0].padded_paths))
        for run, row in zip(runs, funded, strict=True):
            run.run(["funded_ratio"], SIMULATION.years - 1, row)
        return funded[:, : SIMULATION.paths]

    met = compare("Five percentiles a year", partial(fans, 1), whole_peers, 8)
    met &= compare("The recursion alone", last_year, recursion_peers, 15)
    print(
        f"Two threads against one: {speed_up:.2f}x (target {_OF_TWO_THREADS}x, {verdict(speed_up >= _OF_TWO_THREADS)})"
    )
    print(f"Peak memory: {megabytes:,.0f} MB (target under 1,000 MB, {verdict(megabytes < 1000)})")
    print(f"Five percentiles a year with surprises in the liability, one thread: {1000 * with_risk:,.0f} ms")
    print(f"Two measures with means, worst fifths, chances and standard errors, one thread: {1000 * whole:,.0f} ms")
    if not (met and speed_up >= _OF_TWO_THREADS and megabytes < 1000):
        sys.exit(1)


if __name__ == "__main__":
    main()
