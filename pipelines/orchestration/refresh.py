"""The start of a run: bringing the archive up to date."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from models.errors import InputError
from models.tables.provenance import ARCHIVED_FILES, SOURCE_STATUS
from pipelines.core import progress
from pipelines.core.archive import Archive, Note
from pipelines.core.discovery import sources
from pipelines.core.downloads.fetch import fetch
from pipelines.core.downloads.log import fetch_log
from pipelines.core.downloads.search import is_on_request
from pipelines.core.files import PARTIAL
from pipelines.core.home import Home
from pipelines.core.sample import SAMPLE_ORIGIN, sample_notes
from pipelines.core.source import Source
from pipelines.core.store import Store
from pipelines.orchestration.intake import Intake, take_in
from pipelines.orchestration.runner import Runner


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


def sources_to_fetch(*, reports: bool = False) -> list[str]:
    """What `run --fetch` downloads; with `reports`, the PPD's library too."""
    return [source.name for source in sources() if reports or not is_on_request(source)]


def refresh_archive(
    home: Home, inputs: Sequence[Path] = (), to_fetch: Sequence[str] = (), runner: Runner | None = None
) -> Refresh:
    """Archive `inputs` and the inbox, download the sources `to_fetch`, and index what is then in use."""
    settings = home.settings()
    known = {source.name: source for source in sources()}
    for where, names in ((f"{home.settings_file}: sources", settings.sources), ("fetch", to_fetch)):
        if unknown := sorted(set(names) - known.keys()):
            raise InputError(f"{where}: there is no source {unknown[0]}; the sources are {', '.join(sorted(known))}")
    archive = Archive(home)
    home.inbox.mkdir(exist_ok=True)
    refresh = Refresh()
    wanted = [known[name] for name in to_fetch]
    _download(home, [source for source in wanted if not is_on_request(source)], refresh)
    intake = take_in(home, [*inputs, home.inbox], runner)
    refresh.added += intake.added
    refresh.met_again = intake.met_again
    refresh.refused += intake.refused
    refresh.remarks += intake.remarks
    # The library is searched for the PPD's plans, and the PPD may have only just come in.
    _download(home, [source for source in wanted if is_on_request(source)], refresh)
    notes = archive.verified_notes()
    _index(home, notes + sample_notes(notes))
    return refresh


def _download(home: Home, wanted: Sequence[Source], refresh: Refresh) -> None:
    for collector, stale in fetch(home, wanted, home.settings()):
        refresh.added += collector.added
        refresh.remarks += collector.remarks
        refresh.stale += [stale] if stale else []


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
