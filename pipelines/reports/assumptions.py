"""The actuarial assumptions that the note gives for a table's plan."""

import re

from pipelines.reports.context import Context, flat
from pipelines.reports.listed import own_percent
from pipelines.reports.numerals import PERCENT, fraction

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


def discount_rate(context: Context, qualifier: str) -> float | None:
    """For a table that prints no rate: the one in its lead-in, or the last in its note."""
    for text, pick in ((context.lead.lower(), 0), (flat(context.section[-9000:]).lower(), -1)):
        starts = [
            max(one.start(1), one.start(2)) for one in _DISCOUNT.finditer(text) if 1 != float(one[1] or one[2]) < 12
        ]
        if starts:
            rate = own_percent(text, starts[pick], context, qualifier)
            return fraction(rate) if rate else None
    return None


def inflation_rate(context: Context) -> float | None:
    found = _INFLATION.findall(flat(context.section).lower())
    rates = [rate for pair in found if 1 <= (rate := float(pair[0] or pair[1])) <= 5]
    stated = [float(pair[0]) for pair in found if pair[0] and float(pair[0]) in rates]
    return fraction((stated or rates)[0]) if rates else None


def municipal_bond_rate(context: Context) -> float | None:
    rates = [float(found) for found in _BOND.findall(flat(context.section).lower())]
    return next((fraction(rate) for rate in rates if 0.5 < rate < 5.2 and rate != 1), None)
