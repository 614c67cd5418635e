"""One page per plan."""

from collections.abc import Iterator

from warehouse.reader import Warehouse
from warehouse.site.charts import Yearly, band, chart, series
from warehouse.site.edition import Page, Row, basis_order, group, grouped, plan_path
from warehouse.site.flows import PLAN_FLOWS, flows
from warehouse.site.history import basis_charts, history_charts
from warehouse.site.slider import in_order, slider
from warehouse.site.today import PLANS_TODAY, today

_PLANS_AT_ONCE = 250
_QUERIES = {
    "current": PLANS_TODAY.replace("current_values", "{current_values}"),
    "months": "FROM {plan_value_history} ORDER BY as_of",
    "payments": "SELECT plan_id, years_ahead, rebuilt_payment_usd FROM {current_payments}",
    "other_rates": "FROM {current_sensitivities}",
    "not_valued": "FROM {not_valued}",
    "accrued": "FROM {accrued_values} UNION ALL BY NAME FROM {current_accrued_values}",
    "ldroms": "FROM {ldrom_values} ORDER BY fiscal_year DESC",
    "rules": "FROM {benefit_rules} WHERE is_chosen",
    "cash": PLAN_FLOWS.replace("plan_years AS y", "{plan_years} AS y") + "ORDER BY fiscal_year",
    "restatements": """SELECT *
        EXCLUDE (method, source, curve_date, duration_low, duration_high, convexity, market_duration)
        FROM {restatements} WHERE method = 'cashflow' ORDER BY fiscal_year""",
    "filings": "FROM {filings} ORDER BY fiscal_year DESC, NOT is_chosen, source",
    "not_restated": "SELECT plan_id, fiscal_year, basis, reason FROM {not_restated} ORDER BY fiscal_year",
    "stream": "FROM {payment_streams} ANTI JOIN current_values USING (plan_id)",
    "changes": "FROM {market_changes} ORDER BY fiscal_year DESC",
    "issues": "FROM {data_issues} ORDER BY fiscal_year DESC, rule, field, file, row",
    "aliases": "FROM {plan_sources} ORDER BY source, source_key",
    "full_names": """SELECT plan_id, arg_max(other_name, fiscal_year) AS full_name
        FROM {plan_sources} JOIN source_filings USING (source, source_key) WHERE source = 'ppd' GROUP BY plan_id""",
    "wholes": """SELECT own.plan_id, plans.plan_id AS other_plan_id, plan_name
        FROM {plan_relations} AS own JOIN plans ON plans.plan_id = whole_plan_id ORDER BY plan_name""",
    "parts_of_it": """SELECT whole_plan_id AS plan_id, plan_id AS other_plan_id, plan_name
        FROM plan_relations JOIN plans USING (plan_id) WHERE whole_plan_id BETWEEN $1 AND $2 ORDER BY plan_name""",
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


def plan_batches(warehouse: Warehouse) -> list[tuple[str, str]]:
    """The first and last id of each. In batches, memory does not grow with the plans, and cores can share them."""
    ids = [plan_id for (plan_id,) in warehouse.rows("SELECT plan_id FROM plans ORDER BY plan_id")[1]]
    return [(ids[start], ids[start : start + _PLANS_AT_ONCE][-1]) for start in range(0, len(ids), _PLANS_AT_ONCE)]


def plan_pages(warehouse: Warehouse, batch: tuple[str, str]) -> Iterator[Page]:
    tables = {
        name: grouped(warehouse, "plan_id", query.format_map(_OfBatch()), batch) for name, query in _QUERIES.items()
    }
    for plan in warehouse.records(f"FROM {_OfBatch()['plans']}", batch):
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
    payments = in_order(own["payments"])
    now = today(own["current"][0], own["months"], payments, own["other_rates"]) if own["current"] else None
    return {
        "now": now,
        "flows": flows(own["cash"]),
        "history_charts": history_charts(Yearly(history), basis) if len(history) > 1 else [],
        "basis": basis,
        "bases": bases,
        "history": history,
        "latest": latest,
        "filing": chosen[0] if chosen else None,
        "restated_years": {row["fiscal_year"]: row for row in own["restatements"]},
        "basis_years": {name: {row["fiscal_year"]: row for row in rows} for name, rows in bases.items()},
        "basis_charts": basis_charts(bases),
        "gaps": _gaps([row for row in own["not_restated"] if row["basis"] == basis]),
        "slider": now["slider"] if now else _filed_slider(own["stream"], latest),
        "fan_charts": _fan_charts(own["fans"]),
    }


def _gaps(refused: list[Row]) -> dict[str, list[int]]:
    return {reason: [row["fiscal_year"] for row in rows] for reason, rows in group(refused, "reason").items()}


def _filed_slider(stream: list[Row], latest: Row | None) -> Row | None:
    if not latest or not stream or stream[0]["fiscal_year"] != latest["fiscal_year"]:
        return None
    market = {"Treasury": latest["market_rate"]} if latest["basis"] == "treasury" else {}
    presets = market | {"Flat": 0.04, "Assumed" if latest["rate_assumed"] else "Reported": latest["reported_rate"]}
    return slider(in_order(stream), latest["assets_usd"], latest["fiscal_year"] + 1, presets)


def _fan_charts(fans: list[Row]) -> dict[str, list[str]]:
    """By policy."""
    charts: dict[str, list[str]] = {}
    measures = group(fans, "projected_measure")
    for measure, title in _FAN_TITLES.items():
        for policy, rows in group(measures[measure], "policy").items():
            fan = Yearly(rows, key="projected_year")
            bands = band(fan["p05"], fan["p95"]), band(fan["p25"], fan["p75"], "50% range")
            median = series("Median", "reported", fan["p50"], *bands)
            charts.setdefault(policy, []).append(chart(f"{title}, projected", "percent", fan.years, [median]))
    return charts
