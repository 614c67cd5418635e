"""A government's value on a day. Today's is stored, and needs no heavy import."""

import datetime as dt
from collections.abc import Mapping
from typing import TYPE_CHECKING

from models.errors import InputError
from warehouse.lookup import Government
from warehouse.reader import Warehouse
from warehouse.subjects import Record, records, show_rows, sum_debts

if TYPE_CHECKING:
    from models.bases import Basis

_ENDS = ("", "_low", "_high")


def debts_on(
    warehouse: Warehouse,
    government: Government,
    *,
    as_of: dt.date | None = None,
    basis: str = "treasury",
    shift: float = 0.0,
    bases: "Mapping[str, Basis] | None" = None,
) -> list[Record]:
    """The government's rows of `government_debts`, with the current amounts on that day and at those rates."""
    if (as_of, basis, shift) == (None, "treasury", 0):
        debts = records(show_rows(warehouse, government))
    else:
        from pipelines.restate.governments.query import revalue
        from pipelines.restate.today.query import rates_from, valuation_date

        rates = rates_from(warehouse, basis, shift, bases)
        debts = revalue(warehouse, government, rates, valuation_date(rates, as_of))
    if not any(debt["in_totals"] for debt in debts):
        raise InputError(f"{government.name} has no debt that had been measured by {as_of or 'now'}")
    return debts


def value_government(
    warehouse: Warehouse,
    government: Government,
    *,
    as_of: dt.date | None = None,
    basis: str = "treasury",
    shift: float = 0.0,
    plans: bool = False,
    bases: "Mapping[str, Basis] | None" = None,
) -> list[Record]:
    """A row for each benefit, or with `plans` for each of its debts.

    As in `current_values`, `market_unfunded_usd` is the value on `as_of`; it is null where there can be none.
    """
    debts = debts_on(warehouse, government, as_of=as_of, basis=basis, shift=shift, bases=bases)
    rows = []
    for row in [debt for debt in debts if debt["in_totals"]] if plans else sum_debts(debts):
        filed = row["market_unfunded_usd"]
        current = {f"market_unfunded{end}_usd": row.pop(f"current_unfunded{end}_usd") for end in _ENDS}
        rows.append(row | current | {"filed_market_unfunded_usd": filed, "basis": basis, "rate_shift": shift})
    return rows
