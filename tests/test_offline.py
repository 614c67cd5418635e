"""No test can reach a host outside the machine. A stub stands in for each real call here, so nothing is sent."""

import socket
import subprocess
import sys

import pytest

OUTSIDE = ["publisher.invalid", "192.0.2.1", "2001:db8::1"]
CALLS = {
    "getaddrinfo": (socket, lambda sock, host: socket.getaddrinfo(host=host, port=80)),
    "gethostbyname": (socket, lambda sock, host: socket.gethostbyname(host)),
    "gethostbyname_ex": (socket, lambda sock, host: socket.gethostbyname_ex(host)),
    "gethostbyaddr": (socket, lambda sock, host: socket.gethostbyaddr(host)),
    "getnameinfo": (socket, lambda sock, host: socket.getnameinfo((host, 80), 0)),
    "connect": (socket.socket, lambda sock, host: sock.connect((host, 80))),
    "connect_ex": (socket.socket, lambda sock, host: sock.connect_ex((host, 80))),
    "sendto": (socket.socket, lambda sock, host: sock.sendto(b"", (host, 80))),
}


@pytest.mark.parametrize("name", CALLS)
def test_only_loopback_gets_through(monkeypatch, name):
    owner, call = CALLS[name]
    reached = []
    # Fails, before any call is made, if the guard is not in place.
    monkeypatch.setattr(getattr(owner, name), "unguarded", lambda *arguments, **options: reached.append(name))
    with socket.socket() as sock:
        for host in OUTSIDE:
            with pytest.raises(OSError, match="only loopback"):
                call(sock, host)
        assert reached == []
        for host in ("127.0.0.1", "::1", "localhost"):
            call(sock, host)
    assert len(reached) == 3


def test_a_process_that_a_test_starts_is_guarded():
    script = (
        "import socket; assert socket.getaddrinfo.unguarded; socket.getaddrinfo.unguarded = print;"
        "socket.getaddrinfo('publisher.invalid', 80)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == ""
    assert "tests may reach only loopback, not publisher.invalid" in result.stderr
