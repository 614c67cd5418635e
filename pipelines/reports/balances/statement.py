"""The pension and OPEB lines of a government's statement of net position."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.reports.balances.balance import Balance
from pipelines.reports.balances.entries import Entry, benefit_named, entries_of
from pipelines.reports.meaning.units import stated_unit
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import YEAR, Row, dates_in
from pipelines.reports.text.pages import Report

_TITLE = re.compile(r"statements?of(?:financial|net)(?:position|assets)|balancesheets?")
_NOT_THE_WHOLE = re.compile(r"combining|condensed|summary|reconcil|internalservice|governmentalfunds")
_OF_OTHERS = re.compile(r"fiduciary|trustfund|nonmajor")
_OF_FUNDS = re.compile(r"proprietary|enterprise")
_OF_UNITS = re.compile(r"component|discrete|primary|total\b.*\b(?:authority|board|district|foundation)", re.DOTALL)
_FOLLOWS_STATEMENT = re.compile(r"statementofactivities|statements?ofrevenues,?expenses")
_AUDITED = re.compile(r"integralpart|accompanyingnotes|seenotes|notesto(?:the)?(?:basic)?financial")
_SECTIONS = {
    "deferred": re.compile(r"(?:total )?deferred (?:in|out)\s?flows?(?: of resources)?\W*(?:\(.*)?$"),
    "assets": re.compile(r"(?:(?:non\W?)?current |other |restricted )?assets\b(?!, net)"),
    "liabilities": re.compile(r"(?:(?:non\W?)?current |long\W?term |other )?liabilities\b"),
    "equity": re.compile(r"net (?:position|assets)\b|net investment in|invested in capital|fund equity"),
}
_FOOT = re.compile(r"total\s?(assets|liabilities)(?!\s?payable)")
_CASH_BASIS = re.compile(r"(?:cash|regulatory|statutory)\s+basis")
_HEAD_LINES = 18
_MOST_PAGES = 4


@dataclass(frozen=True)
class Statement:
    page: int
    last_page: int
    unit: int
    balances: dict[str, Balance]
    """By `pension`, `opeb` or `both`. Many statements leave them inside their long-term liabilities."""
    has_business: bool
    """Whether there is more to the government than its governmental activities."""
    liabilities: int | None
    """All of them, in the largest column."""
    is_cash_basis: bool


@dataclass(frozen=True)
class _Columns:
    edges: tuple[float, ...]
    own: tuple[int, ...]
    units: dict[int, str]


def statement_of(report: Report, year: int | None, before: int) -> Statement | None:
    """The statement for this year that the notes on page `before` belong to."""
    _glance_at_statement(report)
    ranked = sorted((-rank, page) for page in range(1, before + 1) if (rank := _rank(report, page)) is not None)
    return next(filter(None, (_read(report, page) for _, page in ranked if _is_titled(report, page, year))), None)


def _glance_at_statement(report: Report) -> None:
    """Of a scan, only some lines of every other page have been read: the statement's own, or those of the next."""
    heads = {page: _squeezed(text[:250]) for page, text in report.skims.items()}
    heads |= {page: _squeezed(report.lowered[page][:250]) for page in report.scans}
    for page, head in sorted(heads.items()):
        is_titled = re.search("statements?ofnetposition", head)
        if (is_titled or _FOLLOWS_STATEMENT.search(head)) and not re.search("discussion|contents|opinion", head):
            first = page if is_titled and "continued" not in head else page - 1
            if first in report.pages and len(report.texts[first]) < 200:
                report.glance(first)
            if first in report.scans and "totalassets" not in _squeezed(report.lowered[first]) and first > 1:
                report.glance(first - 1)
            return


def _squeezed(text: str) -> str:
    """Some fonts lose their spaces, and others gain some."""
    return "".join(text.split())


