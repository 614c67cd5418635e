"""Downloads a source's files into the archive, and remembers which sources are stale."""

import json
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from models.errors import InputError, PensionmarkError
from models.settings import Settings
from pipelines.core.archive import Archive, Note, now
from pipelines.core.document import Document
from pipelines.core.files import write_whole
from pipelines.core.home import Home
from pipelines.core.readings import Readings, blaming
from pipelines.core.source import Download, Reading, Source

# Publishers revise and add rows. A release with fewer than this share of the last one's is a fault at their end.
_SMALLEST_SHARE_OF_ROWS = 0.8
_FAILURES_IN_A_ROW = 3


def downloads_of(source: Source, settings: Settings) -> list[Download]:
    urls = settings.source(source.name).urls
    if urls is not None and not urls:
        return []
    if source.downloads:
        return source.downloads(urls)
    return [Download(url, unquote(Path(urlsplit(url).path).name) or source.name) for url in urls or ()]


def fetch_log(home: Home) -> dict[str, Any]:
    """By source: last_fetched_at, stale_since and reason. By address: when it was fetched, its hash and its rows."""
    try:
        log: dict[str, Any] = json.loads((home.root / "downloads.json").read_text())
    except (FileNotFoundError, ValueError):
        return {"sources": {}, "urls": {}}
    return log


def fetch(home: Home, source: Source, settings: Settings) -> tuple[list[Note], str | None]:
    """The files that are new, and what is now stale and why, if any download failed. Earlier data is never touched."""
    wanted = downloads_of(source, settings)
    if not wanted:
        return [], None
    archive, log = Archive(home), fetch_log(home)
    added: list[Note] = []
    problems: list[str] = []
    failures_in_a_row = 0
    for item in wanted:
        last = log["urls"].get(item.url)
        if last and _is_final(item, last, archive):
            continue
        try:
            added += _fetch_one(home, archive, source, item, log["urls"])
            failures_in_a_row = 0
        except PensionmarkError as error:
            problems.append(str(error))
            failures_in_a_row += 1
            if failures_in_a_row == _FAILURES_IN_A_ROW:
                break  # the publisher is down; dozens more time-outs would tell us nothing
        _save(home, log)
    status = log["sources"].setdefault(source.name, {"last_fetched_at": None, "stale_since": None, "reason": None})
    if problems:
        more = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
        status.update(stale_since=status["stale_since"] or now(), reason=problems[0] + more)
    else:
        status.update(last_fetched_at=now(), stale_since=None, reason=None)
    _save(home, log)
    return added, describe_staleness(source.name, status) if problems else None


def describe_staleness(source: str, status: dict[str, Any]) -> str:
    last = status["last_fetched_at"]
    history = f"last complete download {last[:16].replace('T', ' ')} UTC" if last else "never fully downloaded"
    return f"{source} is stale since {status['stale_since'][:16].replace('T', ' ')} UTC ({history}): {status['reason']}"


def _is_final(item: Download, last: dict[str, Any], archive: Archive) -> bool:
    if item.final_after is None or last["fetched_at"][:10] <= item.final_after.isoformat():
        return False
    note = archive.note(last["file_sha256"])
    return note is not None and archive.is_whole(note)


def _fetch_one(home: Home, archive: Archive, source: Source, item: Download, history: dict[str, Any]) -> list[Note]:
    from pipelines.core.downloads.http import download  # httpx is needed only here

    folder = home.cache / "downloads"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        document = Document(folder / "body", item.name, home.mappings)
        download(item.url, document.path, label=item.name)
        rows = _rows_in(home, source, document, item.url)
        before = history.get(item.url, {}).get("rows", 0)
        if rows < _SMALLEST_SHARE_OF_ROWS * before:
            raise InputError(
                f"{item.url}: the reply has {rows:,} rows where the last had {before:,}, so it was not archived; "
                "if it is right, save it and add it with `pensionmark run --input`"
            )
        history[item.url] = {"fetched_at": now(), "file_sha256": document.sha256, "rows": rows}
        if (note := archive.note(document.sha256)) is None:
            return [archive.add(document, source.name, item.url, now())]
        if not archive.is_whole(note):
            archive.store_bytes(document)
        return []
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _rows_in(home: Home, source: Source, document: Document, url: str) -> int:
    """Rows with substance. Raises unless the body is this source's data."""
    try:
        with blaming(document):
            recognised = bool(document.head) and source.recognise(document)
    except InputError as error:
        raise InputError(f"{url}: {error}") from None
    if not recognised:
        start = " ".join(document.head[:120].decode(errors="replace").split())
        raise InputError(f"{url}: the reply is not {source.name} data; it begins {start!r}")
    ((_, reading),) = Readings(home).of(source, [document])
    if not isinstance(reading, Reading):
        raise InputError(f"{url}: {reading}")
    total = 0
    for frame in reading.frames.values():
        substance = [name for name in source.substance if name in frame.columns]
        total += max(frame[name].count() for name in substance) if substance else frame.height
    return total


def _save(home: Home, log: dict[str, Any]) -> None:
    write_whole(home.root / "downloads.json", json.dumps(log, indent=1))
