"""A publisher on loopback."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from pipelines.core.discovery import sources


def reply(body, status=200, **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        if handler.command != "HEAD":
            handler.wfile.write(body)

    return send


def tagged(body):
    """A reply with an ETag, or 304 to a client that has it. The server lists the paths whose body it `sent`."""
    tag = f'"{hashlib.sha256(body).hexdigest()[:12]}"'

    def send(handler):
        if handler.headers["If-None-Match"] == tag:
            return reply(b"", 304, Content_Length=None)(handler)
        if handler.command == "GET":
            handler.server.sent.append(handler.path)
        return reply(body, ETag=tag)(handler)

    return send


def page(*links):
    """A web page. Each link is an address, or a pair of address and text."""
    pairs = [(link, "here") if isinstance(link, str) else link for link in links]
    return ("<html><body>" + "".join(f'<a href="{url}">{text}</a>' for url, text in pairs) + "</body></html>").encode()


def serve(server, replies):
    """Answers each path of `replies`, which may change later, with its reply or its bytes; any other with 404."""

    def reply_to(path):
        found = replies.get(path, reply(b"", 404))
        return tagged(found) if isinstance(found, bytes) else found

    server.reply_to = reply_to
    return replies


def trickle(start):
    def send(handler):
        handler.wfile.write(start)
        while not handler.server.closing.wait(0.02):
            handler.wfile.write(b"x")

    return send


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        self.server.reply_to(self.path)(self)

    def do_HEAD(self):
        self.server.reply_to(self.path)(self)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(tls=None):
    """A server that answers with `reply_to(path)`, which the test sets, and lists the `paths` asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.paths, server.sent, server.closing = [], [], threading.Event()
        server.socket = tls.wrap_socket(server.socket, server_side=True) if tls else server.socket
        server.address = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        server.handle_error = lambda *arguments: None  # clients hang up on purpose
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


def point_at(home, server, extra="", **paths):
    """Settings that send the named sources to `server`, and every other source nowhere."""
    urls = {source.name: [server.address + paths[source.name]] if source.name in paths else [] for source in sources()}
    home.settings_file.write_text("".join(f"sources.{name}.urls = {own}\n" for name, own in urls.items()) + extra)
