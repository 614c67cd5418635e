"""How today's value is put into words: a headline for `run` and `show`, and the whole of `value`."""

from collections.abc import Sequence

from models.states import STATES
from pipelines.cli.output import dollars, percent, printable, rate
from pipelines.cli.tables import Columns, print_table, say
from warehouse.lookup import Area, Plan, has_table
from warehouse.reader import Warehouse
from warehouse.subjects import Record

# Totals that rest on less are named for the plans on file, and not for their area.
_FEWEST_FOR_THE_NATION, _LEAST_COVERAGE = 100, 0.75
_LONGEST_NAME = 60
_CAUSES = {
    "change_from_benefits_earned_usd": "Benefits earned",
    "change_from_interest_usd": "Interest on the liability",
    "change_from_contributions_usd": "Contributions",
    "change_from_returns_usd": "Returns on assets",
    "change_from_rates_usd": "Change in interest rates",
    "change_from_smoothing_usd": "Smoothed assets put at market",
}
_RETURNS = {
    "treasury_bills": "No index prices are loaded for this time, so assets earn only the Treasury bill rate",
    "index_and_bills": "For part of this time there are no index prices, and assets earn only the Treasury bill rate",
}
_AMOUNTS: Columns = {
    "market_liability_usd": ("Mkt liability", dollars),
    "assets_usd": ("Assets", dollars),
    "market_funded_ratio": ("Funded", percent),
    "market_unfunded_usd": ("Mkt debt", dollars),
    "market_unfunded_low_usd": ("90% low", dollars),
    "market_unfunded_high_usd": ("90% high", dollars),
}


def print_headline(warehouse: Warehouse, subject: Plan | Area | None = None) -> None:
    """From the stored tables. It prints nothing if there is no value."""
    if not has_table(warehouse, "current_totals"):
        return
    if isinstance(subject, Plan):
        rows = warehouse.records("FROM current_values WHERE plan_id = ?", [subject.plan_id])
    else:
        query = "FROM current_totals WHERE benefit = 'pension' AND state IS NOT DISTINCT FROM ?::VARCHAR"
        rows = warehouse.records(query, [subject.state if subject else None])
    for row in rows:
        _print_headline(warehouse, row, is_stored=True)
        print()


def print_value(warehouse: Warehouse, rows: Sequence[Record], *, as_list: bool, is_stored: bool) -> None:
    """The first row in words, with its move, and then the others; or with `as_list`, a table of plans."""
    if as_list:
        _print_plans(rows)
        return
    first = rows[0]
    _print_headline(warehouse, first, is_stored=is_stored)
    if first["rate_shift"]:
        say("The shift moves only the liability. Bonds among the assets would move too.")
    _print_move(first)
    for benefit, heading in (("pension", "Pensions"), ("opeb", "Retiree-health plans on file")):
        areas = [row | {"area": STATES.get(row["state"], "All")} for row in rows if row["benefit"] == benefit]
        if areas and (len(areas) > 1 or first["benefit"] != benefit):
            print()
            areas.sort(key=lambda row: (row["state"] is not None, row["area"]))
            counts: Columns = {"plans_covered": ("Plans", "{:,}".format)}
            if benefit == "pension":
                counts["liability_coverage"] = ("Covered", percent)
            print_table({"area": (heading, str)} | counts | _AMOUNTS, areas)


def _print_plans(rows: Sequence[Record]) -> None:
    say(f"Estimated for {rows[0]['as_of']}, {_rates(rows[0])}, the largest debt first")
    for benefit, heading in (("pension", "Pension plan"), ("opeb", "Retiree-health plan")):
        if plans := [row for row in rows if row["benefit"] == benefit]:
            names: Columns = {"plan_name": (heading, _shortened), "state": ("State", str)}
            dates: Columns = {"liability_date": ("Liability of", str), "assets_date": ("Assets of", str)}
            print()
            print_table(names | _AMOUNTS | dates, plans)
    for note in returns_note({row["returns_source"] for row in rows}):
        say(note)


def _shortened(name: str) -> str:
    """The end of a long name is what tells a system's plans apart."""
    name, half = printable(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 3]}...{name[-half:]}"


