"""What the warehouse knows of a plan, a government or an area, as rows."""

from collections.abc import Sequence
from typing import Any

from models.errors import InputError
from models.fields import dictionary
from warehouse.lookup import Area, Government, Plan, has_table
from warehouse.reader import Warehouse

Record = dict[str, Any]
Rows = tuple[list[str], list[tuple[Any, ...]]]
"""Column names and rows."""

LARGE_PLAN_USD = 10**9
_MARKET = ("market_unfunded_usd", "market_unfunded_low_usd", "market_unfunded_high_usd")
_CURRENT = ("current_unfunded_usd", "current_unfunded_low_usd", "current_unfunded_high_usd")


def show_rows(
    warehouse: Warehouse, subject: Plan | Area | Government, basis: str = "treasury", method: str = "cashflow"
) -> Rows:
    """The years of a plan or an area, or a government's debts plan by plan."""
    check_choice(warehouse, basis, method)
    if isinstance(subject, Plan):
        return _plan_years(warehouse, subject, basis, method)
    if isinstance(subject, Area):
        return _area_years(warehouse, subject, basis, method)
    if method != "cashflow":
        raise InputError("--method: a government's debts are restated by the cashflow method only")
    return _government_debts(warehouse, subject, basis)


def check_choice(warehouse: Warehouse, basis: str, method: str) -> None:
    query = "SELECT basis FROM restatements UNION SELECT basis FROM not_restated ORDER BY basis"
    bases = [name for (name,) in warehouse.rows(query)[1]]
    for flag, value, known in (("--basis", basis, bases), ("--method", method, dictionary()["method"].choices)):
        if known and value not in known:
            raise InputError(f"{flag}: there is no {value}; choose from {', '.join(known)}")


def records(rows: Rows) -> list[Record]:
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1]]


def _plan_years(warehouse: Warehouse, plan: Plan, basis: str, method: str) -> Rows:
    return warehouse.rows(
        """SELECT y.plan_id, plan_name, y.fiscal_year, y.source, y.in_totals, y.measurement_date, y.assets_usd,
            y.assets_measure, y.discount_rate AS reported_rate, y.liability_usd AS reported_liability_usd,
            y.assets_usd / y.liability_usd AS reported_funded_ratio, $2 AS basis, $3 AS method, market_rate,
            market_liability_usd, market_liability_low_usd, market_liability_high_usd, market_funded_ratio,
            y.liability_usd - y.assets_usd AS reported_unfunded_usd, market_unfunded_usd, duration, duration_source,
            r.rate_assumed, file, row, page, n.reason
        FROM plan_years AS y
        JOIN plans USING (plan_id)
        LEFT JOIN (FROM restatements WHERE plan_id = $1 AND basis = $2 AND method = $3) AS r
            USING (plan_id, fiscal_year)
        LEFT JOIN (FROM not_restated WHERE basis = $2) AS n USING (plan_id, fiscal_year)
        WHERE y.plan_id = $1 ORDER BY y.fiscal_year""",
        [plan.plan_id, basis, method],
    )


def _area_years(warehouse: Warehouse, area: Area, basis: str, method: str) -> Rows:
    totals, state = ("state_totals WHERE state = $3 AND", [area.state]) if area.state else ("national_totals WHERE", [])
    query = f"FROM {totals} basis = $1 AND method = $2 ORDER BY benefit DESC, fiscal_year"
    return warehouse.rows(query, [basis, method, *state])


def _government_debts(warehouse: Warehouse, government: Government, basis: str) -> Rows:
    if basis == "treasury":
        query = "FROM government_debts WHERE government_id = ? ORDER BY debt_line"
        return warehouse.rows(query, [government.government_id])
    of_plan = ("market_unfunded_usd", *(f"market_liability_{end}_usd - assets_usd" for end in ("low", "high")))
    market = (f"coalesce(s.{name}, p.{name}) AS {name}" for name in _MARKET)
    return warehouse.rows(
        f"""SELECT d.* REPLACE (
            {", ".join(market)}, {", ".join(f"NULL AS {name}" for name in ("as_of", *_CURRENT))},
            coalesce(s.reason, d.reason, if(d.debt_source = 'balance_sheet', 'estimated at Treasury yields only', NULL))
                AS reason
        )
        FROM government_debts AS d
        LEFT JOIN (FROM sponsor_restatements WHERE basis = $2) AS s USING (file_sha256, disclosure)
        LEFT JOIN (
            SELECT plan_id, fiscal_year AS report_year, 'plans' AS debt_source,
                {", ".join(f"{own} AS {name}" for name, own in zip(_MARKET, of_plan, strict=True))}
            FROM restatements WHERE basis = $2 AND method = 'cashflow'
        ) AS p ON (p.plan_id, p.report_year, p.debt_source) = (d.plan_id, d.report_year, d.debt_source)
        WHERE d.government_id = $1 ORDER BY debt_line""",
        [government.government_id, basis],
    )


