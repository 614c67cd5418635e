"""What a government owes, and the retiree-health debt of a state or the nation, for people to read."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pipelines.cli.output import Format, dollars, percent, print_records, printable, rate, tell
from pipelines.cli.tables import BENEFITS, Columns, dollar_range, place, print_table, say
from pipelines.cli.today import returns_note, shift_words
from pipelines.restate.governments.value import debts_on, value_government
from warehouse.lookup import Area, Government
from warehouse.reader import Warehouse
from warehouse.subjects import Record, government_years, opeb_total, records, show_rows, sum_debts

_SOURCES = {"report": "report", "plans": "own plans", "balance_sheet": "balance sheet"}
_DEBTS: Columns = {
    "plan_name": ("Plan", printable),
    "when": ("Measured", str),
    "reported_rate": ("Rate", rate),
    "reported_unfunded_usd": ("Reported", dollars),
    "market_unfunded_usd": ("Market then", dollars),
    "current_unfunded_usd": ("Market now", dollars),
    "range": ("90% range", str),
    "place": ("Source", printable),
    "notes": ("Notes", str),
}
_YEARS: Columns = {
    "benefit": ("Benefit", str),
    "report_year": ("Year", str),
    "from": ("From", str),
    "plans_covered": ("Plans", str),
    "reported_unfunded_usd": ("Reported", dollars),
    "market_unfunded_usd": ("Market then", dollars),
    "not_restated_usd": ("Not restated", dollars),
    "tied": ("Ties out", str),
    "place": ("Source", printable),
}
_LOADED: Columns = {
    "government_name": ("Government", printable),
    "state": ("State", str),
    "report_year": ("Year", str),
    "benefit": ("Benefit", str),
    "reported_unfunded_usd": ("Reported", dollars),
    "market_unfunded_usd": ("Market then", dollars),
    "not_restated_usd": ("Not restated", dollars),
    "tied": ("Ties out", str),
    "government_id": ("Id", str),
}
_ESTIMATES = {
    "report": "an estimate: the report gives no size for the plan, which is taken from the shape of its sensitivities",
    "plans": "an estimate: the discount rate is assumed, not the plan's own",
    "balance_sheet": "an estimate: a balance sheet gives no discount rate, so typical ones are assumed",
}
_COMPONENT = re.compile(r" \([^()]*, a component unit\)$")
_YEARS_OF_PLANS, _MOST_IN_FULL, _MOST_LOADED, _MOST_NAMESAKES = 10, 3, 40, 4


def print_government(warehouse: Warehouse, government: Government, basis: str, method: str = "cashflow") -> None:
    debts = records(show_rows(warehouse, government, basis, method))
    years = government_years(warehouse, government, basis)
    say(government.name + ("" if basis == "treasury" else f"; market values on the basis {basis}"))
    print_debts(debts)
    _print_caveats(warehouse, government, debts, years)
    if len({year["report_year"] for year in years}) > 1 or len({year["debt_source"] for year in years}) > 1:
        _print_years(years)
    if others := government.namesakes:
        named = "; ".join(f"{one.name} ({one.government_id})" for one in others[:_MOST_NAMESAKES])
        more = f"; and {len(others) - _MOST_NAMESAKES} more" if len(others) > _MOST_NAMESAKES else ""
        tell(f"\nSee also: {named}{more}.")


def print_government_value(
    warehouse: Warehouse, government: Government, format: Format, *, plans: bool = False, **choices: Any
) -> None:
    """`choices` are those of `debts_on`."""
    if format is not Format.table:
        print_records(value_government(warehouse, government, plans=plans, **choices), format)
        return
    debts = debts_on(warehouse, government, **choices)
    rates = ("Treasury rates" if choices["basis"] == "treasury" else choices["basis"]) + shift_words(choices["shift"])
    filed = "" if rates == "Treasury rates" else "; the values when measured stay at Treasury rates"
    say(f"{government.name}, valued at {rates}{filed}")
    print_debts(debts)
    _print_caveats(warehouse, government, debts, government_years(warehouse, government))


def print_report(debts: list[Record], ties: list[Record], findings: list[Record], format: Format) -> None:
    """The three parts of a `RestatedReport`."""
    findings = [finding for finding in findings if finding["action"] != "not restated"]
    if format is not Format.table:
        print_records(debts, format)
        for line in _check_lines(ties, findings):
            tell(line)
        return
    first = debts[0]
    say(", ".join(filter(None, [first["government_name"] or first["sponsor_name"], first["state"]])))
    # A plan's own report has no government, and its plans are then the subject.
    print_debts(debts if first["government_id"] else [debt | {"in_totals": True} for debt in debts])
    _print_checks(ties, findings)


def print_debts(debts: Sequence[Record]) -> None:
    """One government's rows of `government_debts`: a sentence for each benefit, then its plans."""
    totals = sum_debts(debts)
    print()
    if not debts:
        print("No debt of this government is known.")
    for total in totals:
        counted = [debt for debt in debts if debt["in_totals"] and debt["benefit"] == total["benefit"]]
        say(_sentence(total, min((debt["report_year"] for debt in counted if debt["report_year"]), default=None)))
    for benefit in BENEFITS.keys() - {total["benefit"] for total in totals} if totals else ():
        say(f"{_capital(BENEFITS[benefit])}: no figure was found.")
    notes: dict[str, int] = {}
    for benefit, name in BENEFITS.items():
        for is_counted, heading in ((True, "plan by plan"), (False, "not counted above")):
            if own := [debt for debt in debts if (debt["benefit"], debt["in_totals"]) == (benefit, is_counted)]:
                print(f"\n{_capital(name)}, {heading}\n")
                _print_filled(_DEBTS, [_line(debt, notes) for debt in own])
    if notes:
        print()
    for note, number in notes.items():
        say(f"[{number}] {_capital(note)}.")


