import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_rows, rate, tell
from pipelines.core.home import Home

if TYPE_CHECKING:
    from pipelines.core.document import Document
    from pipelines.reports.disclosure import Disclosure

# What fits a terminal. CSV and JSON have every column.
_SHOWN = {
    "page": "page",
    "plan_name": "plan",
    "benefit": "benefit",
    "varies": "varies",
    "measure": "measure",
    "role": "role",
    "discount_rate": "rate",
    "rate_down_usd": "point lower, $",
    "current_usd": "current, $",
    "rate_up_usd": "point higher, $",
    "status": "status",
}


def register(app: typer.Typer) -> None:
    @app.command()
    def extract(
        paths: Annotated[list[Path], typer.Argument(metavar="PDF...", help="Financial reports, or folders of them.")],
        format: FormatOption = Format.table,
        show: Annotated[
            bool, typer.Option("--show", help="Save each page as an image, with the figures boxed.")
        ] = False,
        images: Annotated[Path, typer.Option(metavar="DIR", help="Where --show saves them.")] = Path("extracted-pages"),
        schedules: Annotated[
            bool, typer.Option("--schedules", help="Also list OPEB schedules of funding progress, from before GASB 75.")
        ] = False,
    ) -> None:
        """Read the pension and OPEB sensitivity tables of annual financial reports.

        One row for each plan and triple, in whole dollars. A row that fails a check has the status review, with the
        reason. Scans need Tesseract. A file that cannot be read is named, the rest are still read, and the exit
        status is 2. The warehouse is neither needed nor changed.
        """
        from pipelines.reports.batch import extract_all
        from pipelines.reports.disclosure import COLUMNS

        home, documents = Home.from_environment(), _documents(paths)
        scheduler = home.settings().dask_scheduler if home.settings_file.exists() else None
        keeps_work = home.root.is_dir() or os.environ.get("PENSIONMARK_HOME")
        results = dict(extract_all(documents, home.cache if keeps_work else None, scheduler))
        found: dict[Document, list[Disclosure]] = {}
        messages = []
        for document in documents:
            if isinstance(result := results[document], InputError):
                messages.append(f"error: {result}")
                continue
            found[document] = [row for row in result.disclosures if row.varies or schedules]
            notes = [remark.text for remark in result.remarks]
            notes += [f"page {row.page} needs review: {row.reason}" for row in found[document] if row.reason]
            if unlisted := sorted({row.page for row in result.disclosures if not (row.varies or schedules)}):
                notes.append(f"--schedules lists the OPEB funding progress on page {', '.join(map(str, unlisted))}")
            messages += [f"{document.name}: {note}" for note in notes]
        records = [{"file": document.name, **row.record()} for document, rows in found.items() for row in rows]
        columns = ["file"] * (len(documents) > 1) + list(_SHOWN) if format is Format.table else ["file", *COLUMNS]
        if records or format is not Format.table:
            cells = ([record[name] for name in columns] for record in records)
            print_rows(columns, cells, format, {"discount_rate": rate}, _SHOWN)
        for message in messages:
            tell(message)
        if show:
            _show(found, images)
        if len(found) < len(documents):
            raise typer.Exit(2)


def _documents(paths: Sequence[Path]) -> list["Document"]:
    """A file goes by its name, unless another has the same."""
    from pipelines.core.document import Document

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


def _show(found: "dict[Document, list[Disclosure]]", folder: Path) -> None:
    from pipelines.core.workers.cluster import Failure, map_unordered
    from pipelines.reports.limits import MAX_SECONDS
    from pipelines.reports.page_images import draw_pages

    documents = [document for document, rows in found.items() if rows]
    tasks = [
        (one.path, found[one], folder / "-".join(Path(one.name).with_suffix("").parts).strip("/.-"))
        for one in documents
    ]
    if tasks:
        folder.mkdir(parents=True, exist_ok=True)
    for index, written in sorted(map_unordered(draw_pages, tasks, seconds=MAX_SECONDS), key=lambda pair: pair[0]):
        if isinstance(written, Failure):
            tell(f"{documents[index].name}: its pages could not be drawn: {written.reason}")
        else:
            tell("\n".join(f"Saved {path}" for path in written))
