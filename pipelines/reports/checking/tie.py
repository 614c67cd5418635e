"""Tying the plans found in a report's notes to its statement of net position.

A lost table, a wrong unit, a prior year, a plan counted twice and a whole plan charged to one employer all break the
tie. Where another reading of the tables ties to the dollar, that one is taken; otherwise the rows go to review.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from pipelines.reports.balances.accounts import Accounts
from pipelines.reports.checking.matching import Match, match, rounding, rows_left_out, rows_unshown, with_named_units
from pipelines.reports.checking.settling import Changes, counts, other_readings, rescaled
from pipelines.reports.disclosure import DEBTOR_IN_DOUBT, UNIT_IN_DOUBT, Disclosure, Tie

_NAMES = {"pension": "pensions", "opeb": "OPEB", "both": "pensions and OPEB"}
# The first year-ends under GASB 68 and 75. Before them a statement carried only unpaid contributions.
_CARRIED_FROM = {"pension": dt.date(2015, 6, 30), "opeb": dt.date(2018, 6, 30)}


@dataclass(frozen=True)
class _Outcome:
    is_tied: bool
    carried: int | None = None
    difference: int | None = None
    remarks: tuple[str, ...] = ()


def tie_out(accounts: Accounts, rows: Sequence[Disclosure], year_end: dt.date | None) -> Tie:
    """The report's tie. Rows that it settles, bears out or doubts are changed in place."""
    statement = accounts.statement
    if statement.is_cash_basis and not statement.balances:
        return Tie(
            None, "the statement of net position is on a cash basis, and so carries no such debt", statement.page
        )
    outcomes = {}
    for benefit in ("both",) if "both" in statement.balances else ("pension", "opeb"):
        own = [row for row in rows if benefit in (row.benefit, "both")]
        is_early = year_end is not None and year_end < _CARRIED_FROM.get(benefit, dt.date.min)
        if any(row.varies for row in own) or not (own or is_early):
            outcomes[benefit] = _tie(accounts, benefit, own)
    remarks = [f"{_NAMES[benefit]}: {remark}" for benefit, outcome in outcomes.items() for remark in outcome.remarks]
    if all(outcome.is_tied and outcome.carried is None for outcome in outcomes.values()):
        return Tie(None, "the statement of net position has no net pension or OPEB liability", statement.page)
    is_tied = all(outcome.is_tied for outcome in outcomes.values())
    # One line for both benefits has no parts to give.
    pension, opeb = (outcomes.get(benefit, _Outcome(True)) for benefit in ("pension", "opeb"))
    amounts = pension.carried, opeb.carried, pension.difference, opeb.difference
    return Tie(is_tied, "; ".join(remarks) or None, statement.page, *amounts)


def _tie(accounts: Accounts, benefit: str, rows: Sequence[Disclosure]) -> _Outcome:
    triples = [row for row in rows if row.varies == "discount"]
    counted = list(filter(counts, triples))
    matches = []
    for balance in accounts.balances(benefit):
        matches.append(match(balance, counted))
        if matches[-1].is_exact and (counted or not balance.lines):
            return _tied(matches[-1], rows)
    for changes in other_readings(triples) if matches else ():
        changed = [row for i, one in enumerate(triples) if counts(row := changes.get(i, one))]
        settled = next((one for one in matches if changed and match(one.balance, changed).is_exact), None)
        # A row shrunk to the size of the rounding would tie whatever it was.
        if settled and all(abs(row.current_usd) > 3 * rounding(settled.balance, changed) for row in changes.values()):
            _apply(changes, triples, rows)
            return _tied(match(settled.balance, list(filter(counts, triples))), rows)
    for one in matches:
        if of_units := with_named_units(one):
            return _tied(of_units, rows)
    if close := next((one for one in matches if one.is_close and counted), None):
        outcome = _tied(close, rows)
        _doubt_the_near_miss(accounts, counted, rows)
        return outcome
    firm = next((one for one in matches if one.balance.is_complete and one.balance.lines), None)
    unshown = rows_unshown(firm, counted)
    if unshown and _have_room(accounts, counted) and _are_scheduled(accounts, unshown):
        _bear_out(counted, rows)
        remark = "not all are shown apart in the statement; the supplementary schedules agree with the plans found"
        return _Outcome(True, sum(row.current_usd for row in counted), 0, (remark,))
    if firm:
        return _broken(accounts, firm, rows)
    if counted:
        remark = "neither the statement nor a supplementary schedule shows the amounts found"
        # A statement that lumps its debts together can only show that they are too small to hold these.
        for row in (
            _with_twins(counted, rows) if accounts.statement.balances or not _have_room(accounts, counted) else ()
        ):
            row.doubt(remark)
        return _Outcome(False, remarks=(remark,))
    if page := accounts.schedule_page(benefit):
        return _Outcome(
            False, remarks=(f"the schedule on page {page} gives a liability, but no table was read for it",)
        )
    return _Outcome(True)


