"""A first run on many times the real plans: `python -m benchmarks.scale [FEWER MORE]`, by default 10 100.

Each copy of the PPD and the filings table has new ids, names and sizes but the same states, so that matching has to
tell ever more look-alikes apart.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks._commands import INBOX, Cost, pensionmark, run
from benchmarks._race import verdict
from benchmarks.release import search_seconds
from pipelines.sources.filings_table.reader import LAYOUT as FILINGS
from pipelines.sources.ppd.layout import LAYOUT as PPD
from warehouse.reader import Warehouse

_SIZE_STEP = 0.955
_GROWTH = 1.1
_MOST_MEGABYTES = 4096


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


def measure(copies: int) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as name:
        folder, home = Path(name), Path(name) / "home"
        write_copies(folder / "inputs", copies)
        cost = run(home, [folder / "inputs", INBOX / "treasury"])
        with Warehouse(home / "pensionmark.duckdb") as warehouse:
            ((plans,),) = warehouse.rows("SELECT count(*) FROM plans")[1]
        print(f"{plans:,} plans. run: {cost.seconds:,.0f} s, {cost.megabytes:,.0f} MB", flush=True)
        costs = {"run": cost}
        for command, *more in (["value"], ["value --shift 1%"], ["publish", folder / "site"]):
            other = costs[command] = pensionmark(home, *command.split(), *more)
            print(f"  {command}: {other.seconds:,.1f} s, {other.megabytes:,.0f} MB", flush=True)
        first, later = search_seconds(folder / "site")
        print(f"  the site's search: {first:.2f} s for the first key, at most {later:.3f} s for each later one")
    return costs | {"search": Cost(first, 0)}


def main(fewer: int, more: int) -> None:
    small, large = measure(fewer), measure(more)
    most, missed = _GROWTH * more / fewer, False
    for what in ("run", "publish", "search"):
        ratio = large[what].seconds / small[what].seconds
        is_met = ratio <= most and large[what].megabytes < _MOST_MEGABYTES
        missed |= not is_met
        print(f"{what}: {ratio:.1f} times as long; target {most:g}, in under {_MOST_MEGABYTES:,} MB: {verdict(is_met)}")
    sys.exit(missed)


if __name__ == "__main__":
    main(*[int(argument) for argument in sys.argv[1:]] or [10, 100])
