"""Dagster's run history, for a run in this process."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import dagster as dg
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager
from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import DBAPIError

from models.errors import PensionmarkError
from pipelines.core.home import Home
from pipelines.orchestration.instance import prepare_dagster_home

_BUSY_SECONDS = 30


@contextmanager
def run_history(home: Home) -> Iterator[dg.DagsterInstance]:
    folder = prepare_dagster_home(home)
    try:
        with dg.DagsterInstance.from_config(str(folder)) as instance, ExitStack() as connections:
            if isinstance(instance.event_log_storage, SqliteEventLogStorage):
                _keep_connections(instance.event_log_storage, connections)
            # Dagster would start three processes to copy the terminal's output, to which assets write nothing.
            instance._compute_log_manager = NoOpComputeLogManager()
            yield instance
    except (DBAPIError, sqlite3.Error, dg.DagsterInvalidConfigError) as error:
        cause = getattr(error, "orig", error)
        raise PensionmarkError(f"Dagster's run history in {folder} cannot be used: {cause}") from None


def _keep_connections(events: SqliteEventLogStorage, connections: ExitStack) -> None:
    """Dagster opens, syncs and closes its files for every event, which would be a quarter of a run's time.

    This replaces a private method, and so depends on the exact version of Dagster that is pinned. Each event is still
    committed at once, for the UI to see.
    """
    connect_anew = events._connect
    kept: dict[str, Connection] = {}

    @contextmanager
    def connect(shard: str) -> Iterator[Connection]:
        if shard not in kept:
            with connect_anew(shard):  # creates the file and its tables
                engine = create_engine(events.conn_string_for_shard(shard), connect_args={"timeout": _BUSY_SECONDS})
            connections.callback(engine.dispose)
            kept[shard] = connections.enter_context(engine.connect())
            kept[shard].exec_driver_sql("PRAGMA synchronous = NORMAL")
            kept[shard].commit()
        with events._db_lock, kept[shard].begin():
            yield kept[shard]

    for name, method in (("_connect", connect), ("has_table", cache(events.has_table))):
        setattr(events, name, method)
        connections.callback(delattr, events, name)
