"""Where each source is downloaded from, and how that last went."""

from collections.abc import Iterable, Iterator

from pipelines.core.downloads.fetch import addresses_of
from pipelines.core.downloads.links import host_of
from pipelines.core.downloads.log import fetch_log
from pipelines.core.downloads.search import can_be_scheduled, is_on_request
from pipelines.core.home import Home
from pipelines.core.source import Source

COLUMNS = ("source", "hosts", "downloaded_by", "schedule", "last_fetched_at", "stale_since")


def download_status(home: Home, sources: Iterable[Source]) -> Iterator[tuple[str | None, ...]]:
    settings, log = home.settings(), fetch_log(home)["sources"]
    for source in sources:
        hosts = " ".join(dict.fromkeys(map(host_of, addresses_of(source, settings))))
        command = "run --fetch" + " --reports" * is_on_request(source) if can_be_scheduled(source) else "audit"
        status = log.get(source.name, {})
        yield (
            source.name,
            hosts or None,
            command if hosts else None,
            settings.source(source.name).schedule,
            status.get("last_fetched_at"),
            status.get("stale_since"),
        )
