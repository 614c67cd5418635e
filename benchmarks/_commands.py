"""Runs the command line as a user does, from this tree or from the first release's, and measures it."""

import os
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks._race import REAL_DATA, in_megabytes

INBOX = REAL_DATA / "inbox"
TREE = Path(__file__).parents[1]
FIRST_RELEASE = "117bc70"


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """Of the command and its workers together."""
    largest_megabytes: float = 0


def first_release() -> Path:
    """Its source, unpacked once and kept, so that its compiled kernels are kept too."""
    tree = Path(tempfile.gettempdir()) / f"pensionmark-{FIRST_RELEASE}"
    if not (tree / "warehouse").exists():
        packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=TREE, check=True, stdout=subprocess.PIPE).stdout
        with tarfile.open(fileobj=BytesIO(packed)) as archive:
            archive.extractall(tree, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", tree], check=True)
    return tree


def pensionmark(home: Path, *arguments: object, tree: Path = TREE) -> Cost:
    command = [sys.executable, "-c", "from pipelines.cli import main; main()", *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if name != "DAGSTER_HOME"}
    environment |= {"PENSIONMARK_HOME": str(home), "PYTHONPATH": str(tree)}
    start = time.perf_counter()
    with subprocess.Popen(
        command, cwd=tree, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as child:
        with ThreadPoolExecutor(1) as reader:
            errors, most, processes = reader.submit(child.stderr.read), 0, psutil.Process(child.pid)
            while not wait([errors], timeout=0.1).done:
                most = max(most, _bytes_in_use(processes))
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"pensionmark {arguments[0]} failed:\n{errors.result().decode()[-3000:]}")
    largest = in_megabytes(usage.ru_maxrss)
    return Cost(time.perf_counter() - start, max(most / 2**20, largest), largest)


def _bytes_in_use(command: psutil.Process) -> int:
    """Libraries, which the processes share, count once."""
    try:
        sizes = [process.memory_info() for process in (command, *command.children(recursive=True))]
    except psutil.Error:  # one has just ended
        return 0
    shared = [getattr(size, "shared", 0) for size in sizes]
    return sum(size.rss for size in sizes) - sum(shared) + max(shared)


def run(home: Path, inputs: list[Path], *more: str, tree: Path = TREE) -> Cost:
    given = (part for path in inputs for part in ("--input", path.resolve()))
    return pensionmark(home, "run", *given, *more, tree=tree)
