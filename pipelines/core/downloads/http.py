"""Fetches one address into one file: whole, or not at all."""

import datetime as dt
import threading
import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path

import httpx

from models.errors import PensionmarkError
from pipelines.core import progress
from pipelines.core.files import replacing

_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_HEADERS = {"User-Agent": "pensionmark", "Accept-Encoding": "gzip"}


class DownloadError(PensionmarkError):
    """The address gave no complete reply. The message names it and says why."""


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


_USUAL_LIMITS = Limits()


class _Setback(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


def download(url: str, target: Path, *, label: str, limits: Limits = _USUAL_LIMITS) -> None:
    """Follows redirects, and retries with doubling waits or as Retry-After asks. A failure leaves `target` alone."""
    for attempt in range(1, limits.attempts + 1):
        try:
            with replacing(target) as scratch:
                size = _attempt(url, scratch, label, limits)
        except _Setback as setback:
            if setback.wait > limits.longest_wait:
                raise DownloadError(
                    f"{url}: {setback}, and asks for a wait of {setback.wait:,.0f} s; try later"
                ) from None
            if attempt == limits.attempts:
                raise DownloadError(f"{url}: {setback} (tried {attempt} times)") from None
            wait = max(setback.wait, min(limits.first_wait * 2 ** (attempt - 1), limits.longest_wait))
            progress.say(f"{label}: {setback}; trying again in {wait:.0f} s")
            time.sleep(wait)
        except OSError as error:
            raise DownloadError(f"{url}: the reply cannot be saved in {target.parent}: {error.strerror}") from None
        else:
            progress.say(f"{label}: downloaded {size / 1000:,.0f} kB")
            return


def _attempt(url: str, scratch: Path, label: str, limits: Limits) -> int:
    timeout = httpx.Timeout(limits.patience, connect=min(limits.patience, 15))
    client = httpx.Client(timeout=timeout, follow_redirects=True, max_redirects=10, headers=_HEADERS)
    # httpx times each read alone, so headers that trickle in would never time out.
    watchdog = threading.Timer(limits.patience, client.close)
    watchdog.start()
    try:
        with client, client.stream("GET", url) as reply:
            watchdog.cancel()
            _check_status(url, reply)
            return _save(url, reply, scratch, label, limits)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
        raise DownloadError(f"{url}: is not a usable web address: {error}") from None
    except httpx.TooManyRedirects:
        raise DownloadError(f"{url}: the server redirects without end") from None
    except httpx.HTTPError as error:
        if isinstance(error, httpx.TimeoutException):
            raise _Setback("the server did not answer in time") from None
        if isinstance(error, httpx.ConnectError):
            raise _Setback(f"cannot connect: {error}") from None
        raise _Setback(f"the reply was cut off or too slow: {error}") from None
    finally:
        watchdog.cancel()


def _check_status(url: str, reply: httpx.Response) -> None:
    answer = f"the server answered {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}".strip()
    if reply.status_code in _WORTH_RETRYING:
        raise _Setback(answer, _retry_after(reply.headers.get("Retry-After", "")))
    if reply.status_code != httpx.codes.OK:
        raise DownloadError(f"{url}: {answer}")


def _retry_after(header: str) -> float:
    """Seconds to wait, from a count or a date; 0 if it is neither."""
    if header.isascii() and header.isdigit():
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(0, (when.replace(tzinfo=when.tzinfo or dt.UTC) - dt.datetime.now(dt.UTC)).total_seconds())


def _save(url: str, reply: httpx.Response, scratch: Path, label: str, limits: Limits) -> int:
    too_large = DownloadError(f"{url}: the reply is over the limit of {limits.max_bytes / 2**20:,.0f} MB")
    promised = int(reply.headers.get("Content-Length", 0))
    if promised > limits.max_bytes:
        raise too_large
    size = 0
    with progress.counting(label, promised or None, "bytes") as advance, scratch.open("wb") as file:
        for piece in _unpacked(url, reply, _paced(reply, limits)):
            size += len(piece)
            if max(size, reply.num_bytes_downloaded) > limits.max_bytes:
                raise too_large
            file.write(piece)
            advance(reply.num_bytes_downloaded)
    return size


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
