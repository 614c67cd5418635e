"""The schedule of funding progress: all that a report from before GASB 75 says of an OPEB plan's liability."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations

from pipelines.reports.disclosure import NO_RATE, Disclosure
from pipelines.reports.finding.printed_triple import Printed
from pipelines.reports.meaning import assumptions, filer, wording
from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.plan_names import Sought, plan_name_of
from pipelines.reports.meaning.units import unit_of
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import PERCENT, Numeral, Row, dates_in, fraction
from pipelines.reports.text.pages import Report

_RATE = re.compile(
    rf"(?:discount rate|(?<!real )(?:investment (?:rate of )?return|rate of return)|interest rate)"
    rf"(?:[^.%\d]){{0,60}}?{PERCENT}"
    rf"|{PERCENT} (?:[a-z]+ ){{0,2}}?(?:discount rate|investment|rate of return|interest)"
)
_LINES = {
    "unfunded": re.compile(r"(?i)^\W*(?:unfunded|uaal)(?!.*percent)"),
    "liability": re.compile(r"(?i)^\W*(?:total )?(?:actuarial(?:ly)? )?accrued liabilit|^aal\b"),
    "assets": re.compile(r"(?i)value of (?:plan )?assets"),
}

Line = tuple[int, dt.date | None, Numeral, float, Numeral]
"""A schedule's line: its position, valuation date, liability, assets and unfunded liability."""


def funding_progress(report: Report, filer_name: str | None) -> list[Disclosure]:
    """Each OPEB plan's latest valuation."""
    rows: list[Disclosure] = []
    older: set[float] = set()
    for page in schedule_pages(report):
        end = 0
        for table in _tables(report.rows(page)):
            latest = max(table, key=lambda line: line[1] or dt.date.min)
            context = _context(report, page, table[0][0], latest)
            title = wording.leaning(" ".join(row.line.text for row in report.rows(page)[end : table[0][0]][-12:]))
            end = table[-1][0]
            if title > 0 if abs(title) == 1 else _follows_opeb(context):
                row = _disclosure(report, context, latest, filer_name)
                older |= {line[2].value * row.printed_unit_usd for line in table if line is not latest}
                rows.append(row)
    kept: list[Disclosure] = []
    for row in rows:
        twin = next((other for other in kept if _is_same(row, other)), None)
        if twin is None:
            row.role = (
                "prior" if row.liability_usd in older - {row.liability_usd if len(rows) == 1 else None} else "current"
            )
            kept.append(row)
        elif twin.date_estimated and not row.date_estimated:
            twin.measurement_date, twin.date_estimated = row.measurement_date, False
    names = Counter(row.plan_name for row in kept if row.role == "current")
    for row in kept:
        if row.role == "current" and names[row.plan_name] > 1:
            row.doubt("other schedules go by the same plan's name, and one may include another")
            if body := filer.body_over_page(report, row.page, filer_name):
                row.plan_name += f": {body}"
        if row.discount_rate is None:
            row.doubt(NO_RATE)
    return kept


def _rates_in(text: str) -> list[float]:
    return [rate for found in _RATE.findall(flat(text).lower()) if 1.5 <= (rate := float(found[0] or found[1])) <= 9]


def _rate_throughout(report: Report) -> list[float]:
    """A valuation states its rate far from its schedules. One rate on all the pages about OPEB is the plan's."""
    texts = (flat(text) for text in report.lowered if "discount rate" in text and wording.leaning(text) > 0.5)
    stated = (text[found.start() :][:90] for text in texts for found in re.finditer("discount rate", text))
    rates = {rate for words in stated if _RATE.match(words) for rate in _rates_in(words)[:1]}
    return list(rates) if len(rates) == 1 else []


def _follows_opeb(context: Context) -> bool:
    return wording.leaning(context.text[-900:]) > 0 or wording.leaning(context.text[-4000:]) > 0.3


def schedule_pages(report: Report) -> list[int]:
    return [
        page
        for page in report.pages
        if ("accrued" in (text := report.lowered[page]) or "aal" in text)
        and ("unfunded" in text or "uaal" in text)
        and ("funded ratio" in text or "funding progress" in text or "uaal" in text)
        and any(
            word in report.lowered[near]
            for near in report.around(page, 1, 0)
            for word in ("opeb", "employment benefit", "retiree health")
        )
    ]


