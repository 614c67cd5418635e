"""Runs the command line as a user does, and measures it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks._race import REAL_DATA, in_megabytes

INBOX = REAL_DATA / "inbox"
CORE = [INBOX / name for name in ("ppd", "treasury", "filings")]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def pensionmark(home: Path, *arguments: object) -> Cost:
    command = [sys.executable, "-c", "from pipelines.cli import main; main()", *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if name != "DAGSTER_HOME"}
    start = time.perf_counter()
    with subprocess.Popen(
        command, env=environment | {"PENSIONMARK_HOME": str(home)}, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        errors = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"pensionmark {arguments[0]} failed:\n{errors}")
    return Cost(time.perf_counter() - start, in_megabytes(usage.ru_maxrss))


def run(home: Path, inputs: list[Path], *more: str) -> Cost:
    return pensionmark(home, "run", *(part for path in inputs for part in ("--input", path)), *more)