def _rank(report: Report, page: int) -> int | None:
    """A summary in the discussion, or in a bond statement, has the same title and a lower rank."""
    text = report.lowered[page]
    if "total" not in text or "assets" not in text or ("position" not in text and "sheet" not in text):
        return None
    text = _squeezed(text)
    if "totalassets" not in text or not _TITLE.search(text) or "fundbalance" in text:
        return None
    run = _squeezed("".join(report.lowered[near] for near in report.around(page, 0, 1)))
    if "netposition" not in run and "netassets" not in run:
        return None
    return 2 * bool(_AUDITED.search(run)) + 2 * ("governmental" in text[:900]) - 3 * ("discussionandanalysis" in text)


def _is_titled(report: Report, page: int, year: int | None) -> bool:
    head = _head(report.rows(page))
    titles = _squeezed(" ".join(row.line.text for row in head if not row.is_prose).lower())
    if not _TITLE.search(titles) or _NOT_THE_WHOLE.search(titles):
        return False
    if "governmental" in titles:
        if _OF_FUNDS.search(titles):
            return False
    elif _OF_OTHERS.search(titles) or (
        (_OF_FUNDS.search(titles) or "componentunits" in titles) and len(report.pages_with("governmental funds")) > 2
    ):
        return False
    text = " ".join(row.line.text for row in head)
    years = {date.year for date in dates_in(text)} | set(map(int, YEAR.findall(text)))
    return not (year and years) or max(years) == year


def _head(rows: Sequence[Row]) -> Sequence[Row]:
    first = next((i for i, row in enumerate(rows) if row.amounts and not stated_unit(row.line.text)), 0)
    return rows[: min(first, _HEAD_LINES)]


def _read(report: Report, first: int) -> Statement | None:
    unit = _unit(report, first)
    own: dict[str, list[int]] = defaultdict(list)
    of_units: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    pages: dict[str, int] = {}
    section, feet, columns = "assets", set[str](), None
    for page in report.around(first, 0, _MOST_PAGES - 1):
        if page > first and first in report.scans:
            report.glance(page)
        rows = report.rows(page)
        entries = entries_of(rows)
        new_feet = {found[1] for entry in entries if entry.amounts and (found := _FOOT.match(entry.label))}
        if "assets" in feet & new_feet:  # the same lines again, for further columns
            continue
        for side in (0, 1):
            half = [entry for entry in entries if entry.side == side]
            columns = _columns(_head(rows), half, columns) or columns
            placed = list(_in_sections(half, section))
            section = placed[-1][1] if placed and not side else section
            for entry, where in placed:
                if columns and (benefit := _benefit(entry, where)):
                    cells = _cells(entry, columns, -unit if _is_asset(entry.label, where) else unit)
                    own[benefit].append(sum(cells.get(column, 0) for column in columns.own))
                    for column, name in columns.units.items():
                        of_units[benefit][name].append(cells.get(column, 0))
                    pages[benefit] = page
        feet |= new_feet
        if "liabilities" in feet or section == "equity":
            balances = {
                benefit: Balance(
                    pages[benefit],
                    unit,
                    tuple(filter(None, lines)),
                    {name: tuple(filter(None, cells)) for name, cells in of_units[benefit].items() if any(cells)},
                )
                for benefit, lines in own.items()
            }
            if "both" in balances:
                balances = {"both": _together(list(balances.values()))}
            text = report.lowered[first]
            owed = [one.value for entry in entries if entry.label == "total liabilities" for one in entry.amounts]
            liabilities = round(unit * max(owed)) if owed else None
            is_cash_basis = bool(_CASH_BASIS.search(text[:400]))
            return Statement(first, page, unit, balances, "business" in text, liabilities, is_cash_basis)
    return None


def _together(balances: Sequence[Balance]) -> Balance:
    names = dict.fromkeys(name for one in balances for name in one.of_units)
    return replace(
        balances[0],
        lines=tuple(line for one in balances for line in one.lines),
        of_units={name: tuple(line for one in balances for line in one.of_units.get(name, ())) for name in names},
    )


def _unit(report: Report, page: int) -> int:
    """The statements that follow are in the same unit, and may say so where this one's heading was lost."""
    for near in report.around(page, 0, 2):
        text = report.lowered[near]
        head = "" if "notes to" in text[:200] else text[:400]
        if unit := stated_unit(text if near == page else head):
            return unit
    return 1


