"""Values plans on any day and basis from a built warehouse. It loads NumPy, but not Polars or numba."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from models.errors import InputError, PensionmarkError
from pipelines.restate.today.ledger import Columns, Ledger, indices_of, stored_model
from pipelines.restate.today.rates import Quotes, Rates
from pipelines.restate.today.values import Valuation, value_plans
from valuation.curves import ZeroCurve
from valuation.today.indices import Indices
from warehouse.lookup import Area, Plan, has_table
from warehouse.reader import Warehouse

if TYPE_CHECKING:
    from models.bases import Basis, CurveName

Record = dict[str, Any]

_LARGEST_SHIFT = 0.05
# These follow `Market`: until mid-2004 the real long-term average is the real curve's long end, and a day's spot
# rates come from one file.
_QUOTES = {
    "treasury": "SELECT curve_date, maturity_years, par_yield AS rate FROM treasury_yields WHERE curve = 'nominal'",
    "tips": """SELECT curve_date, maturity_years, par_yield AS rate FROM treasury_yields WHERE curve != 'nominal'
        QUALIFY curve = 'real'
            OR NOT bool_or(curve = 'real' AND maturity_years >= 20) OVER (PARTITION BY curve_date)""",
    "corporate": """SELECT curve_date, maturity_years, spot_rate AS rate FROM spot_rates
        QUALIFY file_sha256 = arg_min(file_sha256, abs(maturity_years - 10)) OVER (PARTITION BY curve_date)""",
}


def value(
    warehouse: Warehouse,
    subject: Plan | Area | None = None,
    *,
    as_of: dt.date | None = None,
    basis: str = "treasury",
    shift: float = 0.0,
    plans: bool = False,
    bases: "Mapping[str, Basis] | None" = None,
) -> list[Record]:
    """Rows of `current_totals` for an area, and of `current_values` for a plan or with `plans`, the largest debt first.

    With no subject, the nation's rows come first and each state's follow. `shift` is added to every zero rate, and
    leaves assets as they are. `bases` is needed only for a basis from the user's settings.
    """
    rates = rates_from(warehouse, basis, shift, bases)
    day = valuation_date(rates, as_of)
    ledger = _ledger(warehouse, day)
    ids, states = (ledger.positions[name][ledger.first_rows] for name in ("plan_id", "state"))
    state = subject.state if isinstance(subject, Area) else None
    chosen = ids == subject.plan_id if isinstance(subject, Plan) else states == state if state else None
    valuation = value_plans(ledger, rates, day, chosen)
    if isinstance(subject, Plan):
        rows = records_of(valuation.plans)
    elif plans:
        rows = [row for row in records_of(valuation.plans) if row["in_totals"]]
        rows.sort(key=lambda row: (row["benefit"] != "pension", -row["market_unfunded_usd"]))
    else:
        rows = [row for row in records_of(valuation.totals()) if subject is None or row["state"] == state]
    if not rows:
        name = subject.plan_name if isinstance(subject, Plan) else (subject or Area(None)).name
        raise InputError(f"{name} has no value on {day}: {_why_not(valuation, chosen)}")
    return rows


def rates_from(
    warehouse: Warehouse, basis: str = "treasury", shift: float = 0.0, bases: "Mapping[str, Basis] | None" = None
) -> Rates:
    if not abs(shift) <= _LARGEST_SHIFT:
        raise InputError(f"a shift of {shift:.0%} is beyond ±5%; write one point as 1% or 0.01")
    if basis == "treasury":
        return Rates(_quotes(warehouse), shift=float(shift))
    from models.bases import BASES

    known = {**BASES, **(bases or {})}
    if basis not in known:
        raise InputError(f"there is no basis {basis}; choose from {', '.join(known)}")
    return Rates(_quotes(warehouse), basis, known[basis], float(shift))


def valuation_date(rates: Rates, as_of: dt.date | None) -> dt.date:
    """`as_of` if the data allows it; by default the newest day that it does."""
    name = rates.curve_name
    treasury = rates.quotes.dates("treasury")
    own = rates.quotes.dates(name) if name else treasury
    if not (own and treasury):
        raise InputError(f"there is no {name if treasury else 'treasury'} curve; add one with `pensionmark run`")
    newest = min(own[-1], treasury[-1])
    day = as_of or newest
    if day > newest:
        raise InputError(
            f"{day} is beyond the data: the newest possible date is {newest}, with its {name or 'treasury'} curve"
        )
    if name and rates.curve_date(day) is None:
        nearest = min(own, key=lambda quoted: abs(quoted - day))
        raise InputError(f"there is no {name} curve on or just before {day}; the nearest is of {nearest}")
    return day


def indices_in(warehouse: Warehouse) -> Indices:
    return indices_of(_columns(warehouse, "FROM market_indices ORDER BY index_date"))


def records_of(columns: Columns) -> list[Record]:
    """Plain Python values, with whole dollars and None for NaN."""

    def plain(name: str) -> list[Any]:
        values = columns[name]
        if values.dtype.kind != "f":
            return list((values.astype("datetime64[D]") if values.dtype.kind == "M" else values).tolist())
        kind = int if name.endswith(("_usd", "_year")) else float
        return [kind(number) if number == number else None for number in values.tolist()]

    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns), strict=True)]


def _why_not(valuation: Valuation, chosen: Any) -> str:
    if valuation.unpriced:
        return next(iter(valuation.unpriced.values()))
    rows = valuation.standing.row if chosen is None else valuation.standing.row[chosen]
    if not len(rows):
        return "no liability had been measured by then"
    positions = valuation.ledger.positions
    if len(rows) > 1:
        return "none of its plans has a sound filing of the six years before"
    return f"{positions['reason'][rows[0]]} (last filed as of {positions['liability_date'][rows[0]].astype('M8[D]')})"


def _ledger(warehouse: Warehouse, day: dt.date) -> Ledger:
    if not has_table(warehouse, "plan_positions"):
        raise PensionmarkError("the warehouse was built by an earlier release; rebuild it with `pensionmark run`")
    positions = f"""SELECT plan_positions.*, plan_name, state, benefit FROM plan_positions JOIN plans USING (plan_id)
        WHERE position_date <= DATE '{day}' AND coalesce(DATE '{day}' < superseded_on, true) ORDER BY plan_id"""
    relations = _columns(warehouse, "FROM plan_relations")
    return Ledger(_columns(warehouse, positions), relations, indices_in(warehouse), stored_model())


def _columns(warehouse: Warehouse, query: str) -> Columns:
    columns = {}
    for name, values in warehouse.connection.execute(query).fetchnumpy().items():
        columns[name] = np.array(values)
        if (nulls := getattr(values, "mask", None)) is not None:
            kind = {"O": object, "M": values.dtype}.get(values.dtype.kind, float)
            columns[name] = columns[name].astype(kind)
            columns[name][nulls] = None
    return columns


def _quotes(warehouse: Warehouse) -> Quotes:
    @cache
    def dates(name: "CurveName") -> list[dt.date]:
        query = f"SELECT curve_date FROM ({_QUOTES[name]}) GROUP BY 1 HAVING max(maturity_years) >= 10 ORDER BY 1"
        return [date for (date,) in warehouse.rows(query)[1]]

    built: dict[tuple[str, dt.date], ZeroCurve] = {}

    def curves(name: "CurveName", wanted: Sequence[dt.date]) -> dict[dt.date, ZeroCurve]:
        if listed := ", ".join(f"DATE '{date}'" for date in wanted if (name, date) not in built):
            query = f"""SELECT curve_date, list(maturity_years), list(rate) FROM ({_QUOTES[name]})
                WHERE curve_date IN ({listed}) GROUP BY 1"""
            for date, *quotes in warehouse.rows(query)[1]:
                with suppress(InputError):
                    built[name, date] = (
                        ZeroCurve.from_spot_rates(quotes[0], quotes[1], "semiannual")
                        if name == "corporate"
                        else ZeroCurve.from_par_yields(*quotes)
                    )
        return {date: built[name, date] for date in wanted if (name, date) in built}

    return Quotes(dates, curves)
