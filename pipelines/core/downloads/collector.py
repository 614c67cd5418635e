"""Takes downloads into the archive: each only if a source can read it, and an unchanged one only once."""

import shutil
from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

from models.errors import InputError
from pipelines.core import fingerprint
from pipelines.core.archive import Archive, Note, now
from pipelines.core.document import Document
from pipelines.core.downloads.errors import Unusable
from pipelines.core.downloads.links import Link, is_page, links_in
from pipelines.core.downloads.log import fetch_log, save_log
from pipelines.core.files import write_whole
from pipelines.core.home import Home
from pipelines.core.readings import Readings, blaming
from pipelines.core.source import Reading, Source

if TYPE_CHECKING:
    from pipelines.core.downloads.client import Client

# Publishers revise and add rows. A release with fewer than this share of the last one's is a fault at their end.
_SMALLEST_SHARE_OF_ROWS = 0.8


class Collector:
    """One source's downloads in one run. Any of `problems` makes the source stale; `remarks` only inform."""

    def __init__(self, home: Home, client: "Client") -> None:
        self.home, self.client, self.archive, self.log = home, client, Archive(home), fetch_log(home)
        self.added: list[Note] = []
        self.problems: list[str] = []
        self.remarks: list[str] = []
        self._scratch = home.cache / "downloads" / "body"

    def known(self, url: str) -> dict[str, Any]:
        """The log's entry for the address, while it holds: its file is whole, or this code has passed it over."""
        entry: dict[str, Any] = self.log["urls"].get(url, {})
        if "passed_over" in entry:
            return entry if entry["code"] == self._code() else {}
        note = self.archive.note(entry["file_sha256"]) if entry else None
        return entry if note and self.archive.is_whole(note) else {}

    def take(
        self, url: str, name: str, readers: Sequence[Source], *, is_found: bool = False, is_settled: bool = False
    ) -> Note:
        """Archive the file under the first of `readers` that recognises it, or raise DownloadError.

        An address that `is_found` on a page is subject to robots.txt. A file that `is_settled` is asked for again only
        if the server can say that it has not changed.
        """
        entry = self.known(url)
        if "passed_over" in entry and not is_found:
            entry = {}  # it should have been data, and may have been spoilt on its way
        if not (entry and is_settled and not entry.get("validators")):
            try:
                entry = self._download(url, name, readers, entry, is_found)
            finally:
                shutil.rmtree(self._scratch.parent, ignore_errors=True)
            self.log["urls"][url] = entry
            save_log(self.home, self.log)
        if "passed_over" in entry:
            raise Unusable(entry["passed_over"])
        note = self.archive.note(entry["file_sha256"])
        assert note
        return note

    def page_at(self, url: str) -> tuple[str, list[Link]] | None:
        """If what was last taken from the address was a web page: where the redirects ended, and its links."""
        entry = self.log["urls"].get(url, {})
        return (entry["page"], [Link(*link) for link in entry["links"]]) if "page" in entry else None

    def keep(self, content: str, name: str, source: str, origin: str) -> None:
        """Archive a record of our own making, such as what a publisher's listing said of the files."""
        try:
            write_whole(self._scratch, content)
            self._store(Document(self._scratch, name), source, origin)
        finally:
            shutil.rmtree(self._scratch.parent, ignore_errors=True)

    def _download(
        self, url: str, name: str, readers: Sequence[Source], known: dict[str, Any], is_found: bool
    ) -> dict[str, Any]:
        reply = self.client.download(
            url, self._scratch, label=name, validators=known.get("validators"), obey_robots=is_found
        )
        if not reply.is_modified:
            return known | {"fetched_at": now()}
        document = Document(self._scratch, name, self.home.mappings)
        entry: dict[str, Any] = {"fetched_at": now(), "validators": reply.validators}
        if is_page(document.head):
            entry |= {"page": reply.url, "links": [astuple(link) for link in links_in(document.data, reply.url)]}
        rows_before = self.log["urls"].get(url, {}).get("rows", 0)
        try:
            source = reader_of(document, readers)
            ((_, reading),) = Readings(self.home).of(source, [document])
            if isinstance(reading, InputError):
                raise reading
            if (rows := _rows_with_substance(source, reading)) < _SMALLEST_SHARE_OF_ROWS * rows_before:
                raise InputError(
                    f"the reply has {rows:,} rows where the last had {rows_before:,}, so it was not archived; "
                    "if it is right, save it and add it with `pensionmark run --input`"
                )
        except InputError as error:
            return entry | {"passed_over": f"{url}: {error}", "code": self._code(), "rows": rows_before}
        self._store(document, source.name, url)
        released = reading.released and reading.released.isoformat()
        return entry | {"file_sha256": document.sha256, "rows": rows, "released": released}

    def _store(self, document: Document, source: str, origin: str) -> None:
        if (note := self.archive.note(document.sha256)) is None:
            self.added.append(self.archive.add(document, source, origin, now()))
        elif not self.archive.is_whole(note):
            self.archive.store_bytes(document)

    def _code(self) -> str:
        """A new release or a new mapping may read what was passed over."""
        return fingerprint.of_texts([fingerprint.of_code(), fingerprint.of_path(self.home.mappings)])


def reader_of(document: Document, readers: Sequence[Source]) -> Source:
    """The source whose data the reply is. Raises InputError if it is nobody's."""
    if document.head and (source := first_to_recognise(document, readers)):
        return source
    start = " ".join(document.head[:120].decode(errors="replace").split())
    raise InputError(f"the reply is not {readers[0].name} data; it begins {start!r}")


def first_to_recognise(document: Document, candidates: Sequence[Source]) -> Source | None:
    """The error of a source that cannot even look at the file is raised only if all the others decline it."""
    problems = []
    for source in candidates:
        try:
            with blaming(document):
                if source.recognise(document):
                    return source
        except InputError as error:
            problems.append(str(error))  # the error itself would keep the file's bytes in memory
    if problems:
        raise InputError(problems[0])
    return None


def _rows_with_substance(source: Source, reading: Reading) -> int:
    total = 0
    for frame in reading.frames.values():
        substance = [name for name in source.substance if name in frame.columns]
        total += max(frame[name].count() for name in substance) if substance else frame.height
    return total