def _print_filled(columns: Columns, lines: list[Record]) -> None:
    print_table({name: how for name, how in columns.items() if any(line[name] is not None for line in lines)}, lines)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _sentence(total: Record, first_year: int | None) -> str:
    name, year = BENEFITS[total["benefit"]], total["report_year"]
    name += ", in the plans that it sponsors" * (total["debt_source"] == "plans")
    reported = {
        "report": f"Its report{f' for {year}' if year else ''} showed",
        "plans": "They last reported" + f", for different years from {first_year} to {year}," * (first_year != year),
        "balance_sheet": f"Its balance sheet for {year} showed",
    }[total["debt_source"]] + f" {dollars(total['reported_unfunded_usd'])}"
    if (filed := total["market_unfunded_usd"]) is not None:
        lacking = total["not_restated_usd"]
        part = f", leaving out {dollars(lacking)} of it" if lacking else ""
        reported += f"; at market value that was {'about ' * total['is_estimate']}{dollars(filed)}{part}"
    if (today := total["current_unfunded_usd"]) is None:
        return f"{_capital(name)}: no market value today. {reported}."
    ends = dollar_range(total["current_unfunded_low_usd"], total["current_unfunded_high_usd"])
    plans = total["plans_covered"] + total["plans_missing"]
    covered = f", for {total['plans_covered']} of the {plans} rows below" if total["plans_missing"] else ""
    kind = "an estimated " if total["is_estimate"] else "about "
    owed = f"{kind}{dollars(today)}{', a surplus,' * (today < 0)}"
    today = f"{owed} at market value on {total['as_of']}{f' ({ends})' if ends else ''}{covered}"
    return f"{_capital(name)}: {today}. {reported}."


def _line(debt: Record, notes: dict[str, int]) -> Record:
    remarks = [debt["reason"], debt["is_estimate"] and _ESTIMATES[debt["debt_source"]]]
    if debt["plan_share"] not in (None, 1):
        remarks.append(f"valued as {100 * debt['plan_share']:.4g}% of the plan {debt['plan_id']}")
    marks = [notes.setdefault(remark, len(notes) + 1) for remark in remarks if remark]
    of = "current" if debt["current_unfunded_usd"] is not None else "market"
    return debt | {
        "plan_name": _COMPONENT.sub(" (component unit)", debt["plan_name"]),
        "when": str(debt["measurement_date"] or debt["report_year"] or ""),
        "range": dollar_range(debt[f"{of}_unfunded_low_usd"], debt[f"{of}_unfunded_high_usd"]),
        "place": place(debt),
        "notes": "".join(f"[{mark}]" for mark in marks) or None,
    }


def _print_caveats(warehouse: Warehouse, government: Government, debts: list[Record], years: list[Record]) -> None:
    sources = {(debt["benefit"], debt["debt_source"]) for debt in debts if debt["in_totals"]}
    listed = [year for year in years if (year["benefit"], year["debt_source"]) == ("pension", "balance_sheet")]
    is_unreported = all(source != "report" for _, source in sources)
    if is_unreported:
        print()
    if ("pension", "plans") in sources:
        beside = "".join(
            f" Its balance sheet for {year['report_year']} showed {dollars(year['reported_unfunded_usd'])} in all."
            for year in listed[-1:]
        )
        say(
            "The pensions are only the plans that it sponsors, each in whole. Any share of a statewide system is "
            f"missing, and another employer may owe part of these.{beside}"
        )
    if is_unreported:
        query = "SELECT report_url FROM governments WHERE government_id = ?"
        ((address,),) = warehouse.rows(query, [government.government_id])[1]
        say("For every plan at its own rate, add its annual report: pensionmark run --input REPORT.pdf")
        if address:
            say(f"The compiler of the list keeps a copy at {address}")
    _print_checks(*_checks(warehouse, [debt["file_sha256"] for debt in debts if debt["debt_source"] == "report"]))
    if any(debt["as_of"] and debt["benefit"] == "pension" for debt in debts):
        query = "SELECT returns_source FROM current_totals WHERE state IS NULL AND benefit = 'pension'"
        for note in returns_note({source for (source,) in warehouse.rows(query)[1]}):
            say(note)


