"""A valuation as one disclosure for each plan, with the page, unit and witness of each figure."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.reports.disclosure import NO_RATE, UNIT_IN_DOUBT, Disclosure, Figure
from pipelines.reports.meaning import wording
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations import cover
from pipelines.reports.valuations.balance import (
    Balance,
    Claim,
    assets_of,
    choose_liability,
    market_beside,
    scheduled_balances,
    without_other_plans,
)
from pipelines.reports.valuations.colas import cola_in
from pipelines.reports.valuations.entries import Entry, entries_of
from pipelines.reports.valuations.ldrom import ldrom_pages, read_ldrom
from pipelines.reports.valuations.normal_cost import normal_costs
from pipelines.reports.valuations.prose import dollars_in
from pipelines.reports.valuations.rate import discount_rate

_HAS_FIGURES = re.compile(
    r"(?:actuarial|accrued|unfunded|service)\s+liabilit|\bua{1,2}l\b|\baal\b|value\s+of\s+(?:plan\s+)?assets"
    r"|(?:market|fair)\s+value|normal\s+cost|(?:discount|interest)\s+rate|investment\s+return|funding\s+progress"
)
_OPEB = re.compile(r"opeb|other post-?\s?employment|retiree (?:health|medical)|gasb\D{0,20}(?:43|45|74|75)\b")
_SMALLEST_PLAN, _VAST_PLAN = 100_000, 5e10


def with_valuations(report: Report, rows: list[Disclosure]) -> list[Disclosure]:
    """In a valuation, its plans' rows take the place of any that were read from its schedules of funding progress."""
    triples = [row for row in rows if row.varies]
    valued = _valuations(report, triples) if cover.is_valuation(report) else []
    # The actuary's report for GASB is also called a valuation, and a stray accrued liability in it is no finding.
    valued = [row for row in valued if not triples or any(one.witness for one in row.figures[:1])]
    return sorted([*triples, *valued], key=lambda row: row.page) if valued else rows


def _valuations(report: Report, triples: Sequence[Disclosure]) -> list[Disclosure]:
    valued = cover.valuation_date(report)
    pages = [page for page in report.pages if _HAS_FIGURES.search(report.lowered[page])]
    entries = [
        one for page in sorted({*pages, *ldrom_pages(report, report.pages)}) for one in entries_of(report, page, valued)
    ]
    scheduled = [balance for page in pages for balance in scheduled_balances(report, page, valued)]
    rows = []
    for name, own in _plans(report, [balance.liability.page for balance in scheduled]):
        own_entries = [entry for entry in entries if entry.page in own]
        own_balances = [balance for balance in scheduled if balance.liability.page in own]
        if row := _plan(report, own, own_entries, own_balances, valued):
            _identify(report, row, name, own, triples)
            row.cola = cola_in(report, own, row) if row.benefit == "pension" else None
            if valued is None:
                row.doubt("no valuation date was found")
            rows.append(row)
    return rows


def _plans(report: Report, schedules: Sequence[int]) -> Iterator[tuple[str | None, range]]:
    """Each plan and its pages. Without a cover, the schedules' headings may show several valuations in one file."""
    if named := cover.cover_name(report):
        yield named, report.pages
        return
    headings = {page: name for page in report.pages if (name := cover.heading_name(report, page))}
    names = list(dict.fromkeys(headings[page] for page in schedules if page in headings))
    if len(names) < 2:
        yield max(headings.values(), key=list(headings.values()).count, default=None), report.pages
        return
    firsts = [min(page for page in schedules if headings.get(page) == name) for name in names]
    letters = [page for page in report.pages if re.search(r"(?m)^(?:dear |members of the board)", report.lowered[page])]
    starts = [
        max((page for page in letters if before < page <= first), default=before + 1)
        for before, first in zip([0, *firsts], firsts, strict=False)
    ]
    yield from zip(names, map(range, starts, [*starts[1:], report.pages.stop]), strict=True)


def _plan(
    report: Report, pages: range, entries: Sequence[Entry], scheduled: Sequence[Balance], valued: dt.date | None
) -> Disclosure | None:
    chosen = choose_liability(entries, scheduled)
    if chosen is None:
        return None
    claim, doubt = chosen
    liability = claim.best
    own = without_other_plans(claim, entries)
    held = list(_assets(claim, own))
    witness = claim.balances[0].witness if claim.balances else None
    doubt = doubt or _doubt_of_unit(report, pages, claim, [figure.value for figure in held])
    figures = [Figure("liability_usd", round(liability.value), liability.page, liability.unit, witness, doubt), *held]
    rate = discount_rate(report, pages, entries)
    figures += filter(None, [rate, *normal_costs(report, pages, own, claim)])
    ldrom = read_ldrom(
        report,
        pages,
        entries,
        liability=liability.value,
        assets=[figure.value for figure in held],
        rate=rate.value if rate else None,
        valued=valued,
    )
    figures += ldrom.figures if ldrom else []

    row = Disclosure(
        liability.page,
        measure="funding",
        owed_by="employers",
        report_year=valued.year if valued else None,
        measurement_date=valued,
        printed_unit_usd=liability.unit or 1,
        is_ocr=liability.page in report.scans,
        is_valuation=True,
        boxes=[liability.box],
        turns=report.turns[liability.page],
        figures=[figure._replace(witness=None) if figure.reason else figure for figure in figures],
    )
    row = replace(row, **{one.name: one.value for one in figures if one.name in row.ESSENTIAL or not one.reason})  # type: ignore[arg-type]
    for figure in figures:
        if figure.reason and figure.name in row.ESSENTIAL:
            row.doubt(figure.reason)
    if rate is None:
        row.doubt(NO_RATE)
    row.ldrom_same_method = ldrom.has_same_method if ldrom and row.ldrom_usd else None
    # The unfunded liability is the valuation's own, on smoothed assets where it has them.
    funding_assets = next((one for one in (row.smoothed_assets_usd, row.market_assets_usd) if one is not None), None)
    row.assets_usd = funding_assets if row.market_assets_usd is None else row.market_assets_usd
    row.current_usd = round(liability.value) - (funding_assets or 0)
    row.plan_funded_ratio = None if funding_assets is None else round(funding_assets / liability.value, 6)
    return row


