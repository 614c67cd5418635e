"""What some reports hold, as `extract` lists it."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.home import Home
from pipelines.reports.batch import extract_all
from pipelines.reports.disclosure import COLUMNS, Disclosure


@dataclass
class Listing:
    found: dict[Document, list[Disclosure]] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: tuple[str, ...] = ("file", *COLUMNS)

    @property
    def records(self) -> list[dict[str, Any]]:
        return [{"file": document.name, **row.record()} for document, rows in self.found.items() for row in rows]


def list_reports(paths: Sequence[Path], home: Home, *, schedules: bool = False) -> Listing:
    """`paths` are PDFs, or folders of them. A file that cannot be read costs only itself."""
    documents, listing = _documents(paths), Listing()
    scheduler = home.settings().dask_scheduler if home.settings_file.exists() else None
    keeps_work = home.root.is_dir() or os.environ.get("PENSIONMARK_HOME")
    results = dict(extract_all(documents, home.cache if keeps_work else None, scheduler))
    for document in documents:
        if isinstance(result := results[document], InputError):
            listing.refusals.append(str(result))
            continue
        rows = listing.found[document] = [row for row in result.disclosures if row.varies or schedules]
        notes = [remark.text for remark in result.remarks]
        notes += [f"page {row.page} needs review: {row.reason}" for row in rows if row.reason]
        notes += [
            f"page {figure.page} needs review, and {figure.name} is left out: {figure.reason}"
            for row in rows
            for figure in row.figures
            if figure.reason and figure.name not in row.ESSENTIAL
        ]
        if result.tie.tied_out is False:
            notes.append(f"the plans do not tie out; {result.tie.reason}")
        if unlisted := [row for row in result.disclosures if not (row.varies or schedules)]:
            what = "valuation's figures" if unlisted[0].is_valuation else "OPEB funding progress"
            pages = ", ".join(map(str, sorted({row.page for row in unlisted})))
            notes.append(f"--schedules lists the {what} on page {pages}")
        listing.notes += [f"{document.name}: {note}" for note in notes]
    return listing


def _documents(paths: Sequence[Path]) -> list[Document]:
    """A file goes by its name, unless another has the same."""
    files: list[Path] = []
    for path in paths:
        inside = sorted(file for file in path.rglob("*") if file.suffix.lower() == ".pdf") if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: there is no PDF in this folder")
        files += inside
    files = list(dict.fromkeys(files))
    names = Counter(file.name for file in files)
    return [
        Document(file, os.fsencode(file.name if names[file.name] == 1 else file).decode(errors="replace"))
        for file in files
    ]
