"""The links of a web page."""

import re
from contextlib import suppress
from dataclasses import dataclass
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


def links_in(page: bytes, url: str) -> list[Link]:
    """Each web address that the page links or embeds, once, in order. `url` is what relative links start from."""
    import lxml.html

    root = lxml.html.document_fromstring(f"<html>{decode_text(page[:MAX_PAGE_BYTES])}")
    for base in root.iterfind(".//base[@href]"):
        with suppress(ValueError):
            url = urljoin(url, base.get("href"))
    found: dict[str, str] = {}
    for element in root.iter("a", "iframe", "embed"):
        with suppress(ValueError):  # a malformed address costs only itself
            target = urldefrag(urljoin(url, (element.get("href") or element.get("src") or "#").strip())).url
            if urlsplit(target).scheme in ("http", "https") and target != url:
                found[target] = found.get(target) or " ".join("".join(map(str, element.itertext())).split())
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