def _in_sections(entries: Sequence[Entry], section: str) -> Iterator[tuple[Entry, str]]:
    for entry in entries:
        if not entry.amounts or entry.label.startswith(("net investment", "invested in")):
            section = next((name for name, heading in _SECTIONS.items() if heading.match(entry.label)), section)
        yield entry, section
        if entry.amounts and (foot := re.fullmatch(r"total\s?(assets|liabilities|deferred out.*)\W*", entry.label)):
            section = "liabilities" if foot[1].startswith("deferred") else "deferred"


def _benefit(entry: Entry, section: str) -> str | None:
    if not entry.amounts or section not in ("assets", "liabilities"):
        return None
    # "Pension payable" is a contribution that is due, but "OPEB payable" is how some call the liability.
    benefit = benefit_named(entry.label)
    is_due = re.search("payable|accrued", entry.label) and not re.search(r"\bnet\b|total|liabilit", entry.label)
    return None if is_due and benefit != "opeb" else benefit


def _is_asset(label: str, section: str) -> bool:
    """A heading such as "payable from restricted assets" can mislead; a label that names only a liability cannot."""
    return section == "assets" and ("asset" in label or not re.search("liabilit|obligation", label))


def _cells(entry: Entry, columns: _Columns, scale: int) -> dict[int, int]:
    if len(entry.amounts) == len(columns.edges):
        return {column: round(scale * amount.value) for column, amount in enumerate(entry.amounts)}
    edges = columns.edges
    return {
        min(range(len(edges)), key=lambda column: abs(edges[column] - amount.box.right)): round(scale * amount.value)
        for amount in entry.amounts
    }


def _columns(head: Sequence[Row], entries: Sequence[Entry], before: _Columns | None) -> _Columns | None:
    """The government's total is the column that adds up those on its left. Component units stand on its right."""
    feet = [entry for entry in entries if entry.amounts and entry.label.startswith("total")]
    if not feet:
        return None
    foot = max(feet, key=lambda entry: (bool(_FOOT.match(entry.label)), len(entry.amounts)))
    edges = tuple(amount.box.right for amount in foot.amounts)
    if before and len(before.edges) == len(edges):
        return _Columns(edges, before.own, before.units)
    starts = [2 * foot.amounts[0].box.left - edges[0], *(edge + 4 for edge in edges)]
    headings = [_heading(head, start, edge + 4) for start, edge in zip(starts, edges, strict=False)]
    years = [max(map(int, YEAR.findall(heading)), default=0) for heading in headings]
    current = [column for column, year in enumerate(years) if year in (0, max(years))]
    values = [foot.amounts[column].value for column in current]
    sums = [i for i in range(1, len(values)) if abs(sum(values[:i]) - values[i]) <= 2 + 1e-5 * values[i]]
    words = " ".join(row.line.text for row in head).lower()
    if sums and ("business" in words or "component" not in words or sums[0] < len(values) - 1):
        own, rest = [sums[0]], range(sums[0] + 1, len(values))
    else:
        own = [0, 1] if "business" in words and "governmental" in words and len(values) > 1 else [0]
        rest = range(len(own), len(values))
    whole = sum(values[i] for i in own)
    units = {}
    for i in rest if _OF_UNITS.search(words) else ():
        others = sum(values[rest[0] : i])
        if i == rest[0] or min(abs(values[i] - others), abs(values[i] - others - whole)) > 2:
            units[current[i]] = _unit_name(headings[current[i]]) or "Component unit"
    return _Columns(edges, tuple(current[i] for i in own), units)


def _heading(head: Sequence[Row], left: float, right: float) -> str:
    """A title is centred over the page, and so may stand over a column; a column's heading is one of several."""
    lines = [row.line for row in head if len(row.line.cells) > 1 or row.line.words[0].left > max(left, 400)]
    return flat(" ".join(line.between(left, right) for line in lines))


def _unit_name(heading: str) -> str:
    words = r"(?i)\b(?:discrete(?:ly)?|presented|components?|units?|totals?|primary government|(?:19|20)\d\d)\b"
    return flat(re.sub(words, "", heading)).strip(" -")
