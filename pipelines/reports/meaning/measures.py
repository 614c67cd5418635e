"""Whether a triple is a plan's net liability, its total liability or an employer's share, and who owes it.

Labels cannot be trusted here: single-employer plans are called shares, shares and unfunded plans are called net.
"""

import re

from pipelines.reports.disclosure import DEBTOR_IN_DOUBT, Disclosure
from pipelines.reports.meaning import wording
from pipelines.reports.meaning.context import Context
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report

_SHARE_BEFORE = re.compile(r"proportionate share[^.\d]{0,90}$")
_SHARE_AFTER = re.compile(r"\)?[a-z ]{0,30} (?:for|as) (?:its|their|the \S+) proportionate share")
_TOTAL_BEFORE = re.compile(r"total (?:\w+ ){1,2}liability[^.\d]{0,40}(?:\d+, 20\d\d[^.\d]{0,12})?$")
_REPORTED_SHARE = re.compile(r"\$ ?\(?([\d,]{5,})(?:\.\d\d)?\)? (?:for|as) (?:its|their) proportionate share")
_ALL_EMPLOYERS = re.compile(r"(?i)\ball (?:participating )?employers|as a whole|system-?wide")
_COLLECTIVE = re.compile(r"collective|(?:all|the) participating employers|as a whole|system-?wide")


def settle_measure(
    report: Report, context: Context, row: Disclosure, assets: int | None, *, is_own_report: bool, is_of_state: bool
) -> None:
    """`row` comes with the measure and the plan type that the words state, and with its components if any.

    `assets` are those that the report prints beside the middle amount, where it prints that as a total liability.
    """
    if _ALL_EMPLOYERS.search(context.printed.label) and not wording.SHARE.search(context.printed.label):
        row.measure, row.owed_by = "net", "employers"
    elif row.measure == "share":
        _settle_share(context, row)
    elif not is_of_state and wording.is_states_total(context):
        row.owed_by, row.plan_type = "employers", "cost_sharing"
    elif is_own_report or context.is_schedule_total or _is_collective(context, row):
        row.owed_by = "employers"
    elif _is_share(report, context, row) or (not is_of_state and wording.is_on_behalf(context)):
        row.measure = "share"
    if row.measure == "share":
        is_paid_for = wording.is_on_behalf(context) and not is_of_state
        row.plan_type, row.owed_by = "cost_sharing", "state" if is_paid_for else "sponsor"
    elif row.liability_usd:
        row.measure = "net" if row.assets_usd else "total"
    elif assets:
        row.doubt(f"the middle amount is the total liability of a plan with assets of {assets:,}, not the net one")
    elif row.current_usd > 0 and (row.measure == "total" or _is_unfunded(report, context)):
        row.measure, row.liability_usd, row.assets_usd = "total", row.current_usd, 0
    may_be_states = row.plan_type in (None, "cost_sharing") and not (row.assets_usd or is_of_state)
    if row.owed_by == "sponsor" and may_be_states and wording.says_employer_owes_nothing(context):
        row.doubt(f"{DEBTOR_IN_DOUBT}: the note speaks of a plan that the state pays for in full")


def _settle_share(context: Context, row: Disclosure) -> None:
    if row.liability_usd and row.plan_type in ("single_employer", "agent"):
        row.measure = "net"
        if row.plan_type == "single_employer" and wording.SHARE.search(context.printed.label):
            row.plan_type = None  # it may be a department's part of its government's plan


def _is_collective(context: Context, row: Disclosure) -> bool:
    """Whether an employer prints the whole plan's figure, far larger than the share that it reports."""
    if row.measure != "net" or row.plan_type != "cost_sharing":
        return False
    if _COLLECTIVE.search(f"{context.own_words} {context.lead}".lower()):
        return True
    # No employer prints the total liability and the net position of its share without calling it one.
    if row.liability_usd and "proportion" not in f"{context.section} {context.table_text}".lower():
        return True
    above = context.table_text.split("\n")[:-1]
    if row.liability_usd and any(wording.SHARE.search(line) for line in above):
        return True
    shares = [int(found.replace(",", "")) for found in _REPORTED_SHARE.findall(flat(context.section))]
    return bool(shares) and max(shares) < 0.2 * abs(row.current_usd) and abs(row.current_usd) > 1e8


def _is_share(report: Report, context: Context, row: Disclosure) -> bool:
    speaks_of_shares = row.plan_type == "cost_sharing" and context.section.lower().count("proportion") >= 3
    if row.liability_usd or row.measure == "total":
        return speaks_of_shares and bool(row.liability_usd or _called_share(report, context))
    is_member = row.plan_type == "cost_sharing" and "participates in" in flat(context.section)
    return speaks_of_shares or is_member or _called_share(report, context)


def _called_share(report: Report, context: Context) -> bool:
    return any(_SHARE_BEFORE.search(before) or _SHARE_AFTER.match(after) for before, after in _around(report, context))


def _is_unfunded(report: Report, context: Context) -> bool:
    return wording.is_unfunded(context) or any(_TOTAL_BEFORE.search(before) for before, _ in _around(report, context))


def _around(report: Report, context: Context) -> list[tuple[str, str]]:
    """The words before and after the middle amount, wherever the report prints it."""
    amount = abs(context.printed.middle)
    texts = [flat(report.lowered[page]) for page in report.pages_with_amount(amount)]
    return [
        (text[max(0, found.start() - 140) : found.start()], text[found.end() : found.end() + 80])
        for text in texts
        for found in re.finditer(f"{amount:,.0f}", text)
    ]
