"""An employer's proportion of a cost-sharing plan, and that plan's funded ratio."""

import re
from collections.abc import Collection, Sequence

from pipelines.reports.meaning.components import Ledger
from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.proportions import proportion_in_note
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import PERCENT, Numeral, Row, fraction
from pipelines.reports.text.pages import Report

_FUNDED = re.compile(
    r"(?i)net position|funded (?:ratio|percent|status)|total (?:pension|opeb)\b.{0,12}liability|of (?:the )?total"
)
_FUNDED_IN_NOTE = re.compile(
    rf"(?i)net position as (?:a )?(?:percent(?:age)?|%) of (?:the )?total[a-z ()/]{{0,40}} {PERCENT}(?! ?\d)"
)


def share_facts(
    report: Report, context: Context, ledger: Ledger, qualifier: str, unit: int
) -> tuple[float | None, float | None]:
    """The proportion and the funded ratio. The ten-year schedule gives both in the line or column of the amount."""
    printed = context.printed
    amount = abs(printed.middle)
    proportion, funded = printed.proportion, None
    forms = [form for form in {amount, round(amount / 1000) if unit == 1 else amount} if form >= 1000]
    for page in sorted({page for form in forms for page in report.pages_with_amount(form)}, reverse=True):
        if "payroll" in report.lowered[page] and "position" in report.lowered[page]:
            in_schedule, funded = _in_schedule(report.rows(page), forms)
            proportion = proportion or in_schedule
            if funded:
                break
    proportion = proportion or proportion_in_note(report, context, qualifier)
    stated = set() if context.shares_lead else set(_FUNDED_IN_NOTE.findall(flat(context.section)))
    if funded is None and len(stated) == 1:
        funded = float(stated.pop())
    if funded is None and proportion and (whole := ledger.of_whole(100 * amount * unit / proportion, printed.page)):
        funded = round(100 * whole.assets / whole.liability, 4)
    return (
        fraction(proportion) if proportion and proportion <= 100 else None,
        fraction(funded) if funded and funded < 300 else None,
    )


def _in_schedule(rows: Sequence[Row], forms: Collection[float]) -> tuple[float | None, float | None]:
    for position, row in enumerate(rows):
        for amount in (amount for amount in row.amounts if abs(amount.value) in forms):
            if any(rate.start > amount.end for rate in row.rates):
                first, last = row.rates[0], row.rates[-1]
                heading = " ".join(above.line.between(last.box.left - 40, 1e9) for above in rows[:position])
                funded = last.value if _FUNDED.search(heading) else None
                return first.value if first.end <= amount.start else None, funded
            if (funded := _below(rows[position + 1 : position + 22], amount)) is not None:
                near = rows[max(0, position - 5) : position]
                above = [rate for other in near for rate in other.rates_under(amount.box)]
                return above[-1].value if above else None, funded
    return None, None


def _below(rows: Sequence[Row], amount: Numeral) -> float | None:
    """The schedule's next ratio is to payroll, and the one after that is the funded ratio."""
    label, past_payroll = "", False
    for row in rows:
        label += " " + row.line.text.lower()
        if rates := row.rates_under(amount.box):
            if "payroll" in label and not past_payroll:
                label, past_payroll = "", True
            else:
                return rates[0].value if past_payroll and re.search("net position|funded", label) else None
    return None
