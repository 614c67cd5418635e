"""Takes files into the archive. A file gets in only if a source recognises it and can read it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path

from models.errors import InputError
from pipelines.core import progress
from pipelines.core.archive import Archive, Note, now
from pipelines.core.discovery import sources
from pipelines.core.document import Document, open_input, printable
from pipelines.core.downloads.collector import first_to_recognise
from pipelines.core.home import Home
from pipelines.core.readings import Readings
from pipelines.core.source import Source
from pipelines.core.workers.cluster import Failure, map_sharing, when_idle
from pipelines.orchestration.runner import Runner
from pipelines.tables import explain_unknown

# Less is read before another process could start.
_SHARED_FROM_BYTES = 4 * 2**20

# Left behind by editors, browsers and file managers; nobody means them as input.
_LITTER_PREFIXES = (".", "~$")
_LITTER_SUFFIXES = (".crdownload", ".part", ".tmp", "thumbs.db", "desktop.ini")


@dataclass
class Intake:
    added: list[Note] = field(default_factory=list)
    met_again: list[Note] = field(default_factory=list)
    """Files that the user named and the archive already held."""
    refused: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def files_under(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            for name in sorted(names):
                if not name.startswith(_LITTER_PREFIXES) and not name.lower().endswith(_LITTER_SUFFIXES):
                    yield Path(folder, name)


def take_in(home: Home, paths: Iterable[Path], runner: Runner | None = None) -> Intake:
    """Archive the files at `paths`, and those in folders there. One bad file never keeps out the others."""
    archive, intake, received_at = Archive(home), Intake(), now()
    seen: set[str] = set()
    unknown: list[Document] = []
    for path in files_under(paths):
        try:
            document = open_input(path, home)
            if document.sha256 in seen:
                continue
            seen.add(document.sha256)
            if note := archive.note(document.sha256):
                _meet_again(archive, note, document, intake)
                intake.met_again += [] if path.is_relative_to(home.inbox) else [note]
            else:
                unknown.append(document)
        except InputError as error:
            intake.refused.append(str(error))
    new: dict[str, list[Document]] = defaultdict(list)
    for document, found in zip(unknown, _examine_all(home, unknown, runner), strict=True):
        if isinstance(found, Failure):
            intake.refused.append(f"{document.name}: cannot be read: {found.reason}")
        elif isinstance(found, InputError):
            intake.refused.append(str(found))
        else:
            new[found].append(document)
    readings = Readings(home)
    with when_idle(_load_the_pipeline):
        for source in sources():
            for document, reading in readings.of(source, new[source.name]):
                try:
                    if isinstance(reading, InputError):
                        raise reading
                    intake.added.append(archive.add(document, source.name, printable(document.path), received_at))
                except InputError as error:
                    intake.refused.append(str(error))
    return intake


def _examine_all(home: Home, documents: Sequence[Document], runner: Runner | None) -> list[str | InputError | Failure]:
    sizes = [document.path.stat().st_size for document in documents]
    examine = partial(_examine, home)
    if len(sizes) < 2 or sum(sizes) < _SHARED_FROM_BYTES:
        return list(map(examine, documents))
    progress.say(f"Reading {len(sizes):,} new files ({sum(sizes) / 1e6:,.0f} MB) ...")
    order = sorted(range(len(sizes)), key=lambda index: -sizes[index])
    ready = [runner.call] if runner and runner.has_worker else []
    results = map_sharing(examine, [documents[index] for index in order], _load_the_pipeline, ready)
    found = dict(zip(order, results, strict=True))
    return [found[index] for index in range(len(sizes))]


def _examine(home: Home, document: Document) -> str | InputError:
    """The name of the file's source. It is read at once, while it is still decoded, and the reading is stored."""
    document = replace(document)  # this copy will hold the bytes, so that a batch is never in memory at once
    try:
        source = recognise(document)
        if not source.read_batch:
            ((_, reading),) = Readings(home).of(source, [document])
            if isinstance(reading, InputError):
                return InputError(str(reading))
    except InputError as error:
        return InputError(str(error))  # without its traceback, which holds the bytes too
    return source.name


def _load_the_pipeline() -> None:
    """New files mean a build, whose imports take seconds. They may as well pass while another core reads."""
    for module in ("pipelines.orchestration.execute", "pandera.polars"):
        import_module(module)


def recognise(document: Document) -> Source:
    """The source whose file this is."""
    if source := first_to_recognise(document, sources()):
        return source
    raise InputError(explain_unknown(document))


def _meet_again(archive: Archive, note: Note, document: Document, intake: Intake) -> None:
    if note.withdrawn_at:
        undo = f"pensionmark withdraw --undo {note.file_sha256[:12]}"
        intake.remarks.append(f"{document.name} was withdrawn, and stays out of use until `{undo}`")
    elif not archive.is_whole(note):
        archive.store_bytes(document)
        intake.remarks.append(f"{document.name}: the damaged archive copy was mended")
