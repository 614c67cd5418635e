"""Whether a table is in dollars, thousands or millions."""

import re

from pipelines.reports.checking.triple_rules import LARGEST_STEP
from pipelines.reports.disclosure import UNIT_IN_DOUBT
from pipelines.reports.meaning.context import Context
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import UNITS
from pipelines.reports.text.pages import Report

_STATED = re.compile(
    r"(?:\bin|\(|\$|nearest)\s?(thousand|million|billion)s?\b(?! of (?!dollars|u))"
    r"|(\$ ?000(?![,\d])|[(\s$]'?(?:1,)?000'?s\b|\(\$?000\)|\(in \$?(?:1,)?000\)|000'?s? omitted)"
    r"|(in (?:whole|actual) dollars|not in thousands|in dollars\)|not rounded)"
)
_EVERYWHERE = re.compile(
    r"(?:all|tabular) (?:\w+ ){0,3}(?:amounts|dollars|figures|tables).{0,80}?in thousands"
    r"|in thousands.{0,25}(?:unless|except) (?:as |where )?otherwise"
)
_TABLE_LINE = re.compile(r"\d,\d{3}\)?[\s$(]+\d+,\d{3}\)?[ \t]*\n")
_HEADER_LINES = 7
# Few governments have a plan that two points move by more, so a larger swing needs more than a general remark.
_LARGE_SWING = 1e9


def stated_unit(text: str) -> int | None:
    """The last unit that the text names."""
    found = _STATED.findall(flat(text).lower())
    if not found:
        return None
    word, zeros, _ = found[-1]
    return UNITS[word] if word else 1000 if zeros else 1


def unit_of(report: Report, context: Context) -> tuple[int, str | None]:
    """Dollars per printed unit, and why that is in doubt if it is."""
    printed = context.printed
    if any(amount.has_unit for amount in printed.amounts):
        return 1, None
    under = next((line for line in context.after.split("\n")[: len(context.labels)] if line.count("\t") < 2), "")
    # A unit that stands above another table is that table's.
    lead = context.lead if context.shares_lead else _TABLE_LINE.split(context.text[context.lead_start :])[-1]
    own = stated_unit(f"{lead} {context.own_words} {context.table_text} {under if len(under) < 50 else ''}")
    unit = own or _in_header(report, printed.page)
    swing = abs(printed.swing)
    if unit and swing * unit > 2 * LARGEST_STEP:
        return 1, None
    witnessed = _witnessed(report, printed.middle, printed.page)
    if not (own or witnessed):
        witnessed = {unit for middle in context.middles for unit in _witnessed(report, middle, printed.page)}
    if own:
        doubt = f"{UNIT_IN_DOUBT}: the table says thousands, but the report gives this amount in dollars"
        return own, doubt if own > 1 and witnessed == {1} else None
    if len(witnessed) == 1:
        return witnessed.pop(), None
    if unit or witnessed:
        return unit or 1, None
    if _in_thousands_throughout(report, printed.page):
        doubt = f"{UNIT_IN_DOUBT}: the notes are in thousands unless they say otherwise, but that makes the plan vast"
        return 1000, doubt if swing * 1000 > _LARGE_SWING else None
    if all(amount.precision < 1 for amount in printed.amounts):
        return 1, "no unit is printed, but amounts with one decimal are not dollars"
    if _dwarfed_by_other_years(report, printed.middle, swing):
        return 1, "no unit is printed, and the amounts of other years are so much larger that it may be thousands"
    near = [page for page in report.around(printed.page, 3, 1) if stated_unit(report.lowered[page]) == 1000]
    if len(near) >= 2 and max(map(abs, printed.values)) < 1e6:
        return 1, f"{UNIT_IN_DOUBT}: none is printed, and the tables around this one are in thousands"
    return 1, None


def page_unit(report: Report, page: int) -> int:
    return stated_unit(report.lowered[page]) or 1


def _in_header(report: Report, page: int) -> int | None:
    """A unit in the running head, not in the heading of some table at the top of the page."""
    rows = report.rows(page)[:_HEADER_LINES]
    head = next((flat(row.line.cells[0][0]).lower() for row in rows if "notes to" in row.line.text.lower()), "")
    for row in rows:
        if row.is_prose and not stated_unit(row.line.text):
            break
        if unit := stated_unit(row.line.text):
            words = flat(row.line.text.split("\t")[-1]).lower()
            near = report.around(page, 2, 2)
            headed = sum(head in flat(report.lowered[other]) for other in near if other > 1 or other == page)
            repeated = sum(words in flat(report.lowered[other]) for other in near)
            return unit if repeated >= min(3, headed) else None
    return None


def _witnessed(report: Report, amount: float, own_page: int) -> set[int]:
    """The units that the same amount, printed elsewhere in the report, bears out."""
    amount = abs(amount)
    if amount < 1000 or amount != round(amount):
        return set()
    units = set()
    digits = f"{amount:,.0f}"
    in_full = re.compile(rf"(?<![\d,])(?:{digits},[0-4]\d\d|{amount - 1:,.0f},[5-9]\d\d)(?![\d,]\d)|{digits} thousand")
    spoken = {unit: _spoken(amount * unit) for unit in (1, 1000)}
    for page in filter(report.names_a_benefit, report.pages):
        text = report.lowered[page]
        if (
            (digits[:-1] in text)
            and amount >= 10_000
            and any(_names_liability(text, found) for found in in_full.finditer(text))
        ):
            units.add(1000)
        for unit, phrases in spoken.items():
            if any(
                _names_liability(text, found)
                for phrase in phrases
                if phrase in text
                for found in re.finditer(re.escape(phrase), text)
            ):
                units.add(unit)
    rounded = filter(report.names_a_benefit, report.pages_with_amount(amount / 1000, least=10_000))
    if any(page_unit(report, page) == 1000 for page in rounded):
        units.add(1)
    if not units:
        others = [page for page in report.pages_with_amount(amount) if page != own_page]
        if others and 2 * sum(page_unit(report, page) == 1000 for page in others) > len(others):
            units.add(1000)
    return units


def _dwarfed_by_other_years(report: Report, amount: float, swing: float) -> bool:
    """No year's gains or losses come near fifty times the effect of two points on the rate."""
    for page in report.pages_with_amount(amount):
        for row in report.rows(page) if "payroll" in report.lowered[page] else []:
            own, *others = [abs(one.value) for one in row.amounts] or [0]
            if (
                own == abs(amount)
                and len(others) >= 2
                and min(others) > own + 50 * swing
                and "liab" in row.label.lower()
            ):
                return True
    return False


def _spoken(dollars: float) -> list[str]:
    """As a sentence would round it, to three digits or more."""
    phrases = []
    for word in ("million", "billion"):
        size = dollars / UNITS[word]
        phrases += [
            f"${size:,.{decimals}f} {word}" for decimals in (0, 1, 2, 3) if size * 10**decimals >= 100 and size >= 1
        ]
    return phrases


def _names_liability(text: str, found: re.Match[str]) -> bool:
    near = text[max(0, found.start() - 130) : found.end() + 90]
    return "liability" in near and ("pension" in near or "opeb" in near)


def _in_thousands_throughout(report: Report, page: int) -> bool:
    return any(
        "in thousands" in report.lowered[near] and _EVERYWHERE.search(flat(report.lowered[near]))
        for near in report.around(page, 70, 0)
    )
