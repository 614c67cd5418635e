"""Fetches one address into one file: whole, or not at all."""

import datetime as dt
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path

import httpx

from pipelines.core import progress
from pipelines.core.downloads import connection
from pipelines.core.downloads.errors import DownloadError, Unreachable
from pipelines.core.files import replacing

# 520 to 530 come from a content network whose publisher is down.
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504, *range(520, 531)}
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


@dataclass(frozen=True)
class Limits:
    """Times are in seconds."""

    attempts: int = 4
    first_wait: float = 1
    longest_wait: float = 120
    patience: float = 120
    """For a reply to begin, and for each silence within it. Publishers build their files on request."""
    slowest_bytes_per_second: float = 2_000
    """Once patience is used up, a reply must have kept up this pace."""
    max_bytes: int = 500 * 2**20


USUAL_LIMITS = Limits()


@dataclass(frozen=True)
class Reply:
    url: str
    """Where the redirects ended."""
    validators: dict[str, str]
    """The headers by which the server can later tell that our copy is current."""
    is_modified: bool = True


class _Setback(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait: float = 0, *, status: int | None = None, is_silent: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.status, self.is_silent = wait, status, is_silent


class _NotModified(Exception):
    pass


def download(
    url: str,
    target: Path,
    *,
    label: str | None,
    limits: Limits = USUAL_LIMITS,
    validators: Mapping[str, str] | None = None,
    before: Callable[[str], None] = lambda url: None,
) -> Reply:
    """Follows redirects, and retries with doubling waits or as Retry-After asks. A failure leaves `target` alone.

    So does a file that `validators` show to be unchanged. `before` is called with each address that is about to be
    asked, and may raise. Without a `label`, no progress is shown.
    """
    conditions = {_CONDITIONS[name]: value for name, value in (validators or {}).items()}
    attempt = 0
    while True:
        attempt += 1
        try:
            with replacing(target) as scratch:
                reply = _attempt(url, scratch, label, limits, conditions, before)
        except _NotModified:
            return Reply(url, dict(validators or {}), is_modified=False)
        except _Setback as setback:
            _wait_or_give_up(url, setback, attempt, label, limits)
        except OSError as error:
            raise DownloadError(f"{url}: the reply cannot be saved in {target.parent}: {error.strerror}") from None
        else:
            if label:
                progress.say(f"{label}: downloaded {target.stat().st_size / 1000:,.0f} kB")
            return reply


def size_of(url: str, before: Callable[[str], None]) -> int | None:
    """The file's size in bytes, if the server will say so without sending it."""
    try:
        with connection.client(url, 15, before) as client:
            reply = client.head(url, headers={"Accept-Encoding": "identity"})
        return int(reply.headers["Content-Length"]) if reply.status_code == httpx.codes.OK else None
    except (httpx.HTTPError, httpx.InvalidURL, DownloadError, KeyError, ValueError):
        return None


def _wait_or_give_up(url: str, setback: _Setback, attempt: int, label: str | None, limits: Limits) -> None:
    if setback.wait > limits.longest_wait:
        raise Unreachable(f"{url}: {setback}, and asks for a wait of {setback.wait:,.0f} s; try later") from None
    if attempt == limits.attempts:
        message = f"{url}: {setback}" + (f" (tried {attempt} times)" if attempt > 1 else "")
        raise (Unreachable if setback.is_silent else DownloadError)(message, setback.status) from None
    wait = max(setback.wait, min(limits.first_wait * 2 ** (attempt - 1), limits.longest_wait))
    progress.say(f"{label or url}: {setback}; trying again in {wait:.0f} s")
    time.sleep(wait)


def _attempt(
    url: str,
    scratch: Path,
    label: str | None,
    limits: Limits,
    conditions: Mapping[str, str],
    before: Callable[[str], None],
) -> Reply:
    client = connection.client(url, limits.patience, before)
    # httpx times each read alone, so headers that trickle in would never time out.
    watchdog = threading.Timer(limits.patience, client.close)
    watchdog.start()
    try:
        with client, client.stream("GET", url, headers=conditions) as reply:
            watchdog.cancel()
            if conditions and reply.status_code == httpx.codes.NOT_MODIFIED:
                raise _NotModified
            _check_status(url, reply)
            _save(url, reply, scratch, label, limits)
            stated = {name: reply.headers.get(name, "") for name in _CONDITIONS}
            return Reply(str(reply.url), {name: value for name, value in stated.items() if value and value.isascii()})
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
        raise DownloadError(f"{url}: is not a usable web address: {error}") from None
    except httpx.TooManyRedirects:
        raise DownloadError(f"{url}: the server redirects without end") from None
    except httpx.TimeoutException:
        raise _Setback("the server did not answer in time", is_silent=True) from None
    except (httpx.ConnectError, httpx.ProxyError) as error:
        if fault := connection.fault_at_our_end(url, error):
            raise Unreachable(f"{url}: {fault}") from None
        raise _Setback(f"cannot connect: {error}", is_silent=True) from None
    except httpx.HTTPError as error:
        raise _Setback(f"the reply was cut off or too slow: {error}") from None
    finally:
        watchdog.cancel()


def _check_status(url: str, reply: httpx.Response) -> None:
    status = reply.status_code
    answer = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if status in _WORTH_RETRYING:
        raise _Setback(answer, _retry_after(reply.headers.get("Retry-After", "")), status=status)
    if status == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:
        raise Unreachable(f"{url}: {connection.proxy_fault(url, 'it wants a user name and password')}")
    if status != httpx.codes.OK:
        raise DownloadError(f"{url}: {answer}", status)


def _retry_after(header: str) -> float:
    """Seconds to wait, from a count or a date; 0 if it is neither."""
    if header.isascii() and header.isdigit():
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(0, (when.replace(tzinfo=when.tzinfo or dt.UTC) - dt.datetime.now(dt.UTC)).total_seconds())


def _save(url: str, reply: httpx.Response, scratch: Path, label: str | None, limits: Limits) -> None:
    too_large = DownloadError(f"{url}: the reply is over the limit of {limits.max_bytes / 2**20:,.0f} MB")
    promised = int(reply.headers.get("Content-Length", 0))
    if promised > limits.max_bytes:
        raise too_large
    size = 0
    counter = progress.counting(label, promised or None, "bytes") if label else nullcontext(lambda done: None)
    with counter as advance, scratch.open("wb") as file:
        for piece in _unpacked(url, reply, _paced(reply, limits)):
            size += len(piece)
            if max(size, reply.num_bytes_downloaded) > limits.max_bytes:
                raise too_large
            file.write(piece)
            advance(reply.num_bytes_downloaded)


def _paced(reply: httpx.Response, limits: Limits) -> Iterator[bytes]:
    start = time.monotonic()
    for piece in reply.iter_raw():
        if time.monotonic() - start > limits.patience + reply.num_bytes_downloaded / limits.slowest_bytes_per_second:
            raise _Setback("the reply was too slow")
        yield piece


def _unpacked(url: str, reply: httpx.Response, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """httpx would unpack any amount at once, and would not notice that a gzip stream stops short."""
    encoding = reply.headers.get("Content-Encoding", "identity").lower()
    if encoding == "identity":
        yield from pieces
        return
    if encoding not in ("gzip", "x-gzip"):
        raise DownloadError(f"{url}: the reply is packed as {encoding!r}, which was not asked for")
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        for piece in pieces:
            while piece:
                if unpacker.eof:  # a gzip file may have several members
                    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 16)
                yield unpacker.decompress(piece, 2**20)
                piece = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
        yield unpacker.flush()
    except zlib.error as error:
        raise _Setback(f"the reply was damaged: {error}") from None
    if not unpacker.eof:
        raise _Setback("the reply was cut off")
