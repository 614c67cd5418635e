"""A client with manners: it pauses between requests to one host, obeys robots.txt, and leaves a dead host alone."""

import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from urllib.parse import urljoin

from pipelines.core.downloads import http
from pipelines.core.downloads.connection import USER_AGENT
from pipelines.core.downloads.errors import Disallowed, DownloadError, Unreachable
from pipelines.core.downloads.links import MAX_PAGE_BYTES, host_of
from pipelines.core.downloads.robots import Robots
from pipelines.core.files import decode_text

_FAILURES_IN_A_ROW = 3
_LONGEST_CRAWL_DELAY = 60


@dataclass
class _Host:
    asked_at: float = float("-inf")
    turn: threading.Lock = field(default_factory=threading.Lock)
    robots: Robots | DownloadError | None = None
    setbacks: int = 0
    """Addresses in a row that failed on the server's side."""
    silences: int = 0
    """Addresses in a row that got no answer at all."""


class Client:
    """One serves a whole run, so that sources on one host share its pauses."""

    def __init__(self, pause: float, limits: http.Limits = http.USUAL_LIMITS) -> None:
        self._pause, self._limits = pause, limits
        self._hosts: dict[str, _Host] = defaultdict(_Host)

    def download(
        self,
        url: str,
        target: Path,
        *,
        label: str | None = None,
        validators: Mapping[str, str] | None = None,
        obey_robots: bool = False,
        max_bytes: int | None = None,
    ) -> http.Reply:
        """Set `obey_robots` for an address that was found on a page, and not given by the publisher or the user."""
        host = self._hosts[host_of(url)]
        if self.has_given_up(url):
            raise Unreachable(f"{url}: not asked, because {host_of(url)} has stopped answering")
        if obey_robots:
            self._check_robots(url)
        limits = replace(self._limits, max_bytes=max_bytes or self._limits.max_bytes)
        if host.setbacks >= _FAILURES_IN_A_ROW:
            limits = replace(limits, attempts=1)
        before = partial(self._before, obey_robots=obey_robots)
        try:
            reply = http.download(url, target, label=label, limits=limits, validators=validators, before=before)
        except DownloadError as error:
            host.silences = host.silences + 1 if isinstance(error, Unreachable) else 0
            host.setbacks = host.setbacks + 1 if _is_setback(error) else 0
            raise
        host.silences = host.setbacks = 0
        return reply

    def page(self, url: str, *, obey_robots: bool = True) -> tuple[bytes, str]:
        """A small reply's body, and the address that it came from in the end."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "page")
            reply = self.download(url, path, obey_robots=obey_robots, max_bytes=MAX_PAGE_BYTES)
            return path.read_bytes(), reply.url

    def size_of(self, url: str) -> int | None:
        if self.has_given_up(url):
            return None
        return http.size_of(url, partial(self._before, obey_robots=True))

    def has_given_up(self, url: str) -> bool:
        return self._hosts[host_of(url)].silences >= _FAILURES_IN_A_ROW

    def _before(self, url: str, *, obey_robots: bool) -> None:
        if obey_robots:
            self._check_robots(url)
        host = self._hosts[host_of(url)]
        delay = min(host.robots.delay, _LONGEST_CRAWL_DELAY) if isinstance(host.robots, Robots) else 0
        with host.turn:
            time.sleep(max(0, host.asked_at + max(self._pause, delay) - time.monotonic()))
            host.asked_at = time.monotonic()

    def _check_robots(self, url: str) -> None:
        if not host_of(url):
            raise DownloadError(f"{url}: is not a usable web address")
        host = self._hosts[host_of(url)]
        if host.robots is None:
            try:
                text, _ = self.page(urljoin(url, "/robots.txt"), obey_robots=False)
                host.robots = Robots.parse(decode_text(text), USER_AGENT)
            except DownloadError as error:
                # A host without the file has no rules. One that cannot serve it must be taken to allow nothing.
                host.robots = error if _is_setback(error) else Robots()
        if isinstance(host.robots, DownloadError):
            raise Unreachable(f"{url}: not asked, because of {host.robots}")
        if not host.robots.allows(url):
            raise Disallowed(f"{url}: not asked, because robots.txt disallows it")


def _is_setback(error: DownloadError) -> bool:
    return isinstance(error, Unreachable) or error.status == 429 or (error.status or 0) >= 500
