"""Follows links from a publisher's known pages to its tables and PDFs. Recognition by content decides what is kept."""

import heapq
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pipelines.core import progress
from pipelines.core.discovery import sources
from pipelines.core.downloads.collector import Collector
from pipelines.core.downloads.errors import Disallowed, DownloadError, Unusable
from pipelines.core.downloads.links import Link, file_name, host_of, is_page, links_in
from pipelines.core.source import Source

if TYPE_CHECKING:
    from pipelines.core.downloads.client import Client

MAX_DEPTH = 3
"""Links from a starting page to a file."""
MAX_PAGES = 40
MAX_FILES = 60

_DATA = re.compile(r"\.(?:pdf|csv|tsv|txt|xlsx?|xlsm|ods|json|zip)$", re.IGNORECASE)
_ASKS_FOR_DATA = re.compile(r"\b(?:pdf|csv|xlsx?|excel)\b", re.IGNORECASE)
_NEITHER = re.compile(r"\.(?:jpe?g|png|gif|svg|webp|ico|css|js|mp[34]|mov|wav|docx?|pptx?|ics|rss|xml)$", re.IGNORECASE)
_PROMISING = re.compile(r"report|actuar|valuation|financ|data|download|quarter|annual|guide|opeb|survey|publication")
_UNPROMISING = re.compile(r"agenda|minutes|meeting|contact|career|training|privacy|news|calendar|login")


@dataclass
class _Frontier:
    """The links still to follow, most promising first, so that the limits cut off the least."""

    seen: set[str]
    waiting: list[tuple[int, int, int, int, str, bool]] = field(default_factory=list)

    def add(self, link: Link, depth: int) -> None:
        wording = f"{link.url.split('/', 3)[-1]} {link.text}".lower()
        promise = min(len(set(_PROMISING.findall(wording))), 2) - 3 * bool(_UNPROMISING.search(wording))
        year = max(map(int, re.findall(r"(?<!\d)20\d\d(?!\d)", wording)), default=9999)
        heapq.heappush(self.waiting, (-promise, -year, depth, len(self.seen), link.url, _is_file(link)))


def follow_links(source: Source, collector: Collector, starts: Sequence[str]) -> None:
    """Each of `starts` may be a page or a file. One that fails makes the source stale, as does finding nothing."""
    crawl = _Crawl(source, collector, starts)
    for url in starts:
        if failure := crawl.visit(url, 0):
            collector.problems.append(str(failure))
    crawl.follow()
    tally = ", ".join(f"{count:,} {why}" for why, count in crawl.passed_over.items())
    collector.remarks.append(
        f"{source.name}: found {crawl.found:,} {'file' if crawl.found == 1 else 'files'}, "
        f"{len(collector.added):,} of them new" + (f"; passed over {tally}" if tally else "")
    )
    if not crawl.found and not collector.problems:
        collector.problems.append(
            f"{starts[0]}: the reply is not {source.name} data, and links to none. The site may have changed: save its "
            f"files into the inbox, or list their addresses as urls under [sources.{source.name}] in settings.toml"
        )


def probe_page(source: Source, client: "Client", url: str) -> str:
    body, final = client.page(url)
    own = [link for link in links_in(body, final) if host_of(link.url) == host_of(final)] if is_page(body) else []
    if not own:
        raise Unusable(f"{url}: the reply has no links to follow; the page may need a browser")
    return f"a page with {len(own):,} links on its host, {sum(map(_is_file, own)):,} of them to tables or PDFs"


class _Crawl:
    def __init__(self, source: Source, collector: Collector, starts: Sequence[str]) -> None:
        self.found = 0
        self.passed_over: Counter[str] = Counter()
        self._source, self._collector = source, collector
        self._frontier = _Frontier(set(starts))
        self._hosts: set[str] = set()
        # A board also publishes plans' own reports, and their benefit rules.
        self._readers = [source, *(other for other in sources() if other.name in ("report", "benefit_rules"))]

    def follow(self) -> None:
        left = {True: MAX_FILES, False: MAX_PAGES}
        while self._frontier.waiting:
            _, _, depth, _, url, is_file = heapq.heappop(self._frontier.waiting)
            if not left[is_file]:
                self.passed_over[f"beyond the limit of {MAX_PAGES} pages and {MAX_FILES} files"] += 1
            elif failure := self.visit(url, depth):
                progress.say(f"{self._source.name}: passed over {failure}")
                self.passed_over[_why(failure)] += 1
                left[is_file] -= not isinstance(failure, Disallowed)
                if _why(failure) == "that failed":
                    self._collector.problems.append(str(failure))
            else:
                left[is_file] -= 1

    def visit(self, url: str, depth: int) -> DownloadError | None:
        """Why the address gave neither data nor a page, if so."""
        failure = None
        is_found = depth > 0 or url in getattr(self._source, "urls", ())
        try:
            note = self._collector.take(url, file_name(url) or host_of(url), self._readers, is_found=is_found)
            progress.say(f"{self._source.name}: found {url}, read as {note.source}")
            self.found += 1
        except Unusable as error:
            failure = error
        except DownloadError as error:
            return error
        page = self._collector.page_at(url)
        if page is None or (failure and _DATA.search(file_name(url))):
            return failure
        final, links = page
        if depth == 0:
            self._hosts.add(host_of(final))
        if host_of(final) in self._hosts:
            for link in links:
                self._consider(link, host_of(final), depth + 1)
        return None

    def _consider(self, link: Link, host: str, depth: int) -> None:
        if link.url in self._frontier.seen or _NEITHER.search(file_name(link.url)):
            return
        self._frontier.seen.add(link.url)
        if host_of(link.url) != host:
            self.passed_over["on other hosts"] += 1
            if _is_file(link):
                progress.say(f"{self._source.name}: passed over {link.url}: it is on another host")
        elif depth < MAX_DEPTH or (depth == MAX_DEPTH and _is_file(link)):
            self._frontier.add(link, depth)
        else:
            self.passed_over[f"more than {MAX_DEPTH} links deep"] += 1


def _is_file(link: Link) -> bool:
    return bool(_DATA.search(file_name(link.url)) or _ASKS_FOR_DATA.search(f"{link.url} {link.text}"))


def _why(failure: DownloadError) -> str:
    if isinstance(failure, Unusable):
        return "with nothing that we read"
    if isinstance(failure, Disallowed):
        return "that robots.txt disallows"
    if failure.is_missing:
        return "dead"
    return "refused" if failure.status in (401, 403) else "that failed"
