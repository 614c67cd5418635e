"""The labelled lines of a valuation's tables: what each number is, its unit, and whether it is this valuation's."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pipelines.reports.meaning.units import stated_unit
from pipelines.reports.text.lines import Box, flat
from pipelines.reports.text.numerals import DATES, UNITS, Numeral, Row, dates_in
from pipelines.reports.text.pages import Report

LDROM = re.compile(r"ldrom|low[\W_]{0,3}default[\W_]{0,3}risk")
LIABILITY = r"(?:actuarial|accrued|past service|entry age(?: normal)?) liabilit|\b(?:aal|eaal|al)\b"
# The first that fits a label is its kind.
_KINDS = {
    kind: re.compile(pattern)
    for kind, pattern in {
        "ratio": r"fund(?:ed|ing) (?:ratio|percent|level|status)|percent(?:age)? funded|\bratio\b|% funded",
        "unfunded": r"unfunded|\bua{1,2}l\b|surplus|overfunded|funding (?:excess|shortfall)",
        "rate": r"^(?:(?:assumed|valuation|net|annual|funding) )*(?:discount rate|interest rate|interest$"
        r"|investment (?:rate of )?return|(?:investment )?rate of (?:investment )?return)(?: rate| assumption)*$",
        "normal_cost": r"^(?:(?:total|gross|annual|plan|entry age|ean) )*normal cost"
        r"(?: (?:rate|amount|percentage|%|total|boy|eanc|without interest|as (?:a )?(?:%|percent\w*) of [a-z ]+))*$",
        "liability": LIABILITY,
        "smoothed": r"(?:actuarial|smoothed|funding|valuation)(?: asset)? value|(?:valuation|actuarial|smoothed) assets"
        r"|\bava\b",
        "market": r"(?:market|fair) value|market assets|assets at market|\b[mf]va\b|fiduciary net position",
        "assets": r"^(?:(?:total|plan|net|less|value of) )*assets(?: available\b.*)?$",
        "payroll": r"payroll|compensation|salar(?:y|ies)",
    }.items()
}
_NOT_A_LEVEL = re.compile(
    r"expected|preliminary|projected (?!pay|ann|unit)|change|increase|decrease|gain|loss|return|yield|interest on"
    r"|corridor|\d%|payment|amortiz|\b(?:active|retire[de]|inactive|vested|beneficiar)|\bper\b|average|difference"
)
_EARLIER = re.compile(r"beginning of|\bprior\b|previous|last (?:year|valuation)|preceding|\bbefore\b|\bold\b")
_OTHER_BASIS = re.compile(
    r"sensitivit|\b1(?:\.0+)? ?% (?:lower|higher|decrease|increase)|(?<!\S)[-+] ?1(?:\.0+)? ?%"
    r"|termination (?:basis|liab)|stress test"
)
_ENUMERATOR = re.compile(r"^(?:[^\w(%]+|\(?(?:\d{1,2}|[a-z]|[ivx]{1,4})[.)](?!\d)|\d{1,2}\t)+")
_ASIDES = re.compile(r"\([^()]*\)|\[.*?\]|\b(?:as of|as at|at|on)\s*$|(?<=[a-z)])\d\b(?:,\d)*|[*¹²³†…:,=+$-]|\.{2,}")
_DANGLING = re.compile(r"\b(?:unfunded|actuarial|accrued|of|on|to|for|the|in|future|employer|expected|and|normal)$")
_UNDER_HEADING = re.compile(r"^(?:grand )?totals?\b(?! (?:pay|comp|sal|normal))|^(?:based on|using|on)\b|\bbasis$")
_ONLY_A_BASIS = re.compile(r"(?:market|fair|actuarial|smoothed)(?: value)?(?: of assets)?|[amf]va")
_ONLY_FIGURES = re.compile(r"[\d\s.,%$()+-]+|(?i:n/?a)|[\d.]+ years?")
_YEAR = re.compile(r"(?<![\d,.$/])(?:19|20)\d\d(?![\d,.]\d)")
_OWN_UNIT = re.compile(r"\)?\s?(?:(?i:(thousand|million|billion))|([MB])\b)")
_LETTER_UNIT = re.compile(r"\(\$ ?([KMB])[MN]?\)")
_LETTERS = {"K": 10**3, "M": 10**6, "B": 10**9}
_LONGEST_WRAP, _FARTHEST_HEADING = 4, 14


@dataclass(frozen=True)
class Entry:
    """One number. `value` and `precision` are dollars, or percent if `unit` is None."""

    kind: str | None
    label: str
    value: float
    precision: float
    unit: int | None
    is_unit_stated: bool
    is_current: bool | None
    """None where neither its column nor its label has a date."""
    heading: str
    """The words above its column."""
    is_other_basis: bool
    """Whether its table tries other assumptions."""
    page: int
    position: int
    box: Box

    def equals(self, value: float, precision: float = 0) -> bool:
        """To within rounding. An actuary's own sums may be a unit out."""
        return abs(self.value - value) <= max(self.precision, precision) * 1.01

    def is_under(self, other: "Entry") -> bool:
        return self.page == other.page and self.box.overlaps(other.box, 4)


