"""A source whose files have no fixed addresses, and are searched for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from models.settings import Settings
from pipelines.core.source import Source

if TYPE_CHECKING:
    from pipelines.core.downloads.client import Client
    from pipelines.core.downloads.collector import Collector


@dataclass(frozen=True, kw_only=True)
class SearchedSource(Source):
    urls: tuple[str, ...]
    """Where the search starts, unless the user gives others."""
    search: "Callable[[Source, Collector, Sequence[str]], None] | None" = None
    """None if only a command of its own may download. The source then has no schedule."""
    probe: "Callable[[Source, Client, str], str] | None" = None
    """Says in a few requests what one of `urls` offers, or raises DownloadError."""
    is_on_request: bool = False
    """Too large for a plain `run --fetch`."""

    def addresses(self, settings: Settings) -> tuple[str, ...]:
        own = settings.source(self.name).urls
        return self.urls if own is None else own


def is_on_request(source: Source) -> bool:
    return isinstance(source, SearchedSource) and source.is_on_request


def can_be_scheduled(source: Source) -> bool:
    return source.name != "published" and not (isinstance(source, SearchedSource) and source.search is None)