def sum_debts(debts: Sequence[Record]) -> list[Record]:
    """One government's rows of `government_debts` as those of `government_totals`: one for each benefit."""
    totals = []
    for benefit in ("pension", "opeb"):
        if not (own := [debt for debt in debts if debt["benefit"] == benefit and debt["in_totals"]]):
            continue
        known = {name: [debt[name] for debt in own if debt[name] is not None] for name in own[0]}
        unrestated = [debt["reported_unfunded_usd"] for debt in own if debt[_MARKET[0]] is None]
        totals.append(
            {name: own[0][name] for name in ("government_id", "government_name", "state", "benefit", "debt_source")}
            | {name: max(known[name], default=None) for name in ("report_year", "as_of", "is_estimate")}
            | {"plans_covered": len(known[_CURRENT[0]]), "plans_missing": len(own) - len(known[_CURRENT[0]])}
            | {"not_restated_usd": sum(unrestated) if unrestated else None}
            | {
                name: sum(known[name]) if known[name] else None
                for name in ("reported_unfunded_usd", *_MARKET, *_CURRENT)
            }
        )
    return totals


def government_years(warehouse: Warehouse, government: Government, basis: str = "treasury") -> list[Record]:
    return warehouse.records(
        """FROM government_years WHERE government_id = ? AND coalesce(basis = ?, true)
        ORDER BY benefit DESC, report_year, debt_source DESC""",
        [government.government_id, basis],
    )


def opeb_total(warehouse: Warehouse, state: str | None = None) -> Record | None:
    """The retiree-health debt that the governments of a state report; by default, of all states."""
    query = "FROM opeb_totals WHERE state IS NOT DISTINCT FROM ?"
    return next(iter(warehouse.records(query, [state]) if has_table(warehouse, "opeb_totals") else ()), None)


def source_rows(warehouse: Warehouse, plan: Plan) -> Rows:
    """Each source's figures for each year, and then each finding: what was wrong, and what was done about it."""
    return warehouse.rows(
        """SELECT * FROM (
            SELECT fiscal_year, source, is_chosen, liability_measure, liability_usd, assets_usd, discount_rate,
                file, row, page, origin, received_at
            FROM filings LEFT JOIN (SELECT file_sha256, origin, received_at FROM archived_files) USING (file_sha256)
            WHERE plan_id = $1
            UNION ALL BY NAME
            SELECT fiscal_year, source, file, row, page, field, value, rule, detail, action
            FROM data_issues WHERE plan_id = $1
        ) ORDER BY fiscal_year, is_chosen DESC NULLS LAST, source, rule, field, detail""",
        [plan.plan_id],
    )


def worst_rows(
    warehouse: Warehouse,
    area: Area,
    count: int = 10,
    *,
    year: int | None = None,
    benefit: str = "pension",
    min_liability: float = LARGE_PLAN_USD,
    basis: str = "treasury",
    method: str = "cashflow",
) -> Rows:
    """The plans that are least funded at market value: today, or as they filed for `year`."""
    check_choice(warehouse, basis, method)
    if benefit not in dictionary()["benefit"].choices:
        raise InputError(f"--benefit: there is no {benefit}; choose from pension, opeb")
    if year is None and (basis, method) != ("treasury", "cashflow"):
        raise InputError("today's ranking is at Treasury yields; give --year for another basis or method")
    if year is None and not has_table(warehouse, "current_values"):
        raise InputError("this warehouse has no values for today; give --year, or rebuild it with `pensionmark run`")
    filed = "SELECT *, measurement_date AS as_of FROM restatements JOIN plans USING (plan_id) WHERE in_totals"
    plans = f"({filed} AND fiscal_year = $5 AND basis = $6 AND method = $7)" if year else "current_values"
    return warehouse.rows(
        f"""SELECT plan_id, plan_name, state, benefit, as_of, fiscal_year, reported_liability_usd, assets_usd,
            market_liability_usd, market_unfunded_usd, market_funded_ratio
        FROM {plans} WHERE benefit = $1 AND coalesce(state = $2, $2 IS NULL) AND reported_liability_usd >= $3
        ORDER BY market_funded_ratio, plan_id LIMIT $4""",
        [benefit, area.state, min_liability, count, *([year, basis, method] if year else [])],
    )
