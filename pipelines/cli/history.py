"""What `show` prints for a plan, a state or the nation: today's value, then the years as they were filed."""

from itertools import groupby

from pipelines.cli.governments import print_opeb_headline
from pipelines.cli.output import dollars, percent, printable, rate, tell
from pipelines.cli.tables import BENEFITS, Columns, place, print_table, say
from pipelines.cli.today import print_headline
from warehouse.lookup import Area, Plan, has_table
from warehouse.reader import Warehouse
from warehouse.subjects import Record, records, show_rows, source_rows

_SHARED: Columns = {
    "assets_usd": ("Assets", dollars),
    "reported_rate": ("Rate", rate),
    "reported_liability_usd": ("Liability", dollars),
    "reported_funded_ratio": ("Funded", percent),
    "market_rate": ("Mkt rate", rate),
    "market_liability_usd": ("Mkt liability", dollars),
    "range": ("90% range", str),
    "market_funded_ratio": ("Mkt funded", percent),
}
_PLAN: Columns = {"fiscal_year": ("Year", str), **_SHARED, "duration_text": ("Duration", str), "place": ("Source", str)}
_AREA: Columns = {
    "fiscal_year": ("Year", str),
    "plans_covered": ("Plans", str),
    "liability_coverage": ("Coverage", percent),
    **_SHARED,
    "reported_unfunded_usd": ("Debt", dollars),
    "market_unfunded_usd": ("Mkt debt", dollars),
}
_NAMED: Columns = {"plan_id": ("Id", str), "plan_name": ("Plan", printable)}
_WORST: Columns = {
    **_NAMED,
    "state": ("State", str),
    "fiscal_year": ("Filed", str),
    "reported_liability_usd": ("Filed liability", dollars),
    **{name: _AREA[name] for name in ("market_liability_usd", "assets_usd", "market_unfunded_usd")},
    "market_funded_ratio": _AREA["market_funded_ratio"],
}
_MEASURES = {"gasb": "GASB total liability", "funding": "funding valuation's liability"}
_LARGEST_PLANS = 10


def print_plan(warehouse: Warehouse, plan: Plan, basis: str, method: str) -> None:
    years = records(show_rows(warehouse, plan, basis, method))
    for year in years:
        year["duration_text"] = year["duration"] and f"{year['duration']:.1f} {year['duration_source']}"
        year["place"] = " ".join([year["source"], *(f"{n} {year[n]}" for n in ("page", "row") if year[n])])
    say(f"{plan.plan_name} ({plan.plan_id}{f', {plan.state}' if plan.state else ''}): {BENEFITS[plan.benefit]}")
    print()
    _print_today(warehouse, plan, basis, method)
    print(f"As it was filed, and what that was worth at the time; {basis}, {method}\n")
    _print_years(_PLAN, years)
    print()
    for line in _plan_notes(warehouse, plan, years):
        say(line)
    newest = max((year["fiscal_year"] for year in years if year["reported_liability_usd"]), default=0)
    sources = records(source_rows(warehouse, plan))
    print("\nWhere the newest figures came from\n")
    print_sources([row for row in sources if (row["fiscal_year"] or newest) >= newest])
    if earlier := sum(1 for row in sources if row["rule"] and (row["fiscal_year"] or newest) < newest):
        print(f"\nFindings in earlier years: {earlier}. See: pensionmark show {plan.plan_id} --sources")


def print_sources(rows: list[Record]) -> None:
    """Rows of `source_rows`."""
    origins = {}
    for year, group in groupby(rows, lambda row: row["fiscal_year"]):
        print(year or "Any year")
        for row in group:
            where = ", ".join(filter(None, [row["source"], place(row)]))
            if row["rule"]:
                subject = " ".join(filter(None, [row["field"], row["value"]]))
                finding = ": ".join(filter(None, [subject, (row["detail"] or row["rule"]).removesuffix(".")]))
                say(f"Finding: {finding}. Settled: {row['action']}.{f' ({where})' if where else ''}", "  ")
                continue
            figures = [
                f"{name} {style(row[column])}"
                for column, name, style in (
                    ("liability_usd", _MEASURES.get(row["liability_measure"], "liability"), "${:,}".format),
                    ("discount_rate", "rate", rate),
                    ("assets_usd", "assets", "${:,}".format),
                )
                if row[column] is not None
            ]
            say(f"{'Used' if row['is_chosen'] else 'Not used'}: {where}: {', '.join(figures) or 'no figures'}.", "  ")
            if row["origin"]:
                origins[row["file"]] = f"{row['file']} came from {row['origin']} on {row['received_at'][:10]}."
    for origin in origins.values():
        say(origin)


def _print_today(warehouse: Warehouse, subject: Plan | Area, basis: str, method: str) -> None:
    if not has_table(warehouse, "current_values"):
        return
    if (basis, method) != ("treasury", "cashflow"):
        print("For today's value on another basis, use `pensionmark value` with --basis.\n")
        return
    print_headline(warehouse, subject)


