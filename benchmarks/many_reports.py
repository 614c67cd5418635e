"""Thousands of reports on a Dask cluster: `python -m benchmarks.many_reports [FEWER MORE]`, by default 300 3000.

They are the real text reports of under a megabyte, each copy with bytes of its own.
"""

import sys
import tempfile
from itertools import cycle
from pathlib import Path

from benchmarks._commands import INBOX, Cost, run
from benchmarks._race import REAL_DATA, verdict
from pipelines.reports.extract import extract
from tests.support.dask import dask_cluster

_GROWTH = 1.1
_FLAT = 1.5


def measure(reports: list[Path], count: int) -> tuple[Cost, Cost]:
    """The whole load, and the same without extraction: a second run, from the stored extractions."""
    with tempfile.TemporaryDirectory() as name, dask_cluster(Path(name)) as (address, _):
        inputs, home = Path(name) / "inputs", Path(name) / "home"
        inputs.mkdir()
        home.mkdir()
        for number, path in zip(range(count), cycle(reports)):
            (inputs / f"{number}-{path.name}").write_bytes(path.read_bytes() + b"\n%% %d\n%%%%EOF\n" % number)
        (home / "settings.toml").write_text(f"dask_scheduler = '{address}'")
        whole = run(home, [inputs, INBOX / "treasury"])
        for folder in ("tables", "cache/readings"):
            (home / folder).rename(Path(name) / Path(folder).name)
        after = run(home, [])
    print(
        f"{count:,} reports: {whole.seconds:,.0f} s, {whole.megabytes:,.0f} MB; "
        f"the work after extraction: {after.seconds:,.1f} s",
        flush=True,
    )
    return whole, after


def main(fewer: int, more: int) -> None:
    small = (path for path in sorted((REAL_DATA / "reports" / "pdf").iterdir()) if path.stat().st_size < 2**20)
    reports = [path for path in small if (found := extract(path)).disclosures and not found.ocr_pages]
    (few, few_after), (many, many_after) = measure(reports, fewer), measure(reports, more)
    memory, time, most = many.megabytes / few.megabytes, many_after.seconds / few_after.seconds, _GROWTH * more / fewer
    print(f"Memory: {memory:.2f} times, target {_FLAT}: {verdict(memory <= _FLAT)}")
    print(f"After extraction: {time:.1f} times as long, target {most:g}: {verdict(time <= most)}")
    sys.exit(memory > _FLAT or time > most)


if __name__ == "__main__":
    main(*[int(argument) for argument in sys.argv[1:]] or [300, 3000])
