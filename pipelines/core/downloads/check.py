"""Asks each kind of address once, all at the same time, and says whether it answers as expected. Nothing is kept."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Lock

from models.errors import InputError, PensionmarkError
from pipelines.core.document import Document
from pipelines.core.downloads.client import Client
from pipelines.core.downloads.collector import reader_of
from pipelines.core.downloads.errors import DownloadError, Unreachable, Unusable
from pipelines.core.downloads.fetch import downloads_of
from pipelines.core.downloads.http import Limits
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.home import Home
from pipelines.core.readings import blaming
from pipelines.core.source import Download, Source

# Treasury takes about 20 s to begin a reply.
_HASTY = Limits(attempts=1, patience=45, slowest_bytes_per_second=5_000_000)
_one_reader = Lock()


@dataclass(frozen=True)
class Answer:
    source: str
    status: str
    """ok, not asked, not published, refused, failed or unexpected."""
    url: str
    detail: str

    @property
    def is_fault(self) -> bool:
        return self.status in ("refused", "failed", "unexpected")


def check_addresses(home: Home, sources: Iterable[Source]) -> list[Answer]:
    client = Client(home.settings().download_pause_seconds, _HASTY)
    questions = [question for source in sources for question in _questions(home, source, client)]
    with ThreadPoolExecutor(32) as threads:
        return list(threads.map(lambda ask: ask(), questions))


def _questions(home: Home, source: Source, client: Client) -> Iterator[Callable[[], Answer]]:
    settings = home.settings()
    if not isinstance(source, SearchedSource):
        for item in _one_of_each_kind(downloads_of(source, settings), settings.source(source.name).urls or ()):
            yield partial(_answer, source, item, partial(_try_file, home, source, client, item))
        return
    for url in source.addresses(settings):
        item = Download(url, source.name)
        if source.probe:
            yield partial(_answer, source, item, partial(_try_start, home, source, client, item))
        else:
            yield partial(Answer, source.name, "not asked", url, "it is asked only for a government that you name")


def _one_of_each_kind(downloads: list[Download], own: Iterable[str]) -> list[Download]:
    """Addresses that differ only in their numbers are one kind, unless the user listed them. The last is asked."""
    everything = [each for item in downloads for each in (*item.fallbacks, item)]
    ranked = sorted(everything, key=lambda item: not item.may_be_missing)
    return list({item.url if item.url in own else re.sub(r"\d+", "", item.url): item for item in ranked}.values())


def _answer(source: Source, item: Download, ask: Callable[[], str]) -> Answer:
    try:
        return Answer(source.name, "ok", item.url, ask())
    except PensionmarkError as error:
        status = "unexpected" if isinstance(error, InputError | Unusable) else "failed"
        if isinstance(error, DownloadError) and error.status in (401, 403):
            status = "refused"
        elif isinstance(error, DownloadError) and error.is_missing and item.may_be_missing:
            status = "not published"
        detail = str(error).removeprefix(f"{item.url}: ") + (f". {item.advice}" if item.advice else "")
        return Answer(source.name, status, item.url, detail)


def _try_start(home: Home, source: SearchedSource, client: Client, item: Download) -> str:
    """The user may have put a file's address in the place of a page's."""
    assert source.probe
    try:
        return source.probe(source, client, item.url)
    except DownloadError as error:
        if item.url in source.urls or source.is_on_request or error.status or isinstance(error, Unreachable):
            raise
        return _try_file(home, source, client, item)


def _try_file(home: Home, source: Source, client: Client, item: Download) -> str:
    with tempfile.TemporaryDirectory() as folder:
        document = Document(Path(folder, "body"), item.name, home.mappings)
        client.download(item.url, document.path)
        with _one_reader, blaming(document):
            rows = sum(frame.height for frame in reader_of(document, [source]).read(document).frames.values())
        return f"{document.path.stat().st_size / 1000:,.0f} kB, read as {rows:,} rows"
