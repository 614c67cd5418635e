"""One page per plan."""

from collections.abc import Iterator

from warehouse.reader import Warehouse
from warehouse.site import wording
from warehouse.site.charts import Line, line_chart, stream_chart
from warehouse.site.edition import Page, Row, basis_name, basis_order, group, grouped, plan_path
from warehouse.site.history import by_year

_PLANS_AT_ONCE = 250
_QUERIES = {
    "restatements": "FROM {restatements} WHERE method = 'cashflow' ORDER BY fiscal_year",
    "filings": "FROM {filings} ORDER BY fiscal_year DESC, NOT is_chosen, source",
    "not_restated": "FROM {not_restated} ORDER BY fiscal_year",
    "stream": "FROM {payment_streams} ORDER BY years_ahead",
    "changes": "FROM {market_changes} ORDER BY fiscal_year DESC",
    "issues": "FROM {data_issues} ORDER BY fiscal_year DESC, rule, field, file, row",
    "aliases": "FROM {plan_sources} ORDER BY source, source_key",
    "wholes": """SELECT own.plan_id, plans.plan_id AS other_plan_id, plan_name
        FROM {plan_relations} AS own JOIN plans ON plans.plan_id = whole_plan_id ORDER BY plan_name""",
    "parts_of_it": """SELECT whole_plan_id AS plan_id, plan_id AS other_plan_id, plan_name
        FROM plan_relations JOIN plans USING (plan_id) ORDER BY plan_name""",
    "quarters": "FROM {quarterly_returns} ORDER BY quarter_end DESC",
    "reforms": "FROM {reform_results} WHERE is_latest ORDER BY abo_usd DESC, reform",
    "fits": "FROM {cohort_fits} WHERE is_latest",
    "not_modelled": "FROM {not_modelled} ORDER BY fiscal_year DESC",
    "fans": """SELECT plan_id, fiscal_year, policy, projected_measure, projected_year, p05, p25, p50, p75, p95
        FROM {projections} ORDER BY policy, projected_year""",
    "risks": """FROM {projection_risks}
        QUALIFY projected_year = max(projected_year) OVER (PARTITION BY plan_id) ORDER BY policy""",
    "inputs": "FROM {projection_inputs} ORDER BY is_assumed, input_name",
    "not_projected": "FROM {not_projected}",
}
_FAN_TITLES = {"funded_ratio": "Funded ratio", "contribution_rate": "Contributions as a share of pay"}


class _OfBatch(dict[str, str]):
    def __missing__(self, table: str) -> str:
        return f"(FROM {table} WHERE plan_id BETWEEN $1 AND $2)"


def plan_pages(warehouse: Warehouse) -> Iterator[Page]:
    """Plans are read in batches, so that memory does not grow with their number."""
    plans = warehouse.records("FROM plans ORDER BY plan_id")
    for start in range(0, len(plans), _PLANS_AT_ONCE):
        batch = plans[start : start + _PLANS_AT_ONCE]
        ends = [batch[0]["plan_id"], batch[-1]["plan_id"]]
        tables = {
            name: grouped(warehouse, "plan_id", query.format_map(_OfBatch()), ends if "{" in query else ())
            for name, query in _QUERIES.items()
        }
        for plan in batch:
            own = {name: rows[plan["plan_id"]] for name, rows in tables.items()}
            yield Page(plan_path(plan["plan_id"]), "plan.html", {"plan": plan, **own, **_derived(own)})


def _derived(own: dict[str, list[Row]]) -> Row:
    bases = dict(sorted(group(own["restatements"], "basis").items(), key=lambda pair: basis_order(pair[0])))
    basis = "fixed_4pct" if "fixed_4pct" in bases and "treasury" not in bases else "treasury"
    history = bases.get(basis, [])
    latest = history[-1] if history else None
    chosen = [filing for filing in own["filings"] if filing["is_chosen"]]
    if latest:
        chosen.sort(key=lambda filing: filing["fiscal_year"] != latest["fiscal_year"])
    else:
        chosen.sort(key=lambda filing: filing["liability_usd"] is None)
    return {
        "basis": basis,
        "bases": bases,
        "history": history,
        "latest": latest,
        "filing": chosen[0] if chosen else None,
        "restated_years": {row["fiscal_year"]: row for row in own["restatements"]},
        "basis_years": {name: {row["fiscal_year"]: row for row in rows} for name, rows in bases.items()},
        "basis_charts": _basis_charts(bases),
        "gaps": _gaps([row for row in own["not_restated"] if row["basis"] == basis]),
        "slider": _slider(own["stream"], latest),
        "fan_charts": _fan_charts(own["fans"]),
    }


def _gaps(refused: list[Row]) -> dict[str, list[int]]:
    return {reason: [row["fiscal_year"] for row in rows] for reason, rows in group(refused, "reason").items()}


def _basis_charts(bases: dict[str, list[Row]]) -> list[str]:
    every = [row for rows in bases.values() for row in rows]
    reported = Line("Reported", "reported", by_year(every, "reported_liability_usd"))
    if len(reported.points) < 2:
        return []
    top = [max(row["market_liability_high_usd"] for row in every)]
    charts: list[str] = []
    for name, rows in bases.items():
        ends = {row["fiscal_year"]: (row["market_liability_low_usd"], row["market_liability_high_usd"]) for row in rows}
        restated = Line(name, "market", by_year(rows, "market_liability_usd"), [ends])
        charts.append(line_chart(basis_name(name), [restated, reported], wording.usd, include=top, small=True))
    return charts


def _slider(stream: list[Row], latest: Row | None) -> Row | None:
    if not latest or not stream or stream[0]["fiscal_year"] != latest["fiscal_year"]:
        return None
    payments = [0] * stream[-1]["years_ahead"]
    for row in stream:
        payments[row["years_ahead"] - 1] = row["rebuilt_payment_usd"]
    title = "The liability’s benefits, by year of payment"
    return {"payments": payments, "chart": stream_chart(title, latest["fiscal_year"], payments, latest["market_rate"])}


def _fan_charts(fans: list[Row]) -> dict[str, list[str]]:
    """By policy."""

    def band(rows: list[Row], low: str, high: str) -> dict[int, tuple[float, float]]:
        return {row["projected_year"]: (row[low], row[high]) for row in rows}

    charts: dict[str, list[str]] = {}
    measures = group(fans, "projected_measure")
    for measure, title in _FAN_TITLES.items():
        for policy, rows in group(measures[measure], "policy").items():
            median = {row["projected_year"]: row["p50"] for row in rows}
            line = Line("Median", "reported", median, [band(rows, "p05", "p95"), band(rows, "p25", "p75")])
            charts.setdefault(policy, []).append(line_chart(title, [line], wording.percent))
    return charts