def _checks(warehouse: Warehouse, files: Sequence[str]) -> tuple[list[Record], list[Record]]:
    these = "file_sha256 IN (SELECT unnest(?::VARCHAR[]))"
    ties = warehouse.records(f"FROM report_ties WHERE {these} ORDER BY file", [list(files)])
    query = f"FROM data_issues WHERE {these} AND action != 'not restated' AND plan_id IS NULL ORDER BY file, page, rule"
    return ties, warehouse.records(query, [list(files)])


def _print_checks(ties: Sequence[Record], findings: Sequence[Record]) -> None:
    if ties or findings:
        print()
    for line in _check_lines(ties, findings):
        say(line)


def _check_lines(ties: Sequence[Record], findings: Sequence[Record]) -> Iterator[str]:
    """From rows of `report_ties` and of `data_issues`."""
    for tie in ties:
        gaps = [
            f"{dollars(abs(gap))} {'more' if gap > 0 else 'less'} for {name}"
            for benefit, name in BENEFITS.items()
            if (gap := tie[f"unexplained_{benefit}_usd"])
        ]
        verdict = {
            True: "the plans tie out to the statement of net position",
            False: "THE PLANS DO NOT TIE OUT to the statement of net position"
            + (f", which shows {' and '.join(gaps)}" if gaps else ""),
            None: "the plans are not tied out",
        }[tie["tied_out"]]
        yield f"{place(tie | {'row': None})}: " + "; ".join(filter(None, [verdict, tie["reason"]])) + "."
    for finding in findings:
        amount = f"{int(finding['value']):,} " if finding["rule"] == "listing_differs" else ""
        yield f"{place(finding)}: {amount}{finding['detail'].removesuffix('.')} ({finding['action']})."


def _print_years(years: list[Record]) -> None:
    newest = max((year["report_year"] for year in years if year["debt_source"] == "plans"), default=0)
    lines = [
        year | {"from": _SOURCES[year["debt_source"]], "tied": _tied(year), "place": place(year) or None}
        for year in years
        if year["debt_source"] != "plans" or year["report_year"] > newest - _YEARS_OF_PLANS
    ]
    print("\nAs it was reported, year by year. Rows from different sources overlap.\n")
    _print_filled(_YEARS, lines)


def _tied(year: Record) -> str | None:
    return {True: "yes", False: "NO", None: "unchecked"}[year["tied_out"]] if year["debt_source"] == "report" else None


def print_loaded(warehouse: Warehouse, files: Sequence[str], basis: str = "treasury") -> bool:
    """The governments of the reports with these SHA-256s: a few in full, many as a table. False if there are none."""
    years = warehouse.records(
        """SELECT government_name, state, government_type, government_years.*
        FROM government_years JOIN governments USING (government_id)
        WHERE debt_source = 'report' AND basis = $2 AND (government_id, report_year) IN (
            SELECT (government_id, report_year) FROM sponsor_restatements
            WHERE file_sha256 IN (SELECT unnest($1::VARCHAR[]))
        ) ORDER BY tied_out IS NOT false, state, government_name, report_year, benefit DESC""",
        [list(files), basis],
    )
    names = ("government_id", "government_name", "state", "government_type")
    governments = list(dict.fromkeys(Government(*(year[name] for name in names)) for year in years))
    if len(governments) <= _MOST_IN_FULL:
        for government in governments:
            print()
            print_government(warehouse, government, basis)
    else:
        print(f"\nThe {len(governments):,} governments just loaded. For one of them: pensionmark show ID\n")
        print_table(_LOADED, [year | {"tied": _tied(year)} for year in years[:_MOST_LOADED]])
        if len(years) > _MOST_LOADED:
            print(f"... and {len(years) - _MOST_LOADED:,} more rows: pensionmark sql 'FROM government_years'")
    return bool(years)


def print_opeb_headline(warehouse: Warehouse, state: str | None = None) -> bool:
    """What governments report for retiree health, and its market value. False if none does."""
    if not (total := opeb_total(warehouse, state)):
        return False
    count, schools = total["governments_covered"], total["school_districts_covered"]
    where = "the nation" if total["covers_nation"] else Area(state).name if state else "the governments loaded"
    among = f", {schools:,} school districts among them," if schools else ", with no school district among them,"
    say(
        f"Retiree health (OPEB), {where}: {count:,} government{'s' * (count != 1)}{among if count > 1 else ''} "
        f"reported {dollars(total['net_opeb_liability_usd'])}, mostly for {total['report_year']}."
    )
    values = [
        f"{dollars(total[f'{of}_unfunded_usd'])} {when}"
        + (
            f" ({ends})"
            if (ends := dollar_range(total[f"{of}_unfunded_low_usd"], total[f"{of}_unfunded_high_usd"]))
            else ""
        )
        for of, when in (("current", f"on {total['as_of']}"), ("market", "when it was measured"))
        if total[f"{of}_unfunded_usd"] is not None
    ]
    own = total["restated_share"] or 0
    if values and own < 1:
        rates = f"{percent(1 - own)} of it comes" if own >= 0.0005 else "It comes"
        say(f"At market value that is an estimated {', and '.join(values)}.", "  ")
        say(f"{rates} with no discount rate, so typical rates are assumed; they are not the plans' own.", "  ")
    elif values:
        say(f"At market value that is {', and '.join(values)}.", "  ")
    return True
