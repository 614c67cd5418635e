from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines.cli.output import Format, FormatOption, print_rows, printable, rate, tell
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
_FIGURES = {
    "liability_usd": "accrued liability",
    "smoothed_assets_usd": "smoothed assets",
    "market_assets_usd": "market assets",
    "discount_rate": "discount rate",
    "normal_cost_usd": "normal cost",
    "normal_cost_rate": "normal cost, of pay",
    "ldrom_usd": "LDROM",
    "ldrom_rate": "LDROM's rate",
}
_UNITS: dict[int | None, str] = {1: "dollars", 10**3: "thousands", 10**6: "millions", 10**9: "billions"}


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
            bool,
            typer.Option(
                "--schedules", help="Also list actuarial valuations, and OPEB funding progress before GASB 75."
            ),
        ] = False,
    ) -> None:
        """Read the pension and OPEB sensitivity tables of annual financial reports.

        One row for each plan and triple, in whole dollars. A row that fails a check has the status review, with the
        reason. Scans need Tesseract. A file that cannot be read is named, the rest are still read, and the exit
        status is 2. The warehouse is neither needed nor changed.
        """
        from pipelines.reports.listing import list_reports

        listing = list_reports(paths, Home.from_environment(), schedules=schedules)
        has_several = len(listing.found) + len(listing.refusals) > 1
        columns = ["file"] * has_several + list(_SHOWN) if format is Format.table else list(listing.columns)
        if (records := listing.records) or format is not Format.table:
            cells = ([record[name] for name in columns] for record in records)
            print_rows(columns, cells, format, {"discount_rate": rate}, _SHOWN)
        if format is Format.table:
            _print_valuations(listing.found)
        for message in (*listing.notes, *(f"error: {refusal}" for refusal in listing.refusals)):
            tell(message)
        if show:
            _show(listing.found, images)
        if listing.refusals:
            raise typer.Exit(2)


def _print_valuations(found: "dict[Document, list[Disclosure]]") -> None:
    for row in (row for rows in found.values() for row in rows if row.is_valuation):
        print(f"\n{printable(row.plan_name)}, valued as of {row.measurement_date or 'an unknown date'}")
        cells = (
            [
                _FIGURES[one.name],
                f"${one.value:,}" if one.name.endswith("_usd") else rate(one.value),
                one.page,
                _UNITS.get(one.unit),
                f"review: {one.reason}" if one.reason else one.witness,
            ]
            for one in row.figures
        )
        print_rows(["figure", "value", "page", "printed in", "witness"], cells, Format.table)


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
