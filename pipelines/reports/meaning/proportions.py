"""An employer's proportion of a cost-sharing plan, as a table or a sentence of its note gives it. In percent."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from pipelines.reports.meaning.context import PAGES_BACK, Context
from pipelines.reports.meaning.plan_lists import EARLIER, is_list, own_percent
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of
from pipelines.reports.text.lines import Box, flat
from pipelines.reports.text.numerals import PERCENT, YEAR, Numeral, Row, dates_in
from pipelines.reports.text.pages import Report

_STATED = re.compile(
    r"(?i)(?:proportion(?:ate share)?|percentage|allocation)\b"
    r"(?:(?!increase|decrease|discount|calculated|would|net position|payroll)[^.%]){0,130}?"
    rf"\b(?:was|were|is|of) (?={PERCENT})"
)
_DECIMAL = re.compile(
    r"(?i)proportion\b(?:(?!crease)[^.%]){0,130}?\b(?:was|is) (0?\.\d{4,14})(?!\d|\s?\)?\s?(?:%|per\s?cent))"
)
_ANOTHER_SHARE = re.compile(r"(?i)reported an? (?:liability|asset|net \w+ \w+) of \$ ?\(?([\d,]{5,})")
_AMOUNT_BEFORE = re.compile(r"\d,\d{3}\)?,? and $")
_NAMES_IT = re.compile(r"(?i)portion|\bshare\b|allocation")
_SOMETHING_ELSE = re.compile(r"(?i)change|crease|position|payroll|discount|contribution rate")
_TABLE_LINES = 8

_Candidate = tuple[Numeral, str]


def proportion_in_note(report: Report, context: Context, qualifier: str) -> float | None:
    """What stands by the share's own amount is surer than what stands by the plan's name."""
    printed = context.printed
    near = report.around(printed.page, PAGES_BACK, 3)
    pages = report.pages_with_amount(printed.middle)
    return (
        _after_amount(report, context, qualifier, pages)
        or _agreed(_by_amount(report.rows(page), printed.amounts[1]) for page in pages if page in near)
        or _in_named_table(report, context, qualifier)
        or _only_one_stated(context, qualifier)
        or _as_decimal(context)
    )


def _after_amount(report: Report, context: Context, qualifier: str, pages: Sequence[int]) -> float | None:
    """In the paragraph that reports the amount."""
    for page in pages:
        text = flat(" ".join(report.texts[near] for near in report.around(page, 0, 1)))
        for mention in re.finditer(rf"\$ ?\(?{abs(context.printed.middle):,.0f}(?!\)? \$)", text):
            other = _ANOTHER_SHARE.search(text, mention.end())
            if found := _STATED.search(
                text, mention.end(), min(mention.end() + 1100, other.start() if other else 10**9)
            ):
                is_second = bool(_AMOUNT_BEFORE.search(text[: mention.start()][-20:]))
                if is_second and not is_list(text, found.end()):
                    continue
                is_listed = is_second or bool(re.match(r"\)?,? and \$", text[mention.end() :]))
                return own_percent(text, found.end(), context, qualifier, int(is_second) if is_listed else None)
    return None


def _only_one_stated(context: Context, qualifier: str) -> float | None:
    text = flat(context.section)
    own = f"{abs(context.printed.middle):,.0f}"
    if any(amount.rstrip(",") != own for amount in _ANOTHER_SHARE.findall(text)):
        return None
    is_alone = len(context.labels) == 1 and not context.shares_lead
    starts = [found.end() for found in _STATED.finditer(text) if is_alone or is_list(text, found.end())]
    stated = {own_percent(text, start, context, qualifier) for start in starts}
    return stated.pop() if len(stated) == 1 else None


def _as_decimal(context: Context) -> float | None:
    """A proportion with no percent sign, as in "was 0.0007125". Of several, the first is this year's."""
    found = _DECIMAL.search(flat(context.section))
    return round(100 * float(found[1]), 12) if found and len(context.labels) == 1 else None


def _agreed(tables: Iterator[Iterator[list[_Candidate]]]) -> float | None:
    values = {value for table in tables for candidates in table if (value := _current(candidates))}
    return values.pop() if len(values) == 1 else None


def _current(candidates: Sequence[_Candidate]) -> float | None:
    """Of a plan's percentages, each with its heading, the one that is neither last year's nor a change."""
    dated: dict[int, set[float]] = {}
    for rate, words in candidates:
        if not (_SOMETHING_ELSE.search(words) or EARLIER.search(words)):
            years = [date.year for date in dates_in(words)] or [int(year) for year in YEAR.findall(words)]
            dated.setdefault(max(years, default=9999), set()).add(rate.value)
    latest = dated[max(dated)] if dated else set()
    return latest.pop() if len(latest) == 1 else None


def _by_amount(rows: Sequence[Row], own: Numeral) -> Iterator[list[_Candidate]]:
    for position, row in enumerate(rows):
        for amount in row.amounts:
            if abs(amount.value) == abs(own.value) and amount != own:
                yield _along(rows, position) if row.rates else _down(rows, position, amount.box)


def _in_named_table(report: Report, context: Context, qualifier: str) -> float | None:
    wanted = words_of(qualifier) - COMMON_WORDS
    if not wanted or context.is_earlier_year:
        return None
    note = flat(f"{context.section} {context.after}")

    def tables(rows: Sequence[Row]) -> Iterator[list[_Candidate]]:
        for position, row in enumerate(rows):
            for index, (text, box) in enumerate(row.line.cells):
                if words_of(text) - COMMON_WORDS == wanted and not row.amounts and len(row.line.cells) > 1:
                    found = _along(rows, position) if row.rates and not index else _down(rows, position, box)
                    yield [(rate, words) for rate, words in found if f"{rate.value:g}"[:6] in note]

    pages = report.around(context.printed.page, PAGES_BACK, 1)
    return _agreed(tables(report.rows(page)) for page in pages if "portion" in report.lowered[page])


def _table_above(rows: Sequence[Row], position: int) -> list[Row]:
    above = reversed(rows[max(0, position - _TABLE_LINES) : position])
    return list(takewhile(lambda row: not row.is_prose, above))[::-1]


def _along(rows: Sequence[Row], position: int) -> list[_Candidate]:
    """Plans are rows. No rate but a proportion is printed to four decimals."""
    headings = [row for row in _table_above(rows, position) if not (row.rates or row.amounts)]
    found = []
    for rate in rows[position].rates:
        words = " ".join(row.line.between(rate.box.left - 25, rate.box.right + 15) for row in headings)
        if _NAMES_IT.search(words) or rate.value != round(rate.value, 3):
            found.append((rate, words))
    return found


def _down(rows: Sequence[Row], position: int, column: Box) -> list[_Candidate]:
    """Plans are columns. A label may wrap, or head the rows below it."""
    below = takewhile(lambda row: not row.is_prose, rows[position : position + _TABLE_LINES])
    found, above = [], ""
    for row in (*_table_above(rows, position), *below):
        label = row.line.cells[0][0]
        if not row.rates:
            above = label if len(row.line.cells) == 1 else ""
        elif _NAMES_IT.search(f"{above} {label}"):
            words = label if _NAMES_IT.search(label) and label[0].isupper() else f"{above} {label}"
            found += [(rate, words) for rate in row.rates_under(column)]
    return found
