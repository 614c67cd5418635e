"""A whole run and small additions to it, against the first release: `python -m benchmarks.whole_run`."""

import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks._commands import INBOX, TREE, Cost, first_release, pensionmark, run
from benchmarks._race import REAL_DATA, verdict
from pipelines.cli.output import Format, print_rows
from warehouse.reader import Warehouse

_ROUNDS = 3
_WHOLE, _ROW = "run, on the whole inbox", "one more row"
# Each is set against the first release's time for the work named.
_TARGETS = {
    _WHOLE: (_WHOLE, 0.5),
    _ROW: (_ROW, 0.3),
    "one more report": (_ROW, 0.3),
    "one more day of prices": (_ROW, 0.3),
    "one more day of yields": (_ROW, 0.3),
    "nothing new": ("nothing new", None),
    "show": ("show", None),
    "value": ("show", None),
}
_FILING = (
    "plan_name,state,fiscal_year,discount_rate,total_liability,net_position,covered_payroll,benefit_payments\n"
    "Elm Police,OH,2023,0.07,1000000000,700000000,150000000,55000000\n"
)


def _next_day_of_yields(home: Path, path: Path) -> Path:
    with Warehouse(home / "pensionmark.duckdb") as warehouse:
        ((day,),) = warehouse.rows("SELECT max(curve_date) + 1 FROM treasury_yields")[1]
    path.write_text(f"Date,6 Mo,1 Yr,2 Yr,5 Yr,10 Yr,20 Yr,30 Yr\n{day},4.0,4.0,4.1,4.3,4.6,5.0,5.1\n")
    return path


def one_round(folder: Path, tree: Path) -> dict[str, Cost]:
    home, row = folder / "home", folder / "row.csv"
    row.write_text(_FILING)
    costs = {_WHOLE: run(home, [INBOX], tree=tree), "nothing new": run(home, [], tree=tree)}
    costs["show"] = pensionmark(home, "show", "Texas", tree=tree)
    costs[_ROW] = run(home, [row], tree=tree)
    if tree == TREE:
        heading, newest, *earlier = next((REAL_DATA / "more" / "markets").glob("tsp*")).read_text().splitlines()
        (folder / "prices.csv").write_text("\n".join([heading, *earlier, ""]))
        (folder / "newer-prices.csv").write_text("\n".join([heading, newest, *earlier, ""]))
        run(home, [folder / "prices.csv"])
        costs["one more day of prices"] = run(home, [folder / "newer-prices.csv"])
        costs["one more day of yields"] = run(home, [_next_day_of_yields(home, folder / "yields.csv")])
        costs["one more report"] = run(home, [REAL_DATA / "reports" / "pdf" / "CA_city-of-vallejo_2023.pdf"])
        costs["value"] = pensionmark(home, "value", "Texas")
    shutil.rmtree(home)
    return costs


def main() -> None:
    """The trees take turns, so that a busy host slows both. The best round counts; the first may compile kernels."""
    released = first_release()
    found: dict[tuple[Path, str], list[Cost]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for tree in [released, TREE] * _ROUNDS:
            for what, cost in one_round(Path(folder), tree).items():
                found[tree, what].append(cost)
    rows, is_met = [], True
    for what, (against, most) in _TARGETS.items():
        now, then = min(found[TREE, what]), min(found[released, against])
        ratio = now.seconds / then.seconds
        targets = {f"{most} of the time": ratio <= most} if most else {}
        if what == _WHOLE:
            targets["no more memory"] = now.megabytes <= then.megabytes
        is_met &= all(targets.values())
        costs = (
            f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB ({cost.largest_megabytes:,.0f})" for cost in (now, then)
        )
        said = "; ".join(f"{target}: {verdict(met)}" for target, met in targets.items())
        rows.append([what, *costs, f"{ratio:.2f}", said])
    print_rows(["", "now", "first release", "ratio", "target"], rows, Format.table)
    print("Memory is that of all processes together, and in brackets that of the largest.")
    sys.exit(not is_met)


if __name__ == "__main__":
    main()