def _print_headline(warehouse: Warehouse, row: Record, *, is_stored: bool) -> None:
    """Only the stored value, of today at Treasury rates, has an ABO beside it."""
    for sentence in _headline(row):
        say(sentence)
    if row["benefit"] != "pension":
        return
    sentence = "The liability is an entry-age one, as plans report it"
    view, key = ("current_accrued_values", "plan_id") if "plan_id" in row else ("current_accrued_totals", "area")
    query = f"SELECT market_abo_usd, market_abo_low_usd, market_abo_high_usd FROM {view} WHERE {key} = ?"
    if is_stored and has_table(warehouse, view):
        for abo, low, high in warehouse.rows(query, [row.get("plan_id") or row["state"] or "US"])[1]:
            sentence += (
                f". Counting only benefits earned on today's pay (the ABO), it is about {dollars(abo)} "
                f"({dollars(low)} to {dollars(high)})"
            )
    say(f"{sentence}.")


def _headline(row: Record) -> list[str]:
    debt, low, high = (row[f"market_unfunded{end}_usd"] for end in ("", "_low", "_high"))
    name = _name(row)
    verdict, ends = ("debt", (low, high)) if debt >= 0 else ("surplus", (-high, -low))
    funded = f" ({percent(row['market_funded_ratio'])} funded)" if row["market_funded_ratio"] is not None else ""
    return [
        f"{name}{',' * name.endswith('on file')} on {row['as_of']}: an estimated {verdict} of {dollars(abs(debt))} "
        f"at market value (90% range {dollars(ends[0])} to {dollars(ends[1])}).",
        f"Liability {dollars(row['market_liability_usd'])} {_rates(row)} ({rate(row['market_rate'])}); "
        f"assets {dollars(row['assets_usd'])}{funded}.",
        *(_plan_evidence(row) if "plan_id" in row else _area_evidence(row)),
        *returns_note({row["returns_source"]}),
    ]


def _plan_evidence(row: Record) -> list[str]:
    lines = [
        f"Rolled forward from the liability filed for {row['liability_date']} and the {row['assets_measure']} "
        f"assets of {row['assets_date']}"
        + (f", with its own returns to {row['returns_date']}." if row["returns_date"] > row["assets_date"] else ".")
    ]
    if row["flows_estimated"]:
        lines.append("It has not reported all of its benefits, contributions and service cost; typical ones stand in.")
    if not row["in_totals"]:
        lines.append("Totals leave it out: they count these dollars under another plan, or doubt them.")
    return lines


def _area_evidence(row: Record) -> list[str]:
    covered, missing = row["plans_covered"], row["plans_missing"]
    lines = [
        f"Rolled forward for {covered:,} plan{'s' * (covered != 1)}, from liabilities measured on average "
        f"{row['liability_age_years']:.1f} years before, and assets {row['assets_age_years']:.1f} years before."
    ]
    if missing:
        lines.append(
            f"Left out, as closed or for want of a recent, usable filing: {missing:,} plan{'s' * (missing != 1)}, with "
            f"{percent(1 - row['liability_coverage'])} of the liability last reported."
        )
    return lines


def returns_note(sources: set[str]) -> list[str]:
    if not sources & _RETURNS.keys():
        return []
    note = _RETURNS["treasury_bills" if sources == {"treasury_bills"} else "index_and_bills"]
    return [f"{note}, which probably understates them. `pensionmark run --fetch` adds prices."]


def _print_move(row: Record) -> None:
    if row["filed_market_unfunded_usd"] is None:
        print("\nThe move since filing cannot be explained: a filing's date has no curve, or no assets.")
        return
    when = row["liability_date"] if "plan_id" in row else "each plan's last filing"
    lines = [
        (f"Market debt as of {when}", dollars(row["filed_market_unfunded_usd"])),
        *((f"  {cause}", "+" * (row[name] > 0) + dollars(row[name])) for name, cause in _CAUSES.items() if row[name]),
        (f"Estimated for {row['as_of']}", dollars(row["market_unfunded_usd"])),
    ]
    width = max(len(label) for label, _ in lines)
    print("", *(f"{label:<{width}}  {amount:>10}" for label, amount in lines), sep="\n")
    print(f"Benefits paid, {dollars(row['benefits_paid_usd'])}, lowered the liability and the assets alike.")


def _name(row: Record) -> str:
    if "plan_id" in row:
        return str(row["plan_name"])
    area = STATES[row["state"]] if row["state"] else "US"
    if row["benefit"] == "opeb":
        return f"{area} retiree-health plans on file"
    is_few = not row["state"] and row["plans_covered"] < _FEWEST_FOR_THE_NATION
    return (
        f"{area} pension plans on file" if is_few or row["liability_coverage"] < _LEAST_COVERAGE else f"{area} pensions"
    )


def _rates(row: Record) -> str:
    basis = "at Treasury rates" if row["basis"] == "treasury" else f"on the basis {row['basis']}"
    return basis + shift_words(row["rate_shift"])


def shift_words(shift: float | None) -> str:
    return f" {100 * shift:+g}%" if shift else ""