def _is_same(one: Disclosure, other: Disclosure) -> bool:
    return abs((one.liability_usd or 0) - (other.liability_usd or 0)) <= max(
        one.printed_unit_usd, other.printed_unit_usd
    )


def _tables(rows: Sequence[Row]) -> Iterator[list[Line]]:
    table: list[Line] = []
    for position, row in enumerate(rows):
        if line := _across(position, row):
            if table and position - table[-1][0] > 2:
                yield table
                table = []
            table.append(line)
        elif row.amounts and _LINES["unfunded"].search(row.label):
            yield from ([line] for line in _down(rows, position))
    if table:
        yield table


def _across(position: int, row: Row) -> Line | None:
    """Assets, liability and their difference in either order, after a valuation date and before a funded ratio."""
    dates = dates_in(row.label)
    if not dates or not row.rates or len(row.amounts) < 2:
        return None
    first, second, *rest = row.amounts
    if any(first.end <= rate.start < second.start for rate in row.rates):
        return None  # a year's cost, the part of it that was paid, and the net OPEB obligation
    if first.value == second.value > 0:
        return position, dates[0], first, 0, second
    for liability, assets in permutations((first, second)) if rest else ():
        subtracts = liability.value > 0 and abs(abs(liability.value - abs(assets.value)) - abs(rest[0].value)) <= 1
        if subtracts and _bears_out(row, abs(assets.value) / liability.value):
            return position, dates[0], liability, abs(assets.value), rest[0]
    return None


def _bears_out(row: Row, funded: float) -> bool:
    return funded == 0 or any(abs(rate.value - 100 * funded) < 2.5 for rate in row.rates)


def _down(rows: Sequence[Row], position: int) -> Iterator[Line]:
    above = rows[max(0, position - 4) : position]
    liabilities = next((row.amounts for row in above if _LINES["liability"].search(row.label)), ())
    assets = next((row.amounts for row in above if _LINES["assets"].search(row.label)), ())
    for liability, unfunded in zip(liabilities, rows[position].amounts, strict=False):
        held = liability.value - unfunded.value
        if liability.value > 0 and (held == 0 or any(abs(abs(one.value) - held) <= 1 for one in assets)):
            yield position, None, liability, held, unfunded


def _context(report: Report, page: int, top: int, line: Line) -> Context:
    rows = report.rows(page)
    position, _, liability, _, _ = line
    own = "\n".join(row.line.text for row in rows[:top])
    text = "\n".join([*(report.texts[near] for near in report.around(page, 3, 0)[:-1]), own])
    after = "\n".join(
        [
            *(row.line.text for row in rows[position + 1 :]),
            *(report.texts[near] for near in report.around(page, 0, 1)[1:]),
        ]
    )
    printed = Printed((liability, liability, liability), page, "", "", "", None, 1.0, top, position)
    return Context(
        printed, text, max(len(text) - len(own), len(text) - 700), False, max(0, len(text) - 7000), "", after, False
    )


def _disclosure(report: Report, context: Context, line: Line, filer_name: str | None) -> Disclosure:
    _, date, liability, assets, unfunded = line
    page = context.printed.page
    unit, doubt = unit_of(report, context)
    year_end = filer.year_end(report, page)
    valued = date or next(iter(reversed(dates_in(context.lead))), None)
    rates = _rates_in(context.after[:4500]) or _rates_in(context.text[-3500:]) or _rate_throughout(report)
    plan_type = wording.plan_type_of(context, "opeb", "", has_components=True)
    row = Disclosure(
        page,
        plan_name_of(report, context, Sought("opeb", "", filer_name)),
        "opeb",
        measure="funding",
        discount_rate=fraction(rates[0]) if rates else None,
        current_usd=round((liability.value - assets) * unit),
        owed_by="employers" if filer.is_plan(report, filer_name) else "sponsor",
        plan_type=plan_type,
        report_year=year_end.year if year_end else None,
        measurement_date=valued or year_end,
        date_estimated=date is None,
        liability_usd=round(liability.value * unit),
        assets_usd=round(assets * unit),
        plan_funded_ratio=round(assets / liability.value, 6),
        inflation_rate=assumptions.inflation_rate(context),
        printed_unit_usd=unit,
        is_ocr=page in report.scans,
        boxes=[liability.box, unfunded.box],
        turns=report.turns[page],
    )
    if doubt:
        row.doubt(doubt)
    return row
