"""How today's value is put into words: a headline for `run` and `show`, and the whole of `value`."""

from collections.abc import Sequence
from typing import Any

from models.states import STATES
from pipelines.cli.output import CellStyle, Format, dollars, percent, print_rows, printable, rate
from warehouse.lookup import Area, Plan, has_table
from warehouse.reader import Warehouse

Record = dict[str, Any]

_BENEFITS = {"pension": "pensions", "opeb": "retiree-health plans on file"}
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
_AMOUNTS: dict[str, tuple[str, CellStyle]] = {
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
        print("\n".join(_headline(row)) + "\n")


def print_value(rows: Sequence[Record], *, as_list: bool) -> None:
    """The first row in words, with its move, and then the others; or with `as_list`, a table of plans."""
    first = rows[0]
    if as_list:
        print(f"Estimated for {first['as_of']}, {_rates(first)}\n")
        dates = {"liability_date": ("Liability of", str), "assets_date": ("Assets of", str)}
        _print_table({"plan_name": ("Plan", printable), "state": ("State", str)} | _AMOUNTS | dates, rows)
        print(*returns_note({row["returns_source"] for row in rows}), sep="\n")
        return
    print("\n".join(_headline(first)))
    if first["rate_shift"]:
        print("The shift moves only the liability. Bonds among the assets would move too.")
    _print_move(first)
    if len(rows) > 1:
        print()
        named = [row | {"name": _name(row)} for row in rows]
        _print_table({"name": ("", str), "plans_covered": ("Plans", str)} | _AMOUNTS, named)


def _headline(row: Record) -> list[str]:
    debt, low, high = (row[f"market_unfunded{end}_usd"] for end in ("", "_low", "_high"))
    verdict, ends = ("debt", (low, high)) if debt >= 0 else ("surplus", (-high, -low))
    funded = f" ({percent(row['market_funded_ratio'])} funded)" if row["market_funded_ratio"] is not None else ""
    return [
        f"{printable(_name(row))} on {row['as_of']}: an estimated {verdict} of {dollars(abs(debt))} at market "
        f"value (90% range {dollars(ends[0])} to {dollars(ends[1])}).",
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
        f"Rolled forward for {covered:,} plan{'s' * (covered != 1)}, from liabilities that are on average "
        f"{row['liability_age_years']:.1f} years old and assets that are {row['assets_age_years']:.1f}."
    ]
    if missing:
        lines.append(
            f"Left out for want of a recent, usable filing: {missing:,} plan{'s' * (missing != 1)}, with "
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
    return f"{STATES[row['state']] if row['state'] else 'US'} {_BENEFITS[row['benefit']]}"


def _rates(row: Record) -> str:
    basis = "at Treasury rates" if row["basis"] == "treasury" else f"on the basis {row['basis']}"
    return basis + (f" {100 * row['rate_shift']:+g}%" if row["rate_shift"] else "")


def _print_table(columns: dict[str, tuple[str, CellStyle]], rows: Sequence[Record]) -> None:
    headings, styles = (dict(zip(columns, part, strict=True)) for part in zip(*columns.values(), strict=True))
    print_rows(list(columns), ([row[name] for name in columns] for row in rows), Format.table, styles, headings)
