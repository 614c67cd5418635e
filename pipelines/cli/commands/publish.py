from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.output import tell
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(publish)


def publish(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR", help="A new or empty folder, or the last release. Default: publish_dir in settings.toml."
        ),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(help="Where the site will be hosted, for link previews and citations. Later releases keep it."),
    ] = None,
    gzip: Annotated[
        bool | None,
        typer.Option("--gzip/--no-gzip", help="Write the CSV files as .csv.gz. Later releases keep the choice."),
    ] = None,
) -> None:
    """Write the site, the workbook and the data files, from the warehouse as it stands."""
    from pipelines.orchestration.refresh import sole_writer
    from pipelines.publish.release import default_folder, publish_home
    from warehouse.reader import Warehouse

    home = Home.from_environment()
    with Warehouse(home.warehouse) as warehouse:
        what = "the built-in sample" if warehouse.is_sample else home.warehouse
    with sole_writer(home):
        folder = folder.expanduser() if folder else default_folder(home)
        tell(f"Publishing {what} ...")
        release, remarks = publish_home(home, folder, url, gzip)
    for remark in remarks:
        tell(f"note: {remark}")
    tell(f"{release.changes.summary}\nWrote {release.pages:,} pages. Open:")
    print(release.folder / "index.html")
