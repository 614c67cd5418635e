"""The actuarial assumptions that the note gives for a table's plan."""

import re
from collections.abc import Sequence

from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.plan_lists import own_percent, rows_by_plan
from pipelines.reports.meaning.qualifiers import plans_in_table
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import PERCENT, fraction

_NOT_PRICES = r"(?<!wage )(?<!medical )(?<!care )(?<!salary )(?<!cost )(?<!health )"
_INFLATION = re.compile(
    rf"{_NOT_PRICES}inflation(?: rate| assumption| component|\W{{1,3}}cpi\W?)*"
    rf"(?: (?:of|at|was|is))?[ :.,=-]*{PERCENT}(?! ?\d)"
    rf"|{PERCENT} (?:for )?(?:price |general )?inflation"
)
_BOND = re.compile(
    rf"(?:municipal bond|bond buyer|20-year (?:tax.exempt )?(?:municipal|general obligation))"
    rf"(?:[^.%]|\.(?=[a-z.]))(?:[^.%]){{0,90}}?(?<![\d.]){PERCENT}"
)
_DISCOUNT = re.compile(
    rf"(?:discount|interest) rate(?: assumption)?(?:(?!trend|lower|higher|from|that is)[^.%]){{0,110}}?"
    rf"(?<![\d.]){PERCENT}(?![a-z])|{PERCENT} (?:single )?discount rate"
)
_IN_STEPS = re.compile(
    rf"{PERCENT}\)? (?:[a-z]+ ){{0,3}}?(?:through|until|thru|to) [a-z\d, /]{{0,22}}?20\d\d[,;]? (?:[a-z]+ ){{0,3}}?\(?"
    rf"{PERCENT}\)? (?:[a-z]+ ){{0,3}}?(?:thereafter|after|afterwards?|beyond|from)\b"
)
_CHANGED = re.compile(rf"discount rate [a-z ]{{0,30}}from [\d.]+ ?(?:%|percent)[^.%]{{0,30}}? to {PERCENT}")


def discount_rate(context: Context, qualifier: str) -> float | None:
    """For a table that prints no rate: the one in its lead-in, or else its plan's in the note."""
    lead, note = context.lead.lower(), flat(context.section[-9000:]).lower()
    rows = rows_by_plan(context, qualifier, r"(?:single |current )?discount rate", r"[\d.]+ ?%")
    rate = None
    if rows:
        rate = float(rows[-1].rstrip("% ")) if rows[-1] else None
    elif starts := _rates_stated(lead):
        rate = own_percent(lead, starts[0], context, qualifier)
    elif starts := _rates_stated(note):
        rate = _own_rate(context, qualifier, note, starts)
    elif changes := _CHANGED.findall(note):
        rate = float(changes[-1])
    return fraction(rate) if rate else None


def lasting_rate(context: Context, rate: float | None) -> float | None:
    """Of "7.25% through 2017, 7.50% after", the later rate, for it discounts nearly every payment."""
    near = flat(f"{context.lead} {context.table_text}").lower()
    note = "" if context.printed.rate else flat(context.section[-9000:]).lower()
    steps = [(fraction(first), fraction(later)) for text in (near, note) for first, later in _IN_STEPS.findall(text)]
    # Wrapped headings are read a line at a time: the three first rates, and then the three later ones.
    in_heading = [fraction(one) for one in re.findall(PERCENT, context.printed.heading) if float(one) != 1]
    if len(in_heading) == 6 and re.search(r"(?is)(?:through|thru|until).*after", context.printed.heading):
        steps += zip(in_heading[:3], in_heading[3:], strict=True)
    if rate is None and len(rungs := sorted(set(steps))) in (1, 3):
        return rungs[len(rungs) // 2][1]
    return next((later for first, later in steps if first == rate and abs(later - first) < 0.02), rate)


def _rates_stated(text: str) -> list[int]:
    return [max(one.start(1), one.start(2)) for one in _DISCOUNT.finditer(text) if 1 != float(one[1] or one[2]) < 12]


def _own_rate(context: Context, qualifier: str, note: str, starts: Sequence[int]) -> float | None:
    """The last; but where one table has several plans, each rate is of the plan that was named last before it."""
    rates = {start: own_percent(note, start, context, qualifier) for start in starts}
    names = plans_in_table(context)
    if len(names) < 2 or len(set(rates.values())) == 1:
        return rates[starts[-1]]
    named = {start: max(names, key=lambda name: note.rfind(name.lower(), 0, start)) for start in starts}
    own = [start for start in starts if named[start] == qualifier and qualifier.lower() in note[:start]]
    return rates[own[-1]] if own else None


def inflation_rate(context: Context) -> float | None:
    found = _INFLATION.findall(flat(context.section).lower())
    rates = [rate for pair in found if 1 <= (rate := float(pair[0] or pair[1])) <= 5]
    stated = [float(pair[0]) for pair in found if pair[0] and float(pair[0]) in rates]
    return fraction((stated or rates)[0]) if rates else None


def municipal_bond_rate(context: Context) -> float | None:
    rates = [float(found) for found in _BOND.findall(flat(context.section).lower())]
    return next((fraction(rate) for rate in rates if 0.5 < rate < 5.2 and rate != 1), None)
