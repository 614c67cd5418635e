"""Downloads a source's files into the archive, and remembers which sources are stale."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from models.errors import PensionmarkError
from models.settings import Settings
from pipelines.core.archive import now
from pipelines.core.downloads.collector import Collector
from pipelines.core.downloads.errors import DownloadError
from pipelines.core.downloads.links import file_name
from pipelines.core.downloads.log import save_log
from pipelines.core.downloads.search import SearchedSource
from pipelines.core.home import Home
from pipelines.core.source import Download, Source


def downloads_of(source: Source, settings: Settings) -> list[Download]:
    urls = settings.source(source.name).urls
    if urls is not None and not urls:
        return []
    if source.downloads:
        return source.downloads(urls)
    return [Download(url, file_name(url) or source.name) for url in urls or ()]


def addresses_of(source: Source, settings: Settings) -> Sequence[str]:
    """What a download asks for first. Empty if the source has no address, or the user has turned it off."""
    if isinstance(source, SearchedSource):
        return source.addresses(settings)
    return [item.url for item in downloads_of(source, settings)]


def fetch(home: Home, sources: Iterable[Source], settings: Settings) -> Iterator[tuple[Collector, str | None]]:
    """For each source: what it brought, and why it is now stale, if a download failed. Earlier data is not touched."""
    client = None
    for source in sources:
        if not (addresses := addresses_of(source, settings)):
            continue
        from pipelines.core.downloads.client import Client  # httpx is needed only here

        client = client or Client(settings.download_pause_seconds)
        collector = Collector(home, client)
        if not isinstance(source, SearchedSource):
            _take_all(source, collector, downloads_of(source, settings))
        elif source.search:
            try:
                source.search(source, collector, addresses)
            except PensionmarkError as error:
                collector.problems.insert(0, str(error))
        else:
            continue
        yield collector, _record_outcome(source, collector)


def describe_staleness(source: str, status: dict[str, Any]) -> str:
    last = status["last_fetched_at"]
    history = f"last complete download {last[:16].replace('T', ' ')} UTC" if last else "never fully downloaded"
    return f"{source} is stale since {status['stale_since'][:16].replace('T', ' ')} UTC ({history}): {status['reason']}"


def _take_all(source: Source, collector: Collector, wanted: Sequence[Download]) -> None:
    # Those that have just failed go last, so that a few which hang cannot keep the others from ever being asked.
    failed_at = collector.log["failed_at"]
    for item in sorted(wanted, key=lambda item: failed_at.get(item.url, "")):
        is_asked = not collector.client.has_given_up(item.url)
        problems = _take(source, collector, item)
        collector.problems += problems
        if not problems:
            failed_at.pop(item.url, None)
        elif is_asked:
            failed_at[item.url] = now()


def _take(source: Source, collector: Collector, item: Download) -> list[str]:
    """The problems that neither the address nor its fallbacks got round."""
    if _is_final(item, collector.known(item.url)):
        return []
    try:
        collector.take(item.url, item.name, [source])
    except PensionmarkError as error:
        if item.may_be_missing and isinstance(error, DownloadError) and error.is_missing:
            return []
        advice = f". {item.advice}" if item.advice else ""
        problems = [problem for fallback in item.fallbacks for problem in _take(source, collector, fallback)]
        if problems or not item.fallbacks:
            return [f"{error}{advice}", *problems]
        collector.remarks.append(f"{error}, so {source.name} came from its next address{advice}")
    return []


def _is_final(item: Download, last: dict[str, Any]) -> bool:
    if item.final_after is None or "file_sha256" not in last or last["fetched_at"][:10] <= item.final_after.isoformat():
        return False
    return item.reaches is None or (last.get("released") or "") >= item.reaches.isoformat()


def _record_outcome(source: Source, collector: Collector) -> str | None:
    problems = collector.problems
    never = {"last_fetched_at": None, "stale_since": None, "reason": None}
    status = collector.log["sources"].setdefault(source.name, never)
    if problems:
        more = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
        status.update(stale_since=status["stale_since"] or now(), reason=problems[0] + more)
    else:
        status.update(last_fetched_at=now(), stale_since=None, reason=None)
    save_log(collector.home, collector.log)
    return describe_staleness(source.name, status) if problems else None