def _assets(claim: Claim, entries: Sequence[Entry]) -> Iterator[Figure]:
    smoothed, market = assets_of(claim, entries, ("smoothed", "assets")), assets_of(claim, entries, ("market",))
    if smoothed:
        yield Figure("smoothed_assets_usd", round(smoothed[0].value), smoothed[0].page, smoothed[0].unit, smoothed[1])
    if found := market or (smoothed and market_beside(smoothed[0], entries)):
        entry, witness = found
        doubt = None if witness else "nothing shows that this market value is the whole plan's on the valuation date"
        yield Figure("market_assets_usd", round(entry.value), entry.page, entry.unit, witness, doubt)
    elif claim.balances and not smoothed:
        yield Figure("market_assets_usd", 0, claim.best.page, claim.best.unit, claim.balances[0].witness)


def _doubt_of_unit(report: Report, pages: range, claim: Claim, assets: Sequence[float]) -> str | None:
    """Sums hold in any unit, so its witness is a sentence that gives one of the amounts."""
    liability = claim.best
    amounts = [liability.value, *assets, *(liability.value - one for one in assets)]
    texts = {page: flat(report.lowered[page]) for page in pages}
    said = [
        (page, one)
        for page, text in texts.items()
        for one in dollars_in(text)
        if one.unit > 1 or text.endswith((" of ", " is ", " was ", " to "), 0, one.start)
    ]
    if len({entry.unit for entry in claim.entries}) > 1 or any(one.rounds(own) for _, one in said for own in amounts):
        return None
    for scale in (1e3, 1e6, 1e-3, 1e-6):
        pairs = [(page, one) for page, one in said for own in amounts if one.rounds(own * scale)]
        if len({one.value for _, one in pairs}) > liability.is_unit_stated:
            return f"{UNIT_IN_DOUBT}: page {pairs[0][0]} speaks of ${pairs[0][1].value:,.0f}"
    if not liability.is_unit_stated and (0.01 < liability.precision < 1 or liability.value < _SMALLEST_PLAN):
        return f"{UNIT_IN_DOUBT}: none is printed, and the liability is too small to be in dollars"
    if not liability.is_unit_stated and liability.value < _VAST_PLAN / 1000 and report.pages_with("in thousands"):
        return f"{UNIT_IN_DOUBT}: none is printed, no sentence gives the amount, and other tables are in thousands"
    if liability.unit and liability.unit > 1 and liability.value / liability.unit > _VAST_PLAN / 1000:
        return f"{UNIT_IN_DOUBT}: it makes the plan vast, and no sentence bears that out"
    return None


def _identify(report: Report, row: Disclosure, name: str | None, pages: range, triples: Sequence[Disclosure]) -> None:
    front = " ".join(report.lowered[page] for page in pages[:4])
    title = report.lowered[cover.front_pages(report)[0]][:600] if pages == report.pages else ""
    is_opeb = _OPEB.search(f"{name} {title}".lower()) or (len(_OPEB.findall(front)) > 1 and wording.leaning(front) > 0)
    row.benefit = "opeb" if is_opeb else "pension"
    row.plan_name = name or "Plan of an actuarial valuation"
    row.state = cover.state_of(report, row.plan_name)
    sponsor, employer = cover.local_sponsor(row.plan_name), cover.employer_within_system(report, row.plan_name)
    row.sponsor_name = employer or sponsor or name
    row.plan_type = "agent" if employer else "single_employer" if sponsor else None
    if employer and not sponsor:
        row.plan_name = f"{employer} in the {row.plan_name}"
    # The GASB figures in the same file are another measurement of the same plan, which must keep one name.
    twins = [
        one
        for one in triples
        if (one.role, one.varies, one.benefit) == ("current", "discount", row.benefit)
        and one.liability_usd
        and 0.8 < one.liability_usd / (row.liability_usd or 1) < 1.25
    ]
    for twin in twins if len(twins) == 1 else ():
        if name is None:
            row.plan_name, row.sponsor_name, name = twin.plan_name, twin.sponsor_name, twin.plan_name
        twin.plan_name, twin.sponsor_name, twin.state = row.plan_name, row.sponsor_name, row.state
        twin.plan_type = "agent" if employer else twin.plan_type
    if name is None:
        row.doubt("no name of a plan was found")
