"""Makes Python's sockets refuse every host but this machine, before any look-up or packet."""

import functools
import ipaddress
import os
import socket
from pathlib import Path


class OutsideHostError(OSError):
    pass


def _host_of_address(sock, address):
    return address[0] if sock.family in (socket.AF_INET, socket.AF_INET6) else None


# Each call that can reach a host, and how to find the host among its arguments.
_CALLS = (
    (socket, "getaddrinfo", lambda host, *rest, **options: host),
    (socket, "gethostbyname", lambda host: host),
    (socket, "gethostbyname_ex", lambda host: host),
    (socket, "gethostbyaddr", lambda host: host),
    (socket, "getnameinfo", lambda address, flags: address[0]),
    (socket.socket, "connect", _host_of_address),
    (socket.socket, "connect_ex", _host_of_address),
    (socket.socket, "sendto", lambda sock, *rest: _host_of_address(sock, rest[-1])),
)


def _is_loopback(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        return host in (None, "localhost") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _guarded(call, host_in):
    @functools.wraps(call)
    def guarded(*arguments, **options):
        if not _is_loopback(host := host_in(*arguments, **options)):
            raise OutsideHostError(f"tests may reach only loopback, not {host}")
        return guarded.unguarded(*arguments, **options)

    guarded.unguarded = call
    return guarded


def install():
    """Guards this process, and through sitecustomize.py every Python process that it starts."""
    for owner, name, host_in in _CALLS:
        if not hasattr(getattr(owner, name), "unguarded"):
            setattr(owner, name, _guarded(getattr(owner, name), host_in))
    # A proxy on this machine would carry requests out of it.
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        del os.environ[name]
    os.environ["no_proxy"] = "*"
    folder = str(Path(__file__).parent)
    others = [path for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path and path != folder]
    os.environ["PYTHONPATH"] = os.pathsep.join([folder, *others])
