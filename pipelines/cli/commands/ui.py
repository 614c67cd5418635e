import os
import signal
import socket
import sys
from typing import Annotated

import typer

from models.errors import PensionmarkError
from pipelines.cli.output import tell
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(ui)


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port to listen on.")] = 3000,
    host: Annotated[str, typer.Option(help="Address to listen on. The UI has no login.")] = "127.0.0.1",
) -> None:
    """Start Dagster's UI, with the download schedules and the inbox sensor."""
    from pipelines.orchestration.instance import prepare_dagster_home

    home = Home.from_environment()
    home.settings()  # a mistake there reads better here than in Dagster's log
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise PensionmarkError(f"cannot listen on {host}:{port} ({error.strerror}); choose another --port") from None
    folder = prepare_dagster_home(home)
    home.inbox.mkdir(parents=True, exist_ok=True)
    if host not in ("127.0.0.1", "localhost", "::1"):
        tell(f"warning: the UI has no login. Anyone who can reach {host}:{port} can start runs and read files.")
    tell(f"Dagster's UI will be at http://{host}:{port}. Files dropped in {home.inbox} are taken in. Ctrl-C stops it.")
    os.environ.update(PENSIONMARK_HOME=str(home.root), DAGSTER_HOME=str(folder))
    os.environ.setdefault("PYTHONWARNINGS", "ignore")
    # Dagster treats SIGTERM as it does SIGINT, which a script that starts us with `&` has set to be ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Dagster imports from its working folder first, where the user may have a `models` of their own.
    os.chdir(folder)
    arguments = ["dev", "--module-name", "pipelines.definitions", "--host", host, "--port", str(port)]
    os.execv(sys.executable, [sys.executable, "-m", "dagster", *arguments, "--log-level", "warning"])
