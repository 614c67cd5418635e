"""What `show` prints: the years of a plan, a state or the nation."""

from itertools import groupby
from typing import Any

from models.errors import InputError
from models.fields import dictionary
from pipelines.cli.output import CellStyle, Format, dollars, percent, print_rows, printable, rate, tell
from warehouse.lookup import Area, Plan
from warehouse.reader import Warehouse

_Columns = dict[str, tuple[str, CellStyle]]

_SHARED: _Columns = {
    "assets_usd": ("Assets", dollars),
    "reported_rate": ("Rate", rate),
    "reported_liability_usd": ("Liability", dollars),
    "reported_funded_ratio": ("Funded", percent),
    "market_rate": ("Mkt rate", rate),
    "market_liability_usd": ("Mkt liability", dollars),
    "range": ("90% range", str),
    "market_funded_ratio": ("Mkt funded", percent),
}
_PLAN: _Columns = {
    "fiscal_year": ("Year", str),
    **_SHARED,
    "duration_text": ("Duration", str),
    "place": ("Source", str),
}
_AREA: _Columns = {
    "fiscal_year": ("Year", str),
    "plans_covered": ("Plans", str),
    "liability_coverage": ("Coverage", percent),
    **_SHARED,
    "reported_unfunded_usd": ("Debt", dollars),
    "market_unfunded_usd": ("Mkt debt", dollars),
}
_BENEFITS = {"pension": "pensions", "opeb": "retiree health (OPEB)"}
_LARGEST_PLANS = 10


def check_choice(warehouse: Warehouse, basis: str, method: str) -> None:
    query = "SELECT basis FROM restatements UNION SELECT basis FROM not_restated ORDER BY basis"
    bases = [name for (name,) in warehouse.rows(query)[1]]
    for flag, value, known in (("--basis", basis, bases), ("--method", method, dictionary()["method"].choices)):
        if known and value not in known:
            raise InputError(f"{flag}: there is no {value}; choose from {', '.join(known)}")


def print_plan(warehouse: Warehouse, plan: Plan, basis: str, method: str, format: Format) -> None:
    columns, rows = warehouse.rows(
        """SELECT y.plan_id, plan_name, y.fiscal_year, y.source, y.in_totals, y.measurement_date, y.assets_usd,
            y.assets_measure, y.discount_rate AS reported_rate, y.liability_usd AS reported_liability_usd,
            y.assets_usd / y.liability_usd AS reported_funded_ratio, $2 AS basis, $3 AS method, market_rate,
            market_liability_usd, market_liability_low_usd, market_liability_high_usd, market_funded_ratio,
            y.liability_usd - y.assets_usd AS reported_unfunded_usd, market_unfunded_usd, duration, duration_source,
            y.rate_assumed, file, row, page, reason
        FROM plan_years AS y
        JOIN plans USING (plan_id)
        LEFT JOIN (FROM restatements WHERE basis = $2 AND method = $3) USING (plan_id, fiscal_year)
        LEFT JOIN (FROM not_restated WHERE basis = $2) USING (plan_id, fiscal_year)
        WHERE y.plan_id = $1 ORDER BY y.fiscal_year""",
        [plan.plan_id, basis, method],
    )
    if format is not Format.table:
        print_rows(columns, rows, format)
        return
    years = [dict(zip(columns, row, strict=True)) for row in rows]
    for year in years:
        year["duration_text"] = year["duration"] and f"{year['duration']:.1f} {year['duration_source']}"
        year["place"] = " ".join([year["source"], *(f"{n} {year[n]}" for n in ("page", "row") if year[n])])
    place = f", {plan.state}" if plan.state else ""
    print(printable(f"{plan.plan_name} ({plan.plan_id}{place}): {_BENEFITS[plan.benefit]}; {basis}, {method}") + "\n")
    _print_table(_PLAN, years)
    print()
    for line in _plan_notes(warehouse, plan, years):
        print(printable(line))


def _plan_notes(warehouse: Warehouse, plan: Plan, years: list[dict[str, Any]]) -> list[str]:
    noted: dict[str, list[int]] = {}
    for year in years:
        for applies, note in (
            (True, f"{year['source']} is {year['file']}"),
            (year["reason"], f"not restated: {year['reason']}"),
            (year["assets_measure"] == "smoothed", "the assets are smoothed, not at market value"),
            (year["rate_assumed"], "the discount rate is the one assumed in settings.toml"),
            (not year["in_totals"], "left out of totals, which count these dollars under another plan"),
        ):
            if applies:
                noted.setdefault(note, []).append(year["fiscal_year"])
    notes = [f"{_spans(when)}: {note}." for note, when in noted.items()]
    ((findings,),) = warehouse.rows("SELECT count(*) FROM data_issues WHERE plan_id = ?", [plan.plan_id])[1]
    if findings:
        notes.append(
            f"Findings: {findings}. See: pensionmark sql \"FROM data_issues WHERE plan_id = '{plan.plan_id}'\""
        )
    return notes


def _spans(years: list[int]) -> str:
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def print_area(warehouse: Warehouse, area: Area, basis: str, method: str, format: Format) -> None:
    parameters = [basis, method, area.state]
    within = "basis = $1 AND method = $2 AND ($3::VARCHAR IS NULL OR state = $3)"
    totals = f"state_totals WHERE {within}" if area.state else "national_totals WHERE basis = $1 AND method = $2"
    columns, rows = warehouse.rows(
        f"FROM {totals} ORDER BY benefit DESC, fiscal_year", parameters if area.state else parameters[:2]
    )
    if not rows:
        tell(f"No plan of {area.name} is restated on the basis {basis}; see: pensionmark sql 'FROM not_restated'")
    if format is not Format.table:
        print_rows(columns, rows, format)
        return
    for benefit, years in groupby((dict(zip(columns, row, strict=True)) for row in rows), lambda y: y["benefit"]):
        print(f"{area.name}: {_BENEFITS[benefit]}; {basis}, {method}\n")
        _print_table(_AREA, list(years))
        print()
    if not rows:
        return
    print("Coverage is the share of known plans' liability that the year holds. Compare only years where it is alike.")
    restated = f"restatements JOIN plans USING (plan_id) WHERE {within} AND in_totals"
    used = warehouse.rows(f"SELECT source, count(*) FROM {restated} GROUP BY 1 ORDER BY 2 DESC, 1", parameters)[1]
    print("Plan-years by source: " + ", ".join(f"{source} {count:,}" for source, count in used) + ".")
    largest = warehouse.records(
        f"""FROM {restated} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)
        ORDER BY market_liability_usd DESC LIMIT {_LARGEST_PLANS}""",
        parameters,
    )
    print("\nLargest plans, each in its latest year\n")
    named: _Columns = {"plan_id": ("Id", str), "plan_name": ("Plan", printable), "fiscal_year": ("Year", str)}
    debts = ("reported_funded_ratio", "market_funded_ratio", "reported_unfunded_usd", "market_unfunded_usd")
    _print_table(named | {name: _AREA[name] for name in debts}, largest)


def _print_table(columns: _Columns, records: list[dict[str, Any]]) -> None:
    for record in records:
        low, high = record["market_liability_low_usd"], record["market_liability_high_usd"]
        middle = record["market_liability_usd"]
        record["range"] = f"{low / middle - 1:+.1%} {high / middle - 1:+.1%}" if middle and low != high else None
    print_rows(
        list(columns),
        ([record[name] for name in columns] for record in records),
        Format.table,
        {name: style for name, (_, style) in columns.items()},
        {name: heading for name, (heading, _) in columns.items()},
    )
