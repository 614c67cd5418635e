"""Where a run's steps are computed: in this process, or in a second one that works ahead of Dagster.

Importing Dagster and writing its history take about as long as a small change does, so the command line gives them a
core each. The assets still decide what is recorded and what has failed.
"""

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pipelines.core.home import Home
from pipelines.core.workers.cluster import cores
from pipelines.core.workers.isolation import Failure, Item, Result, Worker
from pipelines.core.workers.lean import keep_lean

if TYPE_CHECKING:
    from pipelines.core.step import Step
    from pipelines.orchestration.outcomes import Built, Computed


class Runner:
    def __init__(self, home: Home, worker: Worker | None = None) -> None:
        self.home, self._worker = home, worker
        self._queue = ThreadPoolExecutor(1)
        self._ahead: dict[str, Future[Any]] = {}
        if worker:
            self._queue.submit(worker.call, _warm_up, home)

    @property
    def has_worker(self) -> bool:
        return self._worker is not None

    def call(self, function: Callable[[Item], Result], item: Item) -> Result | Failure:
        """Lends the worker, before it has steps to take."""
        assert self._worker
        return self._queue.submit(self._worker.call, function, item).result()

    def close(self) -> None:
        worker, self._worker = self._worker, None
        self._queue.shutdown(wait=False, cancel_futures=True)
        if worker:
            worker.close()

    def work_ahead(self, steps: "Iterable[Step]") -> None:
        """Begins these steps in order, and then the warehouse."""
        from pipelines.orchestration.outcomes import build, compute

        if self._worker:
            tasks = {step.name: partial(compute, step.name) for step in steps} | {"warehouse": build}
            for name, task in tasks.items():
                self._ahead[name] = self._queue.submit(self._call, task)

    def compute(self, step: "Step") -> "Computed":
        from pipelines.orchestration.outcomes import compute

        return self._result(step.name, partial(compute, step.name))

    def build(self) -> "Built":
        from pipelines.orchestration.outcomes import build

        return self._result("warehouse", build)

    def _result(self, name: str, task: Callable[[Home], Result]) -> Result:
        """What failed over there is done again here, where its error has a traceback."""
        result = self._ahead.pop(name).result() if name in self._ahead else None
        return task(self.home) if result is None else result

    def _call(self, task: Callable[[Home], Result]) -> Result | None:
        if not (worker := self._worker):
            return None
        result = worker.call(task, self.home)
        if isinstance(result, Failure):
            self._worker = None  # later steps may need this one's tables
            worker.close()
            return None
        return result


def runner_with_worker(home: Home) -> Runner:
    """Call it before any slow import: the worker has the same ones to make."""
    return Runner(home, Worker() if cores() > 1 and "dagster" not in sys.modules else None)


def _warm_up(home: Home) -> None:
    keep_lean()
    for module in ("pipelines.orchestration.outcomes", "pandera.polars"):
        import_module(module)
    from pipelines.core.graph import all_steps

    all_steps()