def entries_of(report: Report, page: int, valued: dt.date | None) -> list[Entry]:
    rows = report.rows(page)
    return [entry for position in range(len(rows)) for entry in _entries(rows, position, page, valued)]


def unit_above(rows: Sequence[Row], position: int) -> int | None:
    """The unit in the line's own label, or the nearest above it. That in another line's label is that line's."""
    headings = (row for row in reversed(rows[:position]) if not row.amounts)
    notes = (row for row in rows[position + 1 :] if not row.amounts and re.match(r"\W*(?:\d|[Nn]ote|All)", row.label))
    for text in (rows[position].label, *(row.line.text for row in (*headings, *notes))):
        letter = _LETTER_UNIT.search(text)
        if unit := _LETTERS[letter[1]] if letter else stated_unit(text):
            return unit
    return None


def numerals_of(row: Row) -> list[Numeral]:
    """Without the numbers in its label, such as those of the lines that it adds."""
    text = row.line.text
    found = sorted((*row.amounts, *row.rates), key=lambda numeral: numeral.start)
    start = len(_ENUMERATOR.sub("", text.lower()))
    in_cells = [
        one for one in found if re.search(r"(?:\t|\.\.|…)[\s$(]*$", text[len(text) - start : one.start + 1][:-1])
    ]
    return [one for one in found if one.start >= (in_cells or row.amounts or found)[0].start]


def precision_of(row: Row, numeral: Numeral) -> float:
    decimals = re.search(r"\.(\d+)", row.line.text[numeral.start : numeral.end])
    return numeral.precision if numeral.has_unit else 10.0 ** -len(decimals[1] if decimals else "")


def is_percent(row: Row, numeral: Numeral) -> bool:
    return bool(re.search("%|ercent", row.line.text[numeral.start : numeral.end]))


def _entries(rows: Sequence[Row], position: int, page: int, valued: dt.date | None) -> Iterator[Entry]:
    row = rows[position]
    numerals = numerals_of(row)
    if not numerals or (not row.amounts and ("\t" not in row.line.text or row.is_prose) and ".." not in row.line.text):
        return
    label = _label(rows, position, row.line.text[: numerals[0].start])
    kind = _kind(rows, position, label)
    stated = unit_above(rows, position)
    above = [other for other in rows[:position] if not other.amounts and not other.is_prose]
    dated = _dated_columns(above, numerals, valued)
    if dated[0] is None and _is_titled_earlier(above, valued):
        dated = [False] * len(numerals)
    titles = " ".join(other.line.text for other in above[-_FARTHEST_HEADING:]).lower()
    for numeral, is_current in zip(numerals, dated, strict=True):
        own = None if numeral.has_unit else _OWN_UNIT.match(row.line.text, numeral.end)
        own_unit = own and (UNITS[own[1].lower()] if own[1] else _LETTERS[own[2]])
        scale = own_unit or (1 if numeral.has_unit else stated or 1)
        unit: int | None = scale
        if numeral.has_unit:
            unit = next(size for word, size in UNITS.items() if word in row.line.text[numeral.start : numeral.end])
        if is_percent(row, numeral) or kind in ("ratio", "rate"):
            scale, unit = 1, None
        heading = _heading(rows[:position], numeral.box)
        if _EARLIER.search(heading) or re.search(r"projected|hypothetical|^\W*change$|difference", heading):
            is_current = False
        yield Entry(
            kind,
            _plain(label),
            numeral.value * scale,
            precision_of(row, numeral) * scale,
            unit,
            bool(stated or own_unit or numeral.has_unit),
            _dated_label(label, valued, is_current),
            heading,
            bool(_OTHER_BASIS.search(titles) or LDROM.search(titles)),
            page,
            position,
            numeral.box,
        )


def _label(rows: Sequence[Row], position: int, own: str) -> str:
    """With the lines above it, if it is wrapped."""
    label = own.lower()
    for above in reversed(rows[max(0, position - _LONGEST_WRAP) : position]):
        text = above.line.text.lower()
        is_words = not above.amounts and "\t" not in _ENUMERATOR.sub("", text) and not text.endswith((":", "."))
        is_numbered = bool(re.search(r"\w", label.removesuffix(_ENUMERATOR.sub("", label))))
        goes_on = own[:1].islower() or own.startswith("(") or not _plain(own) or _DANGLING.search(_plain(text))
        if not is_words or is_numbered or not (goes_on or _plain(label) in ("liability", "value", "assets")):
            break
        label, own = f"{text} {label}", above.line.text
    return label


def _plain(label: str) -> str:
    words = flat(DATES.sub("", _ENUMERATOR.sub("", label.lower())))
    return flat(_ASIDES.sub(" ", _ASIDES.sub(" ", words))).strip(" .")


