"""The links of a web page."""

import re
from contextlib import suppress
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import PurePosixPath
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

from pipelines.core.files import decode_text

MAX_PAGE_BYTES = 5 * 2**20
_MARKUP = re.compile(rb"<(?:!doctype html|html|head|body|div|ul|p|a|table|option)[\s>]", re.IGNORECASE)


@dataclass(frozen=True)
class Link:
    url: str
    text: str


def is_page(head: bytes) -> bool:
    return not head.startswith((b"%PDF", b"PK", b"\xd0\xcf")) and bool(_MARKUP.search(head))


class _Anchors(HTMLParser):
    """Builds no tree, and so loses nothing to tags that a page leaves open or closes too early."""

    def __init__(self) -> None:
        super().__init__()
        self.base = ""
        self.anchors: list[tuple[str, list[str]]] = []
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        target = (dict(attrs).get("href") or dict(attrs).get("src") or "").strip()
        if tag == "base":
            self.base = self.base or target
        elif tag in ("a", "iframe", "embed") and target:
            self._text = []
            self.anchors.append((target, self._text if tag == "a" else []))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("a", "li"):
            self._text = []

    def handle_data(self, data: str) -> None:
        self._text.append(data)


def links_in(page: bytes, url: str) -> list[Link]:
    """Each web address that the page links or embeds, once, in order. `url` is what relative links start from."""
    parser = _Anchors()
    with suppress(AssertionError):  # the parser's way to give up at a malformed declaration
        parser.feed(decode_text(page[:MAX_PAGE_BYTES]))
    with suppress(ValueError):
        url = urljoin(url, parser.base)
    found: dict[str, str] = {}
    for address, text in parser.anchors:
        with suppress(ValueError):  # a malformed address costs only itself
            target = urldefrag(urljoin(url, address)).url
            if urlsplit(target).scheme in ("http", "https") and target != url:
                found[target] = found.get(target) or " ".join("".join(text).split())
    return [Link(target, text) for target, text in found.items()]


def host_of(url: str) -> str:
    """The host's name, with its port unless that is the usual one."""
    try:
        parts = urlsplit(url)
        return (parts.hostname or "") + ("" if parts.port in (None, 80, 443) else f":{parts.port}")
    except ValueError:
        return ""


def file_name(url: str) -> str:
    return unquote(PurePosixPath(urlsplit(url).path).name).replace("/", "_")
