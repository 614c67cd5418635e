"""The command line. Each module in `commands/` adds its own with `register(app)` and imports heavy things late."""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from models.errors import InputError, PensionmarkError
from pipelines.cli import commands
from pipelines.cli.progress import Terminal
from pipelines.core.progress import send_to
from pipelines.core.workers.lean import lean_process


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"pensionmark {version('pensionmark')}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def pensionmark(
        version: Annotated[
            bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
        ] = False,
    ) -> None:
        """US public pension and retiree-health debt, restated at market value.

        Data is kept in PENSIONMARK_HOME (default ./data).
        """

    for command in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{command.name}").register(app)
    return app


def main() -> None:
    send_to(Terminal())
    try:
        with lean_process():
            build_app()(prog_name="pensionmark")
    except PensionmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        # The reader, such as `head`, has left; keep Python's own flush at exit quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
