"""Time and memory of the reform grid for every plan's latest year: `python -m benchmarks.reform_grid`."""

import sys

from benchmarks._race import best_seconds, open_warehouse, peak_megabytes, verdict
from models.tables.reforms import COHORT_FITS, REFORM_RESULTS
from pipelines.reforms.grid import reform_grid
from pipelines.reforms.inputs import Inputs


def main() -> None:
    with open_warehouse() as warehouse:
        inputs = Inputs.from_warehouse(warehouse)
    tables = reform_grid(inputs)
    seconds, megabytes = best_seconds(lambda: reform_grid(inputs)), peak_megabytes()
    print(f"{tables[COHORT_FITS].height} plan-years fitted, {tables[REFORM_RESULTS].height:,} results")
    print(f"{seconds:.1f} s (target 5 s, {verdict(seconds <= 5)})")
    print(f"{megabytes:,.0f} MB (target 1,000 MB, {verdict(megabytes < 1000)})")
    sys.exit(seconds > 5 or megabytes >= 1000)


if __name__ == "__main__":
    main()