def _plan_notes(warehouse: Warehouse, plan: Plan, years: list[Record]) -> list[str]:
    noted: dict[str, list[int]] = {}
    for year in years:
        for applies, note in (
            (True, f"{year['source']} is {year['file']}"),
            (year["reason"], f"not restated: {year['reason']}"),
            (year["assets_measure"] == "smoothed", "the assets are smoothed, not at market value"),
            (year["rate_assumed"], "the discount rate is assumed, not one that the filing gives"),
            (not year["in_totals"], "left out of totals, which count these dollars under another plan, or doubt them"),
        ):
            if applies:
                noted.setdefault(note, []).append(year["fiscal_year"])
    notes = [f"{_spans(when)}: {note}." for note, when in noted.items()]
    if has_table(warehouse, "ldrom_values"):
        query = "FROM ldrom_values WHERE plan_id = ? ORDER BY fiscal_year DESC LIMIT 1"
        notes += map(_ldrom_note, warehouse.records(query, [plan.plan_id]))
    if has_table(warehouse, "benefit_rules"):
        query = "FROM benefit_rules WHERE plan_id = ? AND is_chosen AND is_shared_risk"
        if warehouse.rows(query, [plan.plan_id])[1]:
            notes.append(
                "Pensions here already rise and fall with returns or funding, so a Treasury rate overstates what is "
                "guaranteed."
            )
    if has_table(warehouse, "government_plans"):
        query = "FROM government_plans JOIN governments USING (government_id) WHERE plan_id = ? AND is_sole_sponsor"
        for sponsor in warehouse.records(query, [plan.plan_id]):
            notes.append(f"For all that {sponsor['government_name']} owes: pensionmark show {sponsor['government_id']}")
    return notes


def _ldrom_note(row: Record) -> str:
    note = (
        f"{row['fiscal_year']}: the plan's actuary values the liability at {dollars(row['ldrom_usd'])} at "
        f"{rate(row['ldrom_rate'])} (its low-default-risk obligation measure, {row['file']} page {row['page']})"
        + ("" if row["ldrom_same_method"] else ", by another cost method")
    )
    ours = row["market_liability_usd"]
    return note + (f"; at Treasury's {rate(row['market_rate'])} we make it {dollars(ours)}." if ours else ".")


def _spans(years: list[int]) -> str:
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def print_area(warehouse: Warehouse, area: Area, basis: str, method: str) -> None:
    years = records(show_rows(warehouse, area, basis, method))
    _print_today(warehouse, area, basis, method)
    if print_opeb_headline(warehouse, area.state) | _print_state_government(warehouse, area):
        print()
    if not years:
        tell(f"No plan of {area.name} is restated on the basis {basis}; see: pensionmark sql 'FROM not_restated'")
        return
    for benefit, group in groupby(years, lambda year: year["benefit"]):
        if benefit == "pension":
            print(
                f"{area.name}: pensions, as the plans loaded filed them and at that time's rates; {basis}, {method}\n"
            )
        else:
            print(f"Only the retiree-health plans with filings of their own, no total for {area.name}; {basis}\n")
        _print_years(_AREA, list(group))
        print()
    print("Coverage is the share of known plans' liability that the year holds. Compare only years where it is alike.")
    parameters = [basis, method, area.state]
    restated = """restatements JOIN plans USING (plan_id)
        WHERE basis = $1 AND method = $2 AND ($3::VARCHAR IS NULL OR state = $3) AND in_totals"""
    used = warehouse.rows(
        f"SELECT source, count(*), count(*) FILTER (rate_assumed) FROM {restated} GROUP BY 1 ORDER BY 2 DESC, 1",
        parameters,
    )[1]
    print("Plan-years by source: " + ", ".join(f"{source} {count:,}" for source, count, _ in used) + ".")
    if assumed := sum(count for *_, count in used):
        print(f"In {assumed:,} of them the discount rate is assumed, and not the plan's own.")
    largest = warehouse.records(
        f"""FROM {restated} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)
        ORDER BY market_liability_usd DESC LIMIT {_LARGEST_PLANS}""",
        parameters,
    )
    print("\nLargest plans, each as it was in its latest year\n")
    debts = ("reported_funded_ratio", "market_funded_ratio", "reported_unfunded_usd", "market_unfunded_usd")
    print_table(_NAMED | {name: _AREA[name] for name in ("fiscal_year", *debts)}, largest)


def _print_state_government(warehouse: Warehouse, area: Area) -> bool:
    if not area.state or not has_table(warehouse, "government_totals"):
        return False
    own = warehouse.records(
        """FROM government_totals SEMI JOIN (FROM governments WHERE government_type = 'state') USING (government_id)
        WHERE state = ? ORDER BY benefit DESC""",
        [area.state],
    )
    if own:
        amounts = (
            f"{dollars(t['reported_unfunded_usd'])} for {BENEFITS[t['benefit']]} in {t['report_year']}" for t in own
        )
        say(f"The state government alone reported {' and '.join(amounts)}: pensionmark show {own[0]['government_id']}")
    return bool(own)


def print_worst(plans: list[Record], area: Area, benefit: str, min_liability: float, year: int | None) -> None:
    """Rows of `worst_rows`."""
    which = f"{'pension' if benefit == 'pension' else 'OPEB'} plans{f' in {area.name}' if area.state else ''}"
    size = f" with a reported liability of {dollars(min_liability)} or more" if min_liability else ""
    if not plans:
        tell(f"No {which}{size} have a market value {f'for {year}' if year else 'today'}; try --min-liability 0.")
        return
    when = f"as they filed for {year}" if year else f"estimated for {plans[0]['as_of']}"
    print(f"The least funded {which}{size}, at market value, {when}\n")
    print_table(_WORST, plans)


def _print_years(columns: Columns, years: list[Record]) -> None:
    for year in years:
        low, middle, high = (year[f"market_liability{end}_usd"] for end in ("_low", "", "_high"))
        year["range"] = f"{low / middle - 1:+.1%} {high / middle - 1:+.1%}" if middle and low != high else None
    print_table(columns, years)
