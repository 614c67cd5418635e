"""Mapping a function over items, on this machine's cores or on a Dask cluster.

The function must be importable (or a `partial` of one that is), and items and results must pickle.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from typing import Any

from models.errors import PensionmarkError
from pipelines.core.workers.isolation import Failure, Item, Result, Worker

__all__ = ["Failure", "cores", "map_in_order", "map_sharing", "map_unordered", "when_idle"]

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 60.0
_MOST_SHARING = 3

_thread = threading.local()
_chores: ContextVar[list[Callable[[], object]] | None] = ContextVar("chores", default=None)


@contextmanager
def when_idle(chore: Callable[[], object]) -> Iterator[None]:
    """Has `chore` done the first time that `map_unordered` would wait for this machine's workers, if it ever would."""
    token = _chores.set([chore])
    try:
        yield
    finally:
        _chores.reset(token)


def map_unordered(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    scheduler: str | None = None,
    seconds: float | None = None,
    workers: int | None = None,
) -> Iterator[tuple[int, Result | Failure]]:
    """Yield each item's position and result as soon as it is ready. Items are drawn only a few ahead.

    `scheduler` is `Settings.dask_scheduler`; without it the work runs in `workers` processes, by default one per
    core. A call that raises, crashes or takes over `seconds` gives a `Failure`, and the others go on.
    """
    if scheduler:
        return _on_cluster(function, enumerate(items), scheduler, seconds)
    return _locally(function, enumerate(items), workers or cores(), seconds)


def map_in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
) -> list[Result]:
    """`[function(item) for item in items]`, in parallel. The first failure is raised."""
    results = {}
    for position, result in map_unordered(function, items, scheduler=scheduler, workers=workers):
        if isinstance(result, Failure):
            raise result.error or PensionmarkError(f"task {position + 1} failed: {result.reason}")
        results[position] = result
    return [results[position] for position in range(len(results))]


def map_sharing(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    meanwhile: Callable[[], object],
    ready: Sequence[Callable[..., Any]] = (),
) -> list[Result | Failure]:
    """For a few seconds' work. The other cores start on it; this process does `meanwhile`, and then joins them.

    `ready` are the `call` methods of workers that are there already.
    """
    waiting, results = deque(enumerate(items)), dict[int, Result | Failure]()

    def work(call: Callable[[Item], Result | Failure]) -> None:
        while waiting:
            try:
                position, item = waiting.popleft()
            except IndexError:  # another took the last
                return
            results[position] = call(item)

    workers = [Worker() for _ in range(min(cores() - 1, len(items) - 1, _MOST_SHARING) - len(ready))]
    calls = [*ready, *(worker.call for worker in workers)]
    threads = [threading.Thread(target=work, args=[partial(call, function)], daemon=True) for call in calls]
    try:
        for thread in threads:
            thread.start()
        meanwhile()
        work(function)
        for thread in threads:
            thread.join()
    finally:
        waiting.clear()
        for worker in workers:
            worker.close()
    return [results[position] for position in range(len(items))]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _call(function: Callable[[Item], Result], item: Item, seconds: float | None) -> Result | Failure:
    """Each thread, here or in a Dask worker, keeps one process."""
    if not hasattr(_thread, "worker"):
        _thread.worker = Worker()
    worker: Worker = _thread.worker
    return worker.call(function, item, seconds)


def _locally(
    function: Callable[[Item], Result], items: Iterator[tuple[int, Item]], count: int, seconds: float | None
) -> Iterator[tuple[int, Result | Failure]]:
    workers: list[Worker] = []

    def hire() -> None:
        _thread.worker = Worker()
        workers.append(_thread.worker)

    pool = ThreadPoolExecutor(count, initializer=hire)
    running: dict[Future[Result | Failure], int] = {}
    try:
        while True:
            for position, item in islice(items, 2 * count - len(running)):
                running[pool.submit(_call, function, item, seconds)] = position
            if not running:
                return
            if chores := _chores.get():
                chores.pop()()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


def _on_cluster(
    function: Callable[[Item], Result], items: Iterator[tuple[int, Item]], scheduler: str, seconds: float | None
) -> Iterator[tuple[int, Result | Failure]]:
    with _connect(scheduler) as client:
        import distributed

        running: dict[Any, int] = {}
        staffed_at = time.monotonic()
        try:
            while True:
                if threads := sum(client.nthreads().values()):
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > NO_WORKER_SECONDS:
                    raise PensionmarkError(f"the Dask scheduler at {scheduler} has no workers")
                for position, item in islice(items, max(0, 2 * max(threads, 1) - len(running))):
                    # Dask would walk through a bare list or dictionary, looking for tasks in it.
                    task = _Task(function, item, seconds)
                    running[client.submit(_Task.run, task, pure=False)] = position
                if not running:
                    return
                try:
                    with client.as_current():
                        done = distributed.wait(list(running), timeout=1, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    continue
                for future in done:
                    try:
                        result = future.result(timeout=CONNECT_SECONDS)
                    except TimeoutError:  # lost with its worker, and being computed again
                        continue
                    except distributed.KilledWorker:
                        result = Failure("every Dask worker that took it up died")
                    yield running.pop(future), result
        except (OSError, ImportError, distributed.client.FutureCancelledError) as error:
            raise PensionmarkError(f"the Dask cluster at {scheduler} failed: {error}") from None


class _Task:
    def __init__(self, function: Callable[[Any], Any], item: Any, seconds: float | None) -> None:
        self._arguments = function, item, seconds

    def run(self) -> Any:
        return _call(*self._arguments)


def _connect(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise PensionmarkError(
            "dask_scheduler is set, but Dask is not installed: install pensionmark[dask], or remove the setting"
        ) from None
    try:
        return distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PensionmarkError(f"the Dask scheduler at {scheduler} cannot be reached: {error}") from None
