"""What makes a good client, and a robust one."""

import datetime as dt
import shutil
import socket
import ssl
import subprocess
from dataclasses import replace

import pytest

from pipelines.core.discovery import sources
from pipelines.core.downloads import client as module
from pipelines.core.downloads.client import Client
from pipelines.core.downloads.errors import Disallowed, DownloadError
from pipelines.core.downloads.fetch import fetch
from pipelines.core.downloads.robots import Robots
from pipelines.core.source import Download
from tests.support.inputs import write_yields
from tests.support.publisher import reply, serve, serving

WORDPRESS = "User-agent: *\nDisallow: /wp-admin/\nAllow: /wp-admin/admin-ajax.php\n"


@pytest.mark.parametrize(
    ("text", "path", "is_allowed"),
    [
        (WORDPRESS, "/wp-admin/admin-ajax.php?action=x", True),
        (WORDPRESS, "/wp-admin/other.php", False),
        ("User-agent: *\nDisallow:", "/a", True),
        ("user-agent: * # all\r\ndisallow: /*.pdf$", "/a/b.pdf", False),
        ("User-agent: *\nDisallow: /*.pdf$", "/a/b.pdf.html", True),
        ("User-agent: *\nDisallow: /*?", "/ab", True),
        ("User-agent: *\nDisallow: /a%20b", "/a b/c", False),
        ("User-agent: other\nDisallow: /", "/a", True),
        ("User-agent: PensionMark\nUser-agent: other\nDisallow: /\n\nUser-agent: *\nAllow: /", "/a", False),
        ("User-agent: *\nDisallow: /\nUser-agent: pensionmark\nDisallow: /b", "/a", True),
    ],
)
def test_robots_rules(text, path, is_allowed):
    assert Robots.parse(text, "pensionmark").allows(f"http://localhost{path}") is is_allowed


def test_a_redirect_does_not_get_round_robots(publisher):
    serve(publisher, {"/robots.txt": b"User-agent: *\nDisallow: /b", "/a": reply(b"", 302, Location="/b")})
    with pytest.raises(Disallowed):
        Client(0).page(f"{publisher.address}/a")
    assert publisher.paths == ["/robots.txt", "/a"]


def test_a_robots_file_that_cannot_be_served_allows_nothing(publisher):
    serve(publisher, {"/robots.txt": reply(b"", 503), "/a": b"a"})
    with pytest.raises(DownloadError, match=r"robots\.txt: the server answered 503"):
        Client(0).page(f"{publisher.address}/a")
    assert "/a" not in publisher.paths


def test_requests_to_one_host_are_spaced_and_say_who_asks(publisher, monkeypatch):
    waits = []
    monkeypatch.setattr(module.time, "sleep", waits.append)
    echo = {"/a": lambda handler: reply(handler.headers["User-Agent"].encode())(handler)}
    serve(publisher, {"/robots.txt": b"User-agent: *\nCrawl-delay: 50"} | echo)
    client = Client(20)
    answers = [client.page(f"{publisher.address}/a", obey_robots=obey)[0] for obey in (False, True)]
    assert answers == [b"pensionmark"] * 2
    assert waits[0] == 0 < 10 < waits[1] <= 20 < 40 < waits[2] <= 50


@pytest.fixture
def yields(tmp_path):
    return lambda *years: write_yields(tmp_path / "yields", years).read_bytes()


@pytest.fixture
def get(home):
    """Fetches the given downloads as Treasury's."""

    def get(*downloads):
        (treasury,) = (source for source in sources() if source.name == "treasury")
        (outcome,) = fetch(home, [replace(treasury, downloads=lambda urls: list(downloads))], home.settings())
        return outcome

    return get


def at(server, path, **options):
    return Download(server.address + path, path[1:], **options)


def test_an_unchanged_file_is_sent_once_unless_our_copy_is_damaged(publisher, get, yields):
    replies = serve(publisher, {"/a": yields(2019)})
    collector, _ = get(at(publisher, "/a"))
    assert get(at(publisher, "/a"))[1] is None
    assert (publisher.paths, publisher.sent) == (["/a"] * 2, ["/a"])
    collector.archive.path(collector.added[0].file_sha256).write_bytes(b"damaged")
    get(at(publisher, "/a"))
    assert collector.archive.is_whole(collector.added[0])
    replies["/a"] = yields(2019, 2021)
    assert len(get(at(publisher, "/a"))[0].added) == 1


@pytest.mark.parametrize("status", [404, 500])
def test_dead_links_cost_only_themselves(publisher, get, yields, status):
    serve(publisher, {f"/{number}": reply(b"", status) for number in range(5)} | {"/good": yields(2019)})
    collector, stale = get(*(at(publisher, path) for path in ("/0", "/1", "/2", "/3", "/4", "/good")))
    assert [note.file for note in collector.added] == ["good"]
    assert "and 4 more" in stale


def test_a_silent_host_is_left_alone_and_its_other_addresses_go_first_next_time(publisher, get, yields):
    serve(publisher, dict.fromkeys(("/0", "/1", "/2"), reply(b"", 429, Retry_After=9999)) | {"/good": yields(2019)})
    wanted = [at(publisher, path) for path in ("/0", "/1", "/2", "/good")]
    assert get(*wanted)[0].added == []
    assert "/good" not in publisher.paths
    assert [note.file for note in get(*wanted)[0].added] == ["good"]


def test_a_year_that_came_short_is_asked_for_again(publisher, get, yields):
    replies = serve(publisher, {"/a": yields(2018)})
    year = at(publisher, "/a", final_after=dt.date(2020, 1, 7), reaches=dt.date(2019, 6, 28))
    get(year)
    replies["/a"] = yields(2018, 2019)
    assert len(get(year)[0].added) == 1
    get(year)
    assert len(publisher.paths) == 2


def test_after_a_refusal_the_next_address_serves_and_the_user_is_told_what_to_save(publisher, get, yields):
    replies = serve(publisher, {"/a": reply(b"", 403), "/b": yields(2019)})
    first = at(publisher, "/a", fallbacks=(at(publisher, "/b"),), advice="Save a.csv.")
    collector, stale = get(first, at(publisher, "/next-year", may_be_missing=True))
    assert (stale, [note.file for note in collector.added]) == (None, ["b"])
    assert "403 Forbidden" in collector.remarks[0]
    assert collector.remarks[0].endswith("Save a.csv.")
    del replies["/b"]
    assert "Save a.csv." in get(first)[1]


def test_a_proxy_that_fails_is_named_without_its_password(publisher, monkeypatch):
    monkeypatch.delenv("no_proxy")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))  # ours, and not listening
        publisher.reply_to = lambda path: reply(b"", 407)
        for place in (f"http://u:secret@127.0.0.1:{held.getsockname()[1]}", publisher.address, "x://u:secret@[::1]"):
            monkeypatch.setenv("HTTP_PROXY", place)
            with pytest.raises(DownloadError, match=r"proxy.*HTTP_PROXY") as raised:
                Client(0).page(f"{publisher.address}/a", obey_robots=False)
            assert "secret" not in str(raised.value)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_is_explained_and_the_advice_works(tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    command += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with serving(context) as server:
        serve(server, {"/a": b"a"})
        with pytest.raises(DownloadError, match=r"certificate is not trusted \(self.signed.*SSL_CERT_FILE"):
            Client(0).page(f"{server.address}/a")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
        with pytest.raises(DownloadError, match=r"absent\.pem\) cannot be loaded"):
            Client(0).page(f"{server.address}/a")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert Client(0).page(f"{server.address}/a")[0] == b"a"
