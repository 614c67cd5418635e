import datetime as dt
import gzip
import socket
import time
from dataclasses import replace
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from pipelines.core.downloads import http as module
from pipelines.core.downloads.http import DownloadError, Limits, download
from tests.support import publisher as publishing
from tests.support.publisher import trickle

BODY = b"date,yield\n" * 1000
LIMITS = Limits(attempts=3, patience=20)
IMPATIENT = Limits(attempts=1, patience=0.3)


def reply(body=BODY, status=200, **headers):
    return publishing.reply(body, status, **headers)


@pytest.fixture
def server(publisher):
    """Plays its `replies` in turn, and the last for ever."""
    publisher.reply_to = lambda path: publisher.replies[min(len(publisher.paths), len(publisher.replies)) - 1]
    return publisher


@pytest.fixture
def waits(monkeypatch, publisher):
    waits = []
    monkeypatch.setattr(module, "time", SimpleNamespace(sleep=waits.append, monotonic=time.monotonic))
    return waits


@pytest.fixture
def get(server, waits, tmp_path):
    """Downloads over an older copy, which a failure must leave whole."""
    target = tmp_path / "file"
    target.write_bytes(b"old")

    def get(*replies, limits=LIMITS):
        server.replies = replies
        try:
            download(f"http://127.0.0.1:{server.server_port}/data", target, label="test", limits=limits)
        except DownloadError as error:
            assert str(error).startswith(f"http://127.0.0.1:{server.server_port}/data: ")
            assert target.read_bytes() == b"old"
            raise
        finally:
            assert list(tmp_path.iterdir()) == [target]
        return target.read_bytes()

    return get


def test_a_file_arrives_and_progress_goes_to_standard_error(get, said):
    assert get(reply()) == BODY
    assert said == ["test: downloaded 11 kB"]


def test_redirects_are_followed(get, server):
    assert get(reply(b"", 301, Location="/moved"), reply(b"", 307, Location="again"), reply()) == BODY
    assert server.paths == ["/data", "/moved", "/again"]


def test_a_redirect_loop_ends(get):
    with pytest.raises(DownloadError, match="redirects without end"):
        get(reply(b"", 302, Location="/data"))


def test_retries_back_off(get, waits):
    assert get(reply(status=503), reply(status=500), reply()) == BODY
    assert waits == [1, 2]


@pytest.mark.parametrize("status", [520, 522, 524])
def test_a_content_network_whose_publisher_is_down_is_asked_again(get, status):
    assert get(reply(status=status), reply()) == BODY


def test_retries_end(get, server):
    with pytest.raises(DownloadError, match=r"503 Service Unavailable \(tried 3 times\)"):
        get(reply(status=503))
    assert len(server.paths) == 3


@pytest.mark.parametrize("status", [204, 206, 403, 404])
def test_a_refusal_or_a_part_is_not_retried(get, server, status):
    with pytest.raises(DownloadError, match=f"answered {status}"):
        get(reply(b"", status))
    assert len(server.paths) == 1


@pytest.mark.parametrize(("header", "wait"), [("30", 30), ("soon", 1), ("-5", 1), ("Mon, 01 Jan 2001 00:00:00 GMT", 1)])
def test_retry_after_in_seconds_is_honoured(get, waits, header, wait):
    assert get(reply(status=429, Retry_After=header), reply()) == BODY
    assert waits == [wait]


def test_retry_after_as_a_date_is_honoured(get, waits):
    when = format_datetime(dt.datetime.now(dt.UTC) + dt.timedelta(seconds=100), usegmt=True)
    get(reply(status=503, Retry_After=when), reply())
    assert 60 < waits[0] <= 100


def test_a_long_wait_is_left_to_the_user(get, waits):
    with pytest.raises(DownloadError, match="asks for a wait of 86,400 s"):
        get(reply(status=429, Retry_After=86400))
    assert not waits


CUT_OFF = {
    "length": reply(BODY[:500], Content_Length=len(BODY)),
    "chunks": reply(b"5\r\nhello\r\n", Content_Length=None, Transfer_Encoding="chunked"),
    "gzip": reply(gzip.compress(BODY)[:-10], Content_Encoding="gzip"),
    "no reply": lambda handler: None,
}


@pytest.mark.parametrize("kind", CUT_OFF)
def test_a_cut_off_reply_is_never_kept(get, kind):
    with pytest.raises(DownloadError, match="cut off"):
        get(CUT_OFF[kind])


def test_a_cut_off_reply_is_fetched_again_from_the_start(get):
    assert get(CUT_OFF["length"], reply()) == BODY


def test_gzip_is_unpacked_whole(get):
    large = BODY * 300
    assert get(reply(gzip.compress(large) + gzip.compress(b"end"), Content_Encoding="gzip")) == large + b"end"


@pytest.mark.parametrize(("packing", "cause"), [("gzip", "damaged"), ("br", "packed as 'br'")])
def test_a_reply_that_cannot_be_unpacked_is_refused(get, packing, cause):
    with pytest.raises(DownloadError, match=cause):
        get(reply(Content_Encoding=packing))


@pytest.mark.parametrize(
    "slow",
    [
        lambda handler: handler.server.closing.wait(),
        trickle(b"HTTP/1.1 200 OK\r\nX-Endless: "),
        trickle(b"HTTP/1.1 200 OK\r\nContent-Length: 999999\r\n\r\n"),
    ],
    ids=["silence", "headers", "body"],
)
def test_a_slow_server_times_out(get, slow):
    with pytest.raises(DownloadError, match=r"in time|too slow"):
        get(slow, limits=IMPATIENT)


@pytest.mark.parametrize(
    "large",
    [
        reply(b"", Content_Length=2**40),
        reply(bytes(2**21), Content_Length=None),
        reply(gzip.compress(bytes(2**23)), Content_Encoding="gzip"),
    ],
    ids=["promised", "sent", "unpacked"],
)
def test_the_size_limit(get, large):
    with pytest.raises(DownloadError, match="over the limit of 1 MB"):
        get(large, limits=replace(LIMITS, max_bytes=2**20))


def test_a_server_that_is_down(tmp_path, waits):
    with socket.socket() as held, pytest.raises(DownloadError, match=r"cannot connect.*tried 3 times"):
        held.bind(("127.0.0.1", 0))  # ours, and not listening
        download(f"http://127.0.0.1:{held.getsockname()[1]}/", tmp_path / "file", label="test", limits=LIMITS)


def test_a_mistyped_address(tmp_path):
    with pytest.raises(DownloadError, match="not a usable web address"):
        download("data.csv", tmp_path / "file", label="test")
