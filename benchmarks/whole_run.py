"""The commands on the real inbox, and where a run's time goes: `python -m benchmarks.whole_run`."""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks._commands import CORE, INBOX, Cost, pensionmark, run
from benchmarks._race import verdict
from pipelines.cli.output import Format, print_rows
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.orchestration.refresh import build_warehouse, refresh_archive


def stages(home: Home) -> dict[str, float]:
    """The work of a first run, without Dagster around it."""
    home.root.mkdir()
    work: dict[str, Callable[[], object]] = {"reading and archiving": partial(refresh_archive, home, [INBOX])}
    work |= {step.name: partial(Store(home).run, step) for step in all_steps() if step.job == "main"}
    work["building the warehouse"] = partial(build_warehouse, home)
    seconds = {}
    for name, do in work.items():
        start = time.perf_counter()
        do()
        seconds[name] = time.perf_counter() - start
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(folder / "compile", CORE, "--projections")
        home = folder / "whole"
        first = run(home, [INBOX])
        costs = {
            "run: PPD, Treasury and filings": (run(folder / "core", CORE), Cost(30, 1500)),
            "run: the whole inbox": (first, Cost(45, 2000)),
            "run again, nothing new": (run(home, [INBOX]), Cost(first.seconds / 3, 2000)),
            "run --projections, after that": (run(home, [], "--projections"), None),
            "publish": (pensionmark(home, "publish", folder / "site"), Cost(30, 1500)),
            "--help": (min(pensionmark(home, "--help") for _ in range(3)), Cost(1, 2000)),
            "sql": (min(pensionmark(home, "sql", "FROM plans LIMIT 9") for _ in range(3)), Cost(1, 2000)),
        }
        site = [path for path in (folder / "site").rglob("*.*") if path.suffix in (".html", ".css", ".js")]
        site_megabytes = sum(path.stat().st_size for path in site) / 1e6
        seconds = stages(Home(folder / "stages"))
    rows = []
    for what, (cost, most) in costs.items():
        is_met = not most or (cost.seconds <= most.seconds and cost.megabytes < most.megabytes)
        rows.append(
            [
                what,
                f"{cost.seconds:.1f} s",
                f"{cost.megabytes:,.0f} MB",
                most and f"{most.seconds:.0f} s, {verdict(is_met)}",
            ]
        )
    print_rows(["", "time", "memory", "target"], rows, Format.table)
    print(f"\nThe site is {site_megabytes:.0f} MB (target 50 MB, {verdict(site_megabytes < 50)}).\n")
    slowest = sorted(seconds.items(), key=lambda pair: -pair[1])[:5]
    slowest.append(("other steps", sum(seconds.values()) - sum(spent for _, spent in slowest)))
    slowest.append(("start-up and Dagster", first.seconds - sum(seconds.values())))
    print_rows(["stage", "seconds"], slowest, Format.table, {"seconds": "{:.1f}".format})
    sys.exit(site_megabytes >= 50 or any("MISSED" in str(row[-1]) for row in rows))


if __name__ == "__main__":
    main()
