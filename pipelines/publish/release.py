"""Publishes a home's warehouse, for the asset and the command alike."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from models.errors import InputError, PensionmarkError
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.core.workers.cluster import map_sharing
from pipelines.core.workers.isolation import Failure, Item, Result, Worker
from pipelines.core.workers.lean import lean_process
from pipelines.reproduce.outcomes import outcomes
from warehouse.reader import Warehouse
from warehouse.release.publish import Release, publish


def default_folder(home: Home) -> Path:
    return home.root / Path(home.settings().publish_dir or "site").expanduser()


def publish_home(
    home: Home, folder: Path, url: str | None = None, gzip: bool | None = None
) -> tuple[Release, list[str]]:
    """The release, and what its publisher should know. The caller holds `sole_writer`."""
    folder = folder.resolve()
    if home.root.resolve().is_relative_to(folder):
        raise InputError(f"{folder} is or holds PENSIONMARK_HOME; name a folder of the release's own, such as site")
    for own in (home.inbox, home.archive, home.tables, home.cache, home.mappings):
        if folder.is_relative_to(own.resolve()):
            raise InputError(f"{folder} is within {own}, which pensionmark reads; name a folder outside it")
    remarks = []
    is_current = all(Store(home).is_current(step) for step in all_steps() if step.job == "main")
    if not is_current:
        remarks.append(
            "Your settings or pensionmark have changed since the warehouse was built. The release shows the warehouse "
            "as it stands and states no assumptions; `pensionmark run`, then publish again."
        )
    with Warehouse(home.warehouse) as warehouse:
        if not warehouse.rows("FROM not_projected UNION ALL BY NAME FROM projections LIMIT 1")[1]:
            remarks.append("The release has no funding projections; `pensionmark run --projections` makes them.")
    settings = home.settings() if is_current else None
    with _reproducing(home.warehouse) as reproduced:
        release = publish(home.warehouse, folder, settings, reproduced, url=url, gzip=gzip, sharing=_on_all_cores)
    remarks += [f"Your own {name} is kept as {kept}." for name, kept in release.renamed.items()]
    return release, remarks


@contextmanager
def _reproducing(warehouse: Path) -> Iterator[Iterator[dict[str, Any]]]:
    """In another process meanwhile, which gives its memory back: one figure prices the reforms of every state plan."""
    with ThreadPoolExecutor(1) as thread, closing(Worker(is_quiet=True)) as worker:
        call = thread.submit(worker.call, partial(_leanly, outcomes), warehouse)
        call.add_done_callback(lambda _: worker.close())

        def rows() -> Iterator[dict[str, Any]]:
            yield from map(asdict, _unless_failed(call.result()))

        yield rows()


def _on_all_cores(function: Callable[[Any], int], items: Sequence[Any], meanwhile: Callable[[], None]) -> list[int]:
    return [_unless_failed(count) for count in map_sharing(partial(_leanly, function), items, meanwhile)]


def _leanly(function: Callable[[Item], Result], item: Item) -> Result:
    with lean_process():
        return function(item)


def _unless_failed(result: Result | Failure) -> Result:
    if isinstance(result, Failure):
        raise result.error or PensionmarkError(f"the release could not be written: {result.reason}")
    return result