def _own_kind(label: str) -> str | None:
    plain = _plain(label)
    for text in (plain, " ".join(re.findall(r"\(([a-z]{2,4})\)", label))):
        if kind := next((kind for kind, words in _KINDS.items() if words.search(text)), None):
            return kind if kind in ("ratio", "rate", "payroll") or not _NOT_A_LEVEL.search(plain) else "other"
    return None


def _kind(rows: Sequence[Row], position: int, label: str) -> str | None:
    """ "Total" and "Based on market value" are of the kind of the heading above them."""
    kind, plain = _own_kind(label), _plain(label)
    is_basis = bool(_ONLY_A_BASIS.fullmatch(plain))
    if is_basis or (_UNDER_HEADING.search(plain) and kind in (None, "market", "smoothed") and "total" not in plain[1:]):
        reach = 2 if kind else _FARTHEST_HEADING
        headings = (row for row in reversed(rows[max(0, position - reach) : position]) if not numerals_of(row))
        for row in headings:
            above = None if row.is_prose else _own_kind(row.line.text.lower().split("\t$")[0])
            if kind and above in ("unfunded", "ratio") and not (is_basis and _stands_by_liability(rows, position)):
                return above
            if kind is None and (above or re.search(r"(?i)present value", row.line.text)):
                return above
    return kind


def _stands_by_liability(rows: Sequence[Row], position: int) -> bool:
    near = rows[max(0, position - 1) : position + 2]
    return any(row.amounts and _own_kind(row.label.lower()) in ("liability", "unfunded") for row in near)


def _heading(rows: Sequence[Row], box: Box) -> str:
    """The nearest block of words over the column. Titles, which are wider, are no part of it."""
    found: list[str] = []
    widest = 2 * (box.right - box.left) + 40
    for row in reversed(rows):
        if row.amounts or row.is_prose:
            if found:
                break
            continue
        over = (text for text, at in row.line.cells if at.left < box.right and box.left < at.right < at.left + widest)
        found[:0] = (text for text in over if not _ONLY_FIGURES.fullmatch(text))
    return " ".join(found).lower()


def _dated_label(label: str, valued: dt.date | None, by_column: bool | None) -> bool | None:
    if _EARLIER.search(label) and "normal cost" not in label:
        return False
    dates = dates_in(label)
    if by_column is None and valued and dates:
        return abs((dates[0] - valued).days) <= 1
    years = [int(year) for year in _YEAR.findall(label)]
    if by_column is None and valued and years and max(years) < (valued - dt.timedelta(days=1)).year:
        return False
    return by_column


def _is_titled_earlier(above: Sequence[Row], valued: dt.date | None) -> bool:
    titles = (dates for row in reversed(above) if (dates := dates_in(row.line.text.lower().partition("as of")[2])))
    return bool(valued and (valued - max(next(titles, [valued]))).days > 300)


def _dated_columns(above: Sequence[Row], numerals: Sequence[Numeral], valued: dt.date | None) -> list[bool | None]:
    """Columns headed by fiscal years run ahead of the valuation date, so there the latest is this valuation's."""
    lines = [(row, dates) for row in reversed(above) if len(dict(dates := _column_dates(row))) > 1]
    if not lines or valued is None:
        return [None] * len(numerals)
    row, dates = next(((row, dates) for row, dates in lines[:2] if valued == max(dates)[0]), lines[0])
    days = [day for day, _ in dates]
    is_fiscal = re.search(r"(?i)fiscal|\bfye?|year end", row.line.text) or not dates_in(row.line.text)
    current = valued if valued in days and not is_fiscal else max(days)
    if len(set(days)) > 3:
        current = min(days, key=lambda day: abs(day.year - valued.year))
    if not -1 <= (current - valued).days <= 3 * 366:
        return [False] * len(numerals)
    reach = min(right.centre - left.centre for (_, left), (_, right) in pairwise(dates))
    found: list[bool | None] = []
    for numeral in numerals:
        day, box = min(dates, key=lambda pair: abs(pair[1].centre - numeral.box.centre))
        found.append(day == current if abs(box.centre - numeral.box.centre) <= 0.75 * reach else False)
    is_in_columns = any(found) or len(numerals) > 1 or any(box.overlaps(numerals[0].box, 20) for _, box in dates)
    return found if is_in_columns else [None]


def _column_dates(row: Row) -> list[tuple[dt.date, Box]]:
    """A bare year stands for its last day."""
    text = row.line.text
    if re.search(r"\d(?:,? and| to| through) ", text):
        return []
    found = [(dates[0], one) for one in DATES.finditer(text) if (dates := dates_in(one[0]))]
    found = found or [
        (dt.date(int(one[0]), 12, 31), one) for one in _YEAR.finditer(re.sub(r"(?<=\d{4}[-/])\d", "x", text))
    ]
    return [(day, row.line.box(*one.span())) for day, one in found]
