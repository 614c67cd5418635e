"""A first run on many times the real plans: `python -m benchmarks.scale [TIMES...]`, by default 10.

Each copy of the PPD and the filings table has new ids, names and sizes but the same states, so that matching has to
tell ever more look-alikes apart.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks._commands import INBOX, run
from benchmarks._race import verdict
from pipelines.sources.filings_table.reader import LAYOUT as FILINGS
from pipelines.sources.ppd.layout import LAYOUT as PPD
from warehouse.reader import Warehouse

_SIZE_STEP = 0.955


def write_copies(folder: Path, copies: int) -> None:
    folder.mkdir()
    for source, layout in (("ppd", PPD), ("filings", FILINGS)):
        real = pl.read_csv(next((INBOX / source).glob("*.csv")), infer_schema=False, encoding="utf8-lossy")
        kinds = {name: column.reads_as for column in layout.columns for name in (column.name, *column.headers)}
        real = real.select(name for name in real.columns if name in kinds)
        money = pl.col(name for name in real.columns if kinds[name] == "money").cast(pl.Float64, strict=False)
        names = pl.col("^(plan_name|PlanName|PlanFullName)$")
        for copy in range(copies):
            word = "".join("bcdfghjklm"[int(digit)] + "a" for digit in f"{copy:03}")
            rows = real.with_columns(
                (money * _SIZE_STEP**copy).round(3), names + f" {word}", pl.col("^ppd_id$").cast(int) + 1000 * copy
            )
            rows.write_csv(folder / f"{source}-{copy}.csv")


def main(multiples: list[int]) -> None:
    is_met, base = True, None
    for copies in (1, *multiples):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_copies(folder / "inputs", copies)
            cost = run(folder / "home", [folder / "inputs", INBOX / "treasury"])
            with Warehouse(folder / "home" / "pensionmark.duckdb") as warehouse:
                ((plans,),) = warehouse.rows("SELECT count(*) FROM plans")[1]
        base = base or cost
        time, memory = cost.seconds / base.seconds, cost.megabytes / base.megabytes
        is_met &= max(time, memory) <= copies
        print(
            f"{copies}x: {plans:,} plans, {cost.seconds:,.0f} s ({time:.1f}x), {cost.megabytes:,.0f} MB "
            f"({memory:.1f}x); {verdict(max(time, memory) <= copies)}",
            flush=True,
        )
    sys.exit(not is_met)


if __name__ == "__main__":
    main([int(argument) for argument in sys.argv[1:]] or [10])