def _tied(found: Match, rows: Sequence[Disclosure]) -> _Outcome:
    _name_units(found, rows)
    _bear_out(found.rows if found.is_exact else found.on_own_lines, rows)
    remarks = [] if found.is_exact else [_difference(found)]
    if found.left_out:
        remarks.append(f"component units carry a further {_dollars(found.left_out)}, for which no table was read")
    return _Outcome(True, found.carried, found.difference, tuple(remarks))


def _doubt_the_near_miss(accounts: Accounts, counted: Sequence[Disclosure], rows: Sequence[Disclosure]) -> None:
    """A misread digit, or a small plan's figure of last year, hides within the tolerance."""
    for one in (one for one in counted if not one.is_tied):
        is_stale = accounts.is_of_earlier_year(one.current_usd)
        cause = "a supplementary schedule gives it for an earlier year" if is_stale else "OCR may have misread a digit"
        for row in _with_twins([one], rows) if is_stale or one.is_ocr else ():
            row.doubt(f"the statement of net position does not quite bear the amount out, and {cause}")


def _broken(accounts: Accounts, found: Match, rows: Sequence[Disclosure]) -> _Outcome:
    _name_units(found, rows)
    borne_out = found.on_own_lines
    _bear_out(borne_out, rows)
    doubted = [row for row in found.rows if not row.is_tied]
    remark = _difference(found)
    total = found.carried - found.difference
    if left_out := rows_left_out(found):
        doubted = left_out
        remark += f", and ties without {' and '.join(row.plan_name for row in left_out)}"
    elif found.difference > 0 and (pages := accounts.pages_printing(found.difference)):
        doubted = []
        remark += f"; page {pages[-1]} prints that amount, but no sensitivity table was read for it"
    elif 0 < -found.difference <= found.left_out and len(doubted) > 1 and (pages := accounts.pages_printing(total)):
        doubted = []
        remark += f"; page {pages[-1]} adds the plans up as they were read, so component units may owe the rest"
    elif found.difference > 0 and total * found.carried >= 0 and abs(total) > 0.01 * abs(found.carried):
        doubted = [row for row in doubted if not accounts.is_newest_in_schedule(row.current_usd)]
        remark += "; a plan may lack its sensitivity table"
    for row in _with_twins(doubted, rows):
        row.doubt(f"the plans found do not add up to the {found.balance.place} on page {found.balance.page}")
    return _Outcome(False, found.carried, found.difference, (remark,))


def _difference(found: Match) -> str:
    balance, difference = found.balance, found.difference
    return (
        f"the {balance.place} on page {balance.page} carries {_dollars(found.carried)}, which is "
        f"{_dollars(abs(difference))} {'more' if difference > 0 else 'less'} than the plans found"
    )


def _dollars(amount: int) -> str:
    return f"${amount:,}" if amount >= 0 else f"an asset of ${-amount:,}"


def _have_room(accounts: Accounts, rows: Sequence[Disclosure]) -> bool:
    owed = accounts.statement.liabilities
    return owed is None or sum(row.current_usd for row in rows if not row.component_unit) <= owed


def _are_scheduled(accounts: Accounts, rows: Sequence[Disclosure]) -> bool:
    """A schedule cannot tell the unit, so that must be the statement's. It also prints what the state owes."""
    if any(DEBTOR_IN_DOUBT in (row.reason or "") for row in rows):
        return False
    amounts = {row.current_usd for row in rows if row.printed_unit_usd == accounts.statement.unit}
    return len(amounts) == len(rows) and all(map(accounts.is_newest_in_schedule, amounts))


def _bear_out(tied: Sequence[Disclosure], rows: Sequence[Disclosure]) -> None:
    for row in _with_twins(tied, rows):
        row.is_tied = True
        row.trust(UNIT_IN_DOUBT)
        row.trust(DEBTOR_IN_DOUBT)


def _name_units(found: Match, rows: Sequence[Disclosure]) -> None:
    """The column that carries a row outranks the words about its holder."""
    is_apart = found.is_exact and found.carried == found.balance.total + sum(
        found.rows[i].current_usd for i in found.units
    )
    for i, one in enumerate(found.rows):
        for row in _with_twins([one], rows) if i in found.units or is_apart else ():
            row.component_unit = (row.holder or found.units[i]) if i in found.units else None


def _with_twins(some: Sequence[Disclosure], rows: Sequence[Disclosure]) -> list[Disclosure]:
    """With each triple, the one that varies the trend rate around the same amount."""
    trends = [row for row in rows if row.varies == "trend"]
    return [*some, *(row for row in trends if any(abs(row.current_usd - one.current_usd) <= 1 for one in some))]


def _apply(changes: Changes, triples: Sequence[Disclosure], rows: Sequence[Disclosure]) -> None:
    twins = {i: _with_twins([triples[i]], rows)[1:] for i in changes}
    for i, changed in changes.items():
        for twin in twins[i]:
            scaled = rescaled(twin, changed.printed_unit_usd / triples[i].printed_unit_usd)
            _become(twin, replace(scaled, role=changed.role, owed_by=changed.owed_by, plan_name=changed.plan_name))
        _become(triples[i], changed)


def _become(row: Disclosure, changed: Disclosure) -> None:
    for field in fields(row):
        setattr(row, field.name, getattr(changed, field.name))
