"""Rebuilding the payment stream of every plan-year in the warehouse: `python -m benchmarks.streams`."""

from functools import partial

from benchmarks._peers.valuation import numpy_streams, scipy_streams
from benchmarks._race import headline_rows, open_warehouse, race
from valuation.streams import rebuild_streams


def main() -> None:
    with open_warehouse() as warehouse:
        rows, plans = headline_rows(warehouse)
    print(f"Rebuilding {rows.height:,} payment streams")
    given = plans.rate, plans.duration, plans.convexity
    peers = {
        "SciPy, plan by plan": (partial(scipy_streams, *given), 30),
        "NumPy, batched Newton": (partial(numpy_streams, *given), 3),
    }
    race(lambda: rebuild_streams(*given)[0], peers, tolerance=1e-7)


if __name__ == "__main__":
    main()
