"""The speed of the reform grid: `python -m benchmarks.reform_grid [--scale]`. Exits with 1 if a ratio is missed.

It is timed against the first release's on one warehouse, after one change, and against batched NumPy. `--scale` also
values ten and a hundred times the plans. Times are the processor's, so that a busy machine matters less.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._cohort.batched import batched_values
from benchmarks._commands import TREE, first_release
from benchmarks._race import open_warehouse, peak_megabytes, race, verdict
from models.errors import InputError
from models.reforms import STANDARD_GRID, Scenario
from models.tables.reforms import COHORT_FITS
from pipelines.cli.output import Format, print_rows
from pipelines.core.home import Home
from pipelines.reforms.grid import reform_grid
from pipelines.reforms.inputs import Inputs, common_year, in_totals
from pipelines.reforms.modelling import model_plan
from valuation.cohort.projection import project
from valuation.curves import Floats

_EVERY_PLAN = Scenario(infer_cola=True)
_TIMED = """
import sys, time
from pathlib import Path
from models.reforms import Scenario
from pipelines.reforms.grid import reform_grid
from pipelines.reforms.inputs import Inputs
from warehouse.reader import Warehouse

with Warehouse(Path(sys.argv[1])) as warehouse:
    inputs = Inputs.from_warehouse(warehouse)
options = {"scenario": Scenario(infer_cola=True)} if sys.argv[2] == "infer" else {}
reform_grid(inputs, **options)
start = time.process_time()
reform_grid(inputs, **options)
print(time.process_time() - start)
"""
_BATCHES = (1, 4)
Line = tuple[str, str, str, bool]


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _inputs() -> Inputs:
    with open_warehouse() as warehouse:
        return Inputs.from_warehouse(warehouse)


def _against_first_release() -> Iterator[Line]:
    """Each is timed with its kernels loaded. The first release priced every plan, on an inferred COLA."""

    def seconds(tree: Path, how: str) -> float:
        command = [sys.executable, "-c", _TIMED, Home.from_environment().warehouse.resolve(), how]
        return float(subprocess.check_output(command, cwd=tree, env=os.environ | {"PYTHONPATH": str(tree)}))

    runs = ((first_release(), "stored"), (TREE, "stored"), (TREE, "infer"))
    before, stored, inferred = np.min([[seconds(*run) for run in runs] for _ in range(3)], axis=0)
    for name, now, target in (("The grid of a run", stored, 5), ("With unknown COLAs inferred too", inferred, 4)):
        yield name, f"{now:.2f} s, {before / now:.1f}x the first release's speed", f"{target}x", before / now >= target


def _after_one_change(inputs: Inputs) -> Line:
    largest = inputs.rows.filter(pl.col("reason").is_null()).top_k(1, by="liability_usd")["plan_id"].item()
    changed = inputs.rows.with_columns(pl.col("payroll_usd") + (pl.col("plan_id") == largest))
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder, "grid.parquet")
        reform_grid(inputs, None, _EVERY_PLAN)
        whole = _seconds(lambda: reform_grid(inputs, cache, _EVERY_PLAN))
        one = _seconds(lambda: reform_grid(replace(inputs, rows=changed), cache, _EVERY_PLAN))
    return "One plan changed", f"{one:.2f} s, {one / whole:.2f} of all", "0.3", one / whole <= 0.3


def _multiplied(times: int) -> tuple[int, float, float]:
    """Plans, seconds and megabytes. Each copy has its own payroll, so that no two plans are the same."""
    inputs = _inputs()
    # One year of each: copies move the common year, and with it the number of plans that are valued twice.
    modelled = reform_grid(inputs, None, _EVERY_PLAN)[COHORT_FITS].filter("is_latest")
    rows = inputs.rows.join(modelled, on=["plan_id", "fiscal_year"], how="semi")
    copies = pl.concat(
        rows.with_columns(pl.col("plan_id") + f"-{n}", (pl.col("payroll_usd") * (1 + n / 10_000)).cast(pl.Int64))
        for n in range(times)
    ).sort("plan_id", "fiscal_year")
    with tempfile.TemporaryDirectory() as folder:
        seconds = _seconds(lambda: reform_grid(replace(inputs, rows=copies), Path(folder, "grid.parquet"), _EVERY_PLAN))
    return copies["plan_id"].n_unique(), seconds, peak_megabytes()


def _at_scale() -> list[Line]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        (few, short, _), (many, long, megabytes) = pool.map(_multiplied, (10, 100), chunksize=1)
    return [
        (f"{many:,} plans", f"{long:.0f} s, {long / short:.1f}x the time of {few:,}", "11x", long / short <= 11),
        ("Their memory", f"{megabytes:,.0f} MB", "4,000 MB", megabytes < 4000),
    ]


def _against_numpy(inputs: Inputs) -> None:
    """On fitted plans, per dollar of their reported liabilities."""
    plans, sizes, reforms = [], [], (None, *STANDARD_GRID)
    for facts in in_totals(inputs.rows, common_year(inputs.rows)).iter_rows(named=True):
        try:
            plans.append(replace(model_plan(facts, _EVERY_PLAN).plan, future_service_scale=1.0))
        except InputError:
            continue
        sizes.append(facts["liability_usd"])
        day = facts["measurement_date"]
    curve, size = inputs.market.quote("treasury", day).curve, np.array(sizes)[:, None, None]

    def ours() -> Floats:
        values = (project(plan, curve).values(reforms) for plan in plans)
        return np.array([(value.liability("abo"), value.liability("pvb")) for value in values]).swapaxes(1, 2) / size

    def batches_of(count: int) -> Callable[[], Floats]:
        batches = [plans[first : first + count] for first in range(0, len(plans), count)]
        return lambda: np.concatenate([batched_values(batch, curve, reforms) for batch in batches]) / size

    print(f"\nThe sums alone, for {len(plans)} plans")
    race(ours, {f"NumPy, {count} plans at once": (batches_of(count), 2) for count in _BATCHES}, 1e-9)


def main() -> None:
    inputs = _inputs()
    lines = [*_against_first_release(), _after_one_change(inputs), *(_at_scale() if "--scale" in sys.argv else [])]
    rows = [(name, found, f"{target}, {verdict(is_met)}") for name, found, target, is_met in lines]
    print_rows(["", "measured", "target"], rows, Format.table)
    _against_numpy(inputs)
    sys.exit(not all(line[-1] for line in lines))


if __name__ == "__main__":
    main()
