"""Discounting every plan-year in the warehouse on its Treasury curve: `python -m benchmarks.discounting`.

Each side has its curves and payments built beforehand, in its own form. Only the discounting is timed.
"""

import numpy as np

from benchmarks._peers.valuation import quantlib_curve, quantlib_leg, quantlib_value
from benchmarks._race import headline_rows, open_warehouse, race
from pipelines.restate.market import Market
from valuation.curves import Floats
from valuation.discounting import PlanCurves, rediscount


def main() -> None:
    with open_warehouse() as warehouse:
        (rows, plans), market = headline_rows(warehouse), Market.from_warehouse(warehouse)
    days, index = np.unique(rows["curve_date"].to_numpy(), return_inverse=True)
    quoted = [market.quote("treasury", day).curve for day in days.tolist()]
    payments, curves = plans.payments, PlanCurves.of(quoted, index)
    print(f"Discounting {rows.height:,} payment streams on {len(quoted)} curves")

    structures = [quantlib_curve(curve) for curve in quoted]
    legs = [(quantlib_leg(stream), structures[curve]) for stream, curve in zip(payments, index, strict=True)]
    factors, everyone = curves.discount_factors, np.arange(len(index))
    members = [np.flatnonzero(index == curve) for curve in range(len(quoted))]
    groups = [payments[group] for group in members]

    def by_curve() -> Floats:
        values = np.empty(len(index))
        for group, streams, curve in zip(members, groups, factors, strict=True):
            values[group] = streams @ curve
        return values

    peers = {
        "QuantLib": (lambda: np.array([quantlib_value(*leg) for leg in legs]), 100),
        "NumPy, einsum on each plan's curve": (lambda: np.einsum("pt,pt->p", payments, factors[index]), 1),
        "NumPy, one product with all curves": (lambda: (payments @ factors.T)[everyone, index], 1),
        "NumPy, a product per curve, plans grouped beforehand": (by_curve, 1),
    }
    race(lambda: rediscount(payments, curves), peers, tolerance=1e-9)


if __name__ == "__main__":
    main()
