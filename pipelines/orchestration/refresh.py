"""The two ends of the pipeline: bringing the archive up to date, and building the warehouse from the tables."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from models.errors import InputError, PensionmarkError
from models.table import Table
from models.tables.provenance import ARCHIVED_FILES, SOURCE_STATUS
from pipelines.core import fingerprint, progress
from pipelines.core.archive import Archive, Note
from pipelines.core.discovery import sources
from pipelines.core.downloads.fetch import fetch, fetch_log
from pipelines.core.files import PARTIAL
from pipelines.core.graph import all_steps, all_tables
from pipelines.core.home import Home
from pipelines.core.sample import SAMPLE_ORIGIN, sample_notes
from pipelines.core.store import Store
from pipelines.orchestration.intake import Intake, take_in


@dataclass
class Refresh(Intake):
    stale: list[str] = field(default_factory=list)


@contextmanager
def sole_writer(home: Home) -> Iterator[None]:
    """Runs take turns. The system frees the lock of a killed run, and the next one clears away its scratch files."""
    home.root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(home.root / ".lock", thread_local=False, is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress.say(f"Waiting for another run in {home.root} to finish.")
        lock.acquire()
    try:
        if lock.lock_counter == 1:
            for folder in (home.root, home.tables, home.archive, *home.archive.glob("??")):
                for scratch in folder.glob(f".*{PARTIAL}*"):
                    shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink()
        yield
    finally:
        lock.release()


def refresh_archive(home: Home, inputs: Sequence[Path] = (), to_fetch: Sequence[str] = ()) -> Refresh:
    """Archive `inputs` and the inbox, download the sources `to_fetch`, and index what is then in use."""
    settings = home.settings()
    known = {source.name: source for source in sources()}
    for where, names in ((f"{home.settings_file}: sources", settings.sources), ("fetch", to_fetch)):
        if unknown := sorted(set(names) - known.keys()):
            raise InputError(f"{where}: there is no source {unknown[0]}; the sources are {', '.join(sorted(known))}")
    archive = Archive(home)
    home.inbox.mkdir(exist_ok=True)
    refresh = Refresh()
    for name in to_fetch:
        added, stale = fetch(home, known[name], settings)
        refresh.added += added
        refresh.stale += [stale] if stale else []
    intake = take_in(home, [*inputs, home.inbox])
    refresh.added += intake.added
    refresh.refused, refresh.remarks = intake.refused, intake.remarks
    notes = archive.verified_notes()
    _index(home, notes + sample_notes(notes))
    return refresh


def _index(home: Home, notes: list[Note]) -> None:
    log = fetch_log(home)["sources"]
    status = []
    for source in sources():
        received = [note.received_at for note in notes if note.source == source.name and note.origin != SAMPLE_ORIGIN]
        status.append(
            {
                "source": source.name,
                "credit": source.credit,
                "files": len(received),
                "last_received_at": max(received, default=None),
                **log.get(source.name, {}),
            }
        )
    store = Store(home)
    store.write_if_changed(ARCHIVED_FILES, ARCHIVED_FILES.frame(map(asdict, notes)))
    store.write_if_changed(SOURCE_STATUS, SOURCE_STATUS.frame(status))


def build_warehouse(home: Home) -> bool:
    """Build the DuckDB file, unless it is up to date. True if it did any work.

    Tables of an optional job go in only while they are current; otherwise they are there, and empty.
    """
    from warehouse.build import build

    store = Store(home)
    contents = _contents(store)
    if store.has_stamp("warehouse", _warehouse_stamp(home, contents)):
        return False
    build(home.warehouse, contents)
    store.stamp("warehouse", _warehouse_stamp(home, contents))
    return True


def is_up_to_date(home: Home, *, with_projections: bool = False) -> bool:
    """True if a run would change nothing."""
    store = Store(home)
    wanted = [step for step in all_steps() if with_projections or step.job == "main"]
    if not all(map(store.is_current, wanted)):
        return False
    return store.has_stamp("warehouse", _warehouse_stamp(home, _contents(store)))


def _contents(store: Store) -> dict[Table, Path | None]:
    outdated: set[Table] = set()
    for step in all_steps():
        if outdated.intersection(step.inputs) or not store.is_current(step):
            if step.job == "main":
                raise PensionmarkError(
                    f"{step.outputs[0].name} is out of date, so the warehouse was not rebuilt; materialize all assets"
                )
            outdated.update(step.outputs)
    return {table: None if table in outdated else store.path(table) for table in all_tables()}


def _warehouse_stamp(home: Home, contents: dict[Table, Path | None]) -> dict[str, str]:
    tables = {table.name: fingerprint.of_path(path) if path else "" for table, path in contents.items()}
    return {"code": fingerprint.of_code(), "file": fingerprint.of_path(home.warehouse), **tables}
