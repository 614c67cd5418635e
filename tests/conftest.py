import json
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest
from filelock import FileLock

from pipelines.cli import main
from pipelines.core import progress
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.orchestration.refresh import refresh_archive, sole_writer
from pipelines.orchestration.warehouse_file import build_warehouse
from tests.support.offline import loopback_only
from tests.support.publisher import serving

loopback_only.install()


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    """No test may touch the data or the Dagster history of whoever runs it."""
    monkeypatch.setenv("PENSIONMARK_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("DAGSTER_DISABLE_TELEMETRY", "1")
    monkeypatch.delenv("DAGSTER_HOME", raising=False)


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("PENSIONMARK_REAL_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real data at {folder}; set PENSIONMARK_REAL_DATA")
    return folder.resolve()


@pytest.fixture
def home(tmp_path):
    """An empty home, and the one that `cli` uses by default."""
    (tmp_path / "home").mkdir(exist_ok=True)
    return Home(tmp_path / "home")


@pytest.fixture(scope="session")
def build():
    """build(home, *paths) does what `run` does, without the seconds that Dagster takes, and returns the Refresh."""

    def build(home, *inputs, fetch=(), projections=False):
        with sole_writer(home):
            refresh = refresh_archive(home, inputs, fetch)
            for step in all_steps():
                if projections or step.job == "main":
                    Store(home).run(step)
            build_warehouse(home)
        return refresh

    return build


@pytest.fixture(scope="session")
def shared_home(tmp_path_factory, build):
    """shared_home(name, *paths) is built once for all test processes. Tests must not change it."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def shared_home(name, *inputs, **options):
        home = Home(folder / name)
        with FileLock(folder / f"{name}.lock"):
            if not home.warehouse.exists():
                assert build(home, *inputs, **options).refused == []
        return home

    return shared_home


@pytest.fixture(scope="session")
def sample_home(shared_home):
    return shared_home("sample", projections=True)


@pytest.fixture(scope="session")
def real_home(shared_home, real_data):
    return shared_home("real", real_data / "inbox", projections=True)


@pytest.fixture
def said(monkeypatch):
    """What the work has said of its progress."""
    listener, messages = progress.Listener(), []
    listener.say = messages.append
    monkeypatch.setattr(progress, "_listener", listener)
    return messages


@pytest.fixture
def publisher(monkeypatch):
    """A server on loopback, which needs no pauses between requests or before a retry."""
    clock = SimpleNamespace(sleep=lambda seconds: None, monotonic=time.monotonic)
    for module in ("client", "http"):
        monkeypatch.setattr(f"pipelines.core.downloads.{module}.time", clock)
    with serving() as server:
        yield server


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """What a command printed with --format json."""
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys):
    """cli("show", "Texas", home=...) runs the command line in this process."""

    def cli(*arguments, home=None):
        if home:
            monkeypatch.setenv("PENSIONMARK_HOME", str(home.root))
        monkeypatch.setattr(sys, "argv", ["pensionmark", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main()
        return Outcome(exit_.value.code or 0, *capsys.readouterr())

    return cli
