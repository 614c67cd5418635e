"""Where Dagster keeps its run history."""

import os
from pathlib import Path

from pipelines.core.files import write_whole
from pipelines.core.home import Home

_CONFIG = """\
telemetry:
  enabled: false
nux:
  enabled: false
# Runs take turns through a lock in the home folder. A limit here would let killed runs block the queue.
concurrency:
  runs:
    max_concurrent_runs: -1
"""


def prepare_dagster_home(home: Home) -> Path:
    """The user's DAGSTER_HOME if set, or else a folder in `home`; telemetry is off in both."""
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    folder = Path(os.environ.get("DAGSTER_HOME") or home.dagster).expanduser().resolve()
    if not (folder / "dagster.yaml").exists():
        write_whole(folder / "dagster.yaml", _CONFIG)
    return folder
