"""The total normal cost, in dollars and as a share of pay. The employer's part of it is not read."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from pipelines.reports.disclosure import Figure
from pipelines.reports.text.numerals import PERCENT, fraction
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.balance import Claim, claims_of
from pipelines.reports.valuations.entries import Entry
from pipelines.reports.valuations.prose import sentences

# As shares of the liability: from a plan that is nearly closed to one that is a few years old.
_SIZES = (0.0005, 0.15)
_RATES = (2, 60)
_RECONCILIATION = 8
_SPOKEN = re.compile(rf"(?:total|system's|plan's) normal cost(?: rate)? (?:of|is|was) {PERCENT}")


def normal_costs(report: Report, pages: Sequence[int], entries: Sequence[Entry], liability: Claim) -> Iterator[Figure]:
    stated = [one for one in entries if one.kind == "normal_cost" and not one.is_other_basis]
    stated = [one for one in stated if not _is_in_reconciliation(one, entries)]
    totals = [one for one in stated if re.match("total|gross", one.label)]
    dollars = _dollars([one for one in totals if one.unit] or stated, liability)
    rate = _rate(report, pages, [one for one in totals if not one.unit] or stated)
    if dollars and rate:
        payroll = dollars.value / rate.value
        payrolls = (one for one in entries if one.kind == "payroll" and abs(one.value - payroll) < 0.002 * payroll)
        if found := next(payrolls, None):
            witness = f"the two normal costs give the payroll on page {found.page}"
            dollars, rate = dollars._replace(witness=witness, reason=None), rate._replace(witness=witness, reason=None)
    yield from filter(None, (dollars, rate))


def _is_in_reconciliation(cost: Entry, entries: Sequence[Entry]) -> bool:
    """One that rolls last year's liability forward adds last year's normal cost."""
    return any(
        one.kind == "other" and "expected" in one.label and 0 < one.position - cost.position <= _RECONCILIATION
        for one in entries
        if one.page == cost.page
    )


def _dollars(entries: Sequence[Entry], liability: Claim) -> Figure | None:
    def is_beside(claim: Claim) -> bool:
        return any(one.is_under(other) for one in claim.entries for other in liability.entries)

    claims = claims_of(entries, ("normal_cost",))
    if not claims:
        return None
    chosen = max(claims, key=lambda claim: (is_beside(claim), claim.dating > 0, len(claim.pages)))
    entry, share = chosen.best, chosen.best.value / liability.best.value
    figure = Figure("normal_cost_usd", round(entry.value), entry.page, entry.unit)
    if not _SIZES[0] <= share <= _SIZES[1]:
        return figure._replace(reason=f"the normal cost would be {share:.2%} of the liability")
    if not is_beside(chosen) and any(one.dating >= chosen.dating for one in claims if one is not chosen):
        return figure._replace(reason="several normal costs are printed, and none beside the liability")
    return figure._replace(witness=f"it is {share:.1%} of the liability")


def _rate(report: Report, pages: Sequence[int], entries: Sequence[Entry]) -> Figure | None:
    rates = [one for one in entries if one.unit is None and one.is_current is not False]
    found = []
    for entry in rates:
        line = {one.value for one in rates if (one.page, one.position) == (entry.page, entry.position)}
        if len(line) == 1 or re.search("total|composite|combined|aggregate", entry.heading):
            found += [(entry.value, entry.page)] * (2 if entry.is_current else 1)
    found += [(float(one), page) for page, sentence in sentences(report, pages) for one in _SPOKEN.findall(sentence)]
    votes = Counter(rate for rate, _ in found if _RATES[0] <= rate <= _RATES[1]).most_common(2)
    if not votes:
        return None
    (rate, count), *others = votes
    figure = Figure("normal_cost_rate", fraction(rate), min(page for one, page in found if one == rate))
    if others and others[0][1] == count:
        return figure._replace(reason=f"the normal cost may be {rate:g}% or {others[0][0]:g}% of pay")
    return figure._replace(witness="no other total normal cost rate is given as often")
