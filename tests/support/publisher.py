"""A publisher on loopback."""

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
        handler.wfile.write(body)

    return send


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

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    """A server that answers with `reply_to(path)`, which the test sets, and lists the `paths` asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.paths, server.closing = [], threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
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
