"""The lines of a financial statement, and which of them are pension or OPEB balances."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.reports.text.numerals import Numeral, Row

_OPEB = re.compile(
    r"o ?peb|post\W?\s?(?:employ|retire)|retiree (?:health|medical|insurance|benefit)|\bnol\b"
    r"|health ?care (?:liab|oblig)"
)
_PENSION = re.compile(
    r"pension|\bnpl\b|losap|service award|separation allowance|(?:retirement|stipend) (?:\w+ )?(?:liabilit|asset)"
)
_BUT_PENSIONS = re.compile(r"(?<=benefits) other than pensions?|(?<=benefit) other than pensions?|non-?pension")
_SOMETHING_ELSE = re.compile(
    r"deferr|flows?\b|related|contribution|expense|\bbonds?\b|\bnotes? payable|\bloan|restricted for|reserve|receivable"
    r"|other than|exclud|except|prepaid|due (?:to|from)|payables? (?:to|for)|payroll|investment|cash|differen|change"
    r"|asset retirement|early retirement|stabiliz|115|certificates|transition|installment|amortiz"
)
_NOTE_REFERENCE = re.compile(r"(?i)\W*(?:notes? [\w ,.&]+|\d*)\W*")
_IS_TOTAL = re.compile(r"(?:sub)?total")
_INDENT = 2.0


@dataclass(frozen=True)
class Entry:
    """A label in lower case, with the amounts on its right. A heading has none."""

    label: str
    left: float
    amounts: tuple[Numeral, ...]
    side: int
    """1 on the right of a sheet that holds two pages, or that sets liabilities beside assets; else 0."""
    position: int


def entries_of(rows: Sequence[Row]) -> list[Entry]:
    """A label that wraps, or that heads a line for each plan, becomes part of the labels below it."""
    if not rows:
        return []
    left, right = min(row.line.words[0].left for row in rows), max(row.line.words[-1].right for row in rows)
    entries = [
        Entry(label, start, amounts, int(start > left + 0.45 * (right - left)), position)
        for position, row in enumerate(rows)
        for label, start, amounts in _parts(row)
    ]
    return [entry for side in (0, 1) for entry in _with_headings([one for one in entries if one.side == side])]


def benefit_named(label: str) -> str | None:
    """`pension`, `opeb` or `both`, if the label could be that of a plan's net liability or asset."""
    label = _BUT_PENSIONS.sub("", label)
    if _SOMETHING_ELSE.search(label):
        return None
    opeb = _OPEB.search(label)
    pension = _PENSION.search(re.sub(r"post\W?\s?retirement", "", label))
    return "both" if opeb and pension else "opeb" if opeb else "pension" if pension else None


def _parts(row: Row) -> Iterator[tuple[str, float, tuple[Numeral, ...]]]:
    line = row.line
    texts = [
        (found.start(), found[0])
        for found in re.finditer(r"[A-Za-z][^\t]*", _without_amounts(row))
        if re.search("[A-Za-z]{3}", found[0]) and not _NOTE_REFERENCE.fullmatch(found[0])
    ]
    for index, (start, text) in enumerate(texts):
        end = texts[index + 1][0] if index + 1 < len(texts) else len(line.text)
        amounts = tuple(amount for amount in row.amounts if start < amount.end <= end)
        yield text.lower().strip(" $"), line.box(start, start + 1).left, amounts


def _without_amounts(row: Row) -> str:
    text = row.line.text
    for amount in row.amounts:
        text = text[: amount.start] + "\t" * (amount.end - amount.start) + text[amount.end :]
    return text


def _with_headings(entries: Sequence[Entry]) -> Iterator[Entry]:
    heading, is_next = None, False
    for entry in entries:
        is_under = heading is not None and entry.left > heading.left + _INDENT
        wraps = is_next and heading is not None and _breaks_off(heading.label, entry.label)
        if heading and (wraps or (is_under and _heads_plans(heading.label))):
            if not _IS_TOTAL.match(entry.label) or benefit_named(entry.label):
                entry = replace(entry, label=f"{heading.label} {entry.label}")
            if entry.amounts:
                yield entry
                heading, is_next = heading if is_under else None, False
                continue
        yield entry
        heading, is_next = (None, False) if entry.amounts else (entry, True)


def _heads_plans(label: str) -> bool:
    return bool(_OPEB.search(label) or _PENSION.search(label))


def _breaks_off(above: str, label: str) -> bool:
    ends_early = re.search(r"\b(?:and|of|the|to|for|than|net|other|total|post\W?)$", above)
    return bool(ends_early or (_heads_plans(above) and re.match(r"\(?(?:benefit|liabilit|obligation|asset)", label)))
