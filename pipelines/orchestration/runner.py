"""Where a run's steps are computed: in this process, or also in a second one that works ahead of Dagster.

Importing Dagster and writing its history take about as long as a small change does, so the command line gives them a
core each. The assets still decide what is recorded and what has failed.
"""

import operator
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from pipelines.core.home import Home
from pipelines.core.workers.cluster import cores
from pipelines.core.workers.isolation import Failure, Item, Result, Worker
from pipelines.core.workers.lean import collecting_late, keep_lean

if TYPE_CHECKING:
    from pipelines.core.step import Step
    from pipelines.orchestration.outcomes import Computed

# With more in the tables, two steps at once would need too much memory.
_MOST_BYTES_FOR_TWO = 40 * 2**20


class _Task(NamedTuple):
    name: str
    work: Callable[[Home], Any]
    needs: set[str]


class Runner:
    def __init__(self, home: Home, worker: Worker | None = None) -> None:
        self.home, self._worker = home, worker
        self._thread, self._change = ThreadPoolExecutor(1), threading.Condition()
        self._waiting: list[_Task] = []
        self._running: set[str] = set()
        self._done: dict[str, Any] = {}
        if worker:
            self._thread.submit(worker.call, _warm_up, None)

    @property
    def has_worker(self) -> bool:
        return self._worker is not None

    def call(self, function: Callable[[Item], Result], item: Item) -> Result | Failure:
        """Lends the worker, before it has steps to take."""
        assert self._worker
        return self._thread.submit(self._worker.call, function, item).result()

    def work_ahead(self, steps: "Sequence[Step]") -> None:
        """Begins these steps. The worker ends after the last, and leaves its memory to the warehouse."""
        from pipelines.orchestration.outcomes import compute

        if self._worker:
            makers = {table: step.name for step in steps for table in (*step.outputs, step.findings_table)}
            for step in steps:
                needs = {makers[table] for table in step.inputs if table in makers}
                self._waiting.append(_Task(step.name, partial(compute, step.name), needs))
            self._waiting = _longest_chain_first(self._waiting)
            self._thread.submit(self._work_while, lambda: bool(self._waiting), self._worker.call, lambda: True)
            self._thread.submit(self._worker.close)

    def compute(self, step: "Step") -> "Computed":
        from pipelines.orchestration.outcomes import compute

        return self._result(step.name, partial(compute, step.name))

    def close(self) -> None:
        with self._change:
            self._waiting.clear()
            self._change.notify_all()
        self._thread.shutdown(wait=False, cancel_futures=True)
        if self._worker:
            self._worker.close()

    def _result(self, name: str, work: Callable[[Home], Result]) -> Result:
        """Helps while it waits. What failed, and all after it, is done again here, where an error has its traceback."""
        self._work_while(
            lambda: name in self._running or any(task.name == name for task in self._waiting),
            operator.call,
            self._has_room,
        )
        result: Result = self._done[name] if name in self._done else work(self.home)
        return result

    def _has_room(self) -> bool:
        stored = sum(path.stat().st_size for path in self.home.tables.glob("[!.]*.parquet"))
        return stored < _MOST_BYTES_FOR_TWO

    def _work_while(self, is_open: Callable[[], bool], call: Callable[..., Any], is_free: Callable[[], bool]) -> None:
        while task := self._claim(is_open, is_free):
            result: Any = Failure("it was interrupted")
            try:
                with suppress(Exception):
                    result = call(task.work, self.home)
            finally:
                with self._change:
                    self._running.remove(task.name)
                    if isinstance(result, Failure):
                        self._waiting.clear()
                    else:
                        self._done[task.name] = result
                    self._change.notify_all()

    def _claim(self, is_open: Callable[[], bool], is_free: Callable[[], bool]) -> _Task | None:
        with self._change:
            while is_open():
                task = next((one for one in self._waiting if one.needs <= self._done.keys()), None)
                if task and is_free():
                    self._waiting.remove(task)
                    self._running.add(task.name)
                    return task
                self._change.wait()
        return None


def _longest_chain_first(tasks: list[_Task]) -> list[_Task]:
    """So that the last tasks need not wait for each other. They come with each after those that it needs."""
    length: dict[str, int] = {}
    for task in reversed(tasks):
        length[task.name] = 1 + max((length[later.name] for later in tasks if task.name in later.needs), default=0)
    return sorted(tasks, key=lambda task: -length[task.name])


def runner_with_worker(home: Home) -> Runner:
    """Call it before any slow import: the worker has the same ones to make."""
    return Runner(home, Worker() if cores() > 1 and "dagster" not in sys.modules else None)


def _warm_up(_: None) -> None:
    keep_lean()
    with collecting_late():
        for module in ("pipelines.orchestration.outcomes", "pandera.polars"):
            import_module(module)
        import_module("pipelines.core.graph").all_steps()
