from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_rows, tell
from pipelines.core.home import Home

_COLUMNS = ("file_sha256", "file", "source", "received_at", "withdrawn_at")


def register(app: typer.Typer) -> None:
    app.command()(withdraw)


def withdraw(
    file: Annotated[
        str | None, typer.Argument(help="Name of an archived file, or the start of its hash. Without it, list them.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take a withdrawn file back into use.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """Take a wrongly added file out of use, and rebuild. Its bytes stay in the archive."""
    from pipelines.cli.commands.run import run
    from pipelines.core.archive import Archive
    from pipelines.orchestration.refresh import sole_writer

    home = Home.from_environment()
    if file is None:
        if undo:
            raise InputError("--undo needs the name or hash of a file")
        notes = Archive(home).notes() if home.archive.exists() else []
        rows = [[getattr(note, name) for name in _COLUMNS] for note in sorted(notes, key=lambda n: (n.source, n.file))]
        print_rows(_COLUMNS, rows, format, {"file_sha256": lambda digest: digest[:12]})
        return
    with sole_writer(home):
        note = Archive(home).set_withdrawn(file, not undo)
        tell(f"{note.file} ({note.file_sha256[:12]}) is {'back in use' if undo else 'withdrawn'}.")
        run(format=format)
