from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_rows, tell

_PIPELINES = Path(__file__).parents[2]
_FOLDERS = {
    "reform --scenario": _PIPELINES / "reforms" / "examples",
    "calc retiree-health": _PIPELINES / "reforms" / "examples" / "health",
    "project --scenario": _PIPELINES / "projections" / "examples",
}


def register(app: typer.Typer) -> None:
    app.command()(example)


def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy. Without it, all are listed.")] = None,
    to: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to put it.")] = Path(),
    format: FormatOption = Format.table,
) -> None:
    """List the example scenarios, or copy one into a folder as the start of your own."""
    from pipelines.core.scenarios import copy_example, describe, examples

    shipped = {key: (command, path) for command, folder in _FOLDERS.items() for key, path in examples(folder).items()}
    if name is None:
        rows = [(key, command.removesuffix(" --scenario"), describe(path)) for key, (command, path) in shipped.items()]
        print_rows(["example", "command", "description"], rows, format)
        return
    if name not in shipped:
        raise InputError(f"there is no example {name}; the examples are {', '.join(shipped)}")
    command, path = shipped[name]
    print_rows(["file"], [[str(copy)] for copy in copy_example(path, to)], format)
    tell(f"\nEdit it, and run it with: pensionmark {command} {to / path.name}")
