"""Which of a valuation's many liabilities is the whole plan's on the valuation date, and the assets set against it."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, permutations
from math import copysign

from pipelines.reports.text.numerals import Row, dates_in
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.entries import Entry, is_percent, numerals_of, precision_of, unit_above

_ASSETS = ("smoothed", "assets", "market")
_HEALTH = re.compile("health|opeb|medical|insurance")
_FINAL = re.compile(r"\b(?:total|combined|aggregate|composite|all|after|new|revised|current|final)\b")
_SCHEDULE_HEADS = (r"unfunded|\bua{1,2}l\b", r"\bfund(?:ed|ing)\b", r"liabilit|\baal\b", "assets")
# Smoothing is held within a corridor on either side of the market value: the usual one, and a very wide one.
_USUAL_CORRIDOR, _CORRIDOR = 0.2, 0.4
# Two liabilities this near are one plan's before and after a change. Any further apart may be two plans'.
_SAME_PLAN = 0.1
# A fund this small beside the plan, such as one for death benefits, cannot be taken for it.
_SIDE_FUND = 0.15


@dataclass(frozen=True)
class Balance:
    """A liability and assets that a third printed number bears out. An unfunded plan has no `assets`."""

    liability: Entry
    assets: Entry | None
    witness: str


@dataclass
class Claim:
    """One liability, wherever it is printed and however it is rounded."""

    entries: list[Entry]
    balances: list[Balance] = field(default_factory=list)

    @property
    def best(self) -> Entry:
        """Its most exact printing."""
        return min(self.entries, key=lambda entry: (entry.precision, entry.page))

    @property
    def pages(self) -> set[int]:
        return {entry.page for entry in self.entries}

    @property
    def dating(self) -> int:
        """Above 0 if it is mostly printed under this valuation's date."""
        # An amount that a change left as it was stands under both "before" and "after".
        unchanged = {(one.page, one.position) for one in self.entries if one.is_current is not False}
        earlier = [one for one in self.entries if (one.page, one.position) not in unchanged]
        return sum(bool(one.is_current) for one in self.entries) - len(earlier)


def claims_of(entries: Sequence[Entry], kinds: Sequence[str]) -> list[Claim]:
    """The amounts of these kinds that may be this valuation's, in the order in which they are first printed."""
    claims: list[Claim] = []
    wanted = [one for one in entries if one.kind in kinds and one.unit and one.value > 0 and not one.is_other_basis]
    for entry in sorted(wanted, key=lambda entry: entry.precision):
        same = [claim for claim in claims if claim.best.equals(entry.value, entry.precision)]
        if same:
            max(same, key=lambda claim: claim.dating * (-1 if entry.is_current is False else 1)).entries.append(entry)
        else:
            claims.append(Claim([entry]))
    kept = [claim for claim in claims if claim.dating >= 0]
    parts = list(_parts([entry for claim in kept for entry in claim.entries]))
    kept = [claim for claim in kept if not any(entry in parts for entry in claim.entries)]
    return sorted(kept, key=lambda claim: min((one.page, one.position) for one in claim.entries))


def _parts(entries: Sequence[Entry]) -> Iterator[Entry]:
    """The columns that add up to a total beside them."""
    ordered = sorted(entries, key=lambda entry: (entry.page, entry.position, entry.box.left))
    for _, group in groupby(ordered, key=lambda entry: (entry.page, entry.position)):
        line = list(group)
        for place, total in enumerate(line):
            for run in (*(line[start:place] for start in range(place - 1)), line[place + 1 :]):
                if len(run) > 1 and total.equals(sum(one.value for one in run), len(run) * total.precision):
                    yield from _beside_pensions([*run, total]) or run
            if _beside_pensions(line):
                continue
            if "total" in total.heading or "combined" in total.heading:
                yield from (one for one in line if one.value < (1 - _SAME_PLAN) * total.value)


def _beside_pensions(line: Sequence[Entry]) -> list[Entry]:
    """Where pensions and retiree health are added up, all but the pensions."""
    health = [one for one in line if _HEALTH.search(one.heading)]
    pensions = [one for one in line if "pension" in one.heading and one not in health]
    return [one for one in line if one not in pensions] if health and pensions else []


def choose_liability(entries: Sequence[Entry], scheduled: Sequence[Balance]) -> tuple[Claim, str | None] | None:
    """The plan's liability, and why it is in doubt if it is. The summary comes first, and is repeated most."""
    claims = claims_of([*entries, *(balance.liability for balance in scheduled)], ("liability",))
    if not claims:
        return None
    usable = [entry for entry in entries if entry.is_current is not False and not entry.is_other_basis]
    for claim in claims:
        claim.balances = [balance for entry in claim.entries for balance in _balances(entry, usable)]
        claim.balances += [balance for balance in scheduled if balance.liability in claim.entries]
    proven = [claim for claim in claims if claim.balances]
    if not proven:
        doubt = "no printed unfunded liability or funded ratio bears out the liability and the assets"
        return max(claims, key=lambda claim: (claim.dating > 0, len(claim.pages), claim.best.value)), doubt

    def support(claim: Claim) -> float:
        is_first = min(claim.pages) == min(proven[0].pages)
        is_final = any(_FINAL.search(entry.heading) for entry in claim.entries)
        return len(claim.pages) + 2 * (claim.dating > 0) + 1.5 * is_first + is_final

    chosen, *others = sorted(proven, key=support, reverse=True)

    def outweighs(other: Claim) -> bool:
        return chosen.dating > 0 and len(chosen.pages) > len(other.pages)

    for other in others:
        size = other.best.value / chosen.best.value
        is_beside = any((a.page, a.position) == (b.page, b.position) for a in chosen.entries for b in other.entries)
        is_other_plan = size > 1 + _SAME_PLAN and (is_beside or other.dating > 0 or not outweighs(other))
        is_unadded = is_beside and size < 1 - _SAME_PLAN
        if support(other) == support(chosen) or is_other_plan or is_unadded or _is_sibling(chosen, other, proven):
            where = f"${other.best.value:,.0f} on page {other.best.page}"
            return chosen, f"another liability, {where}, may as well be the plan's or a second plan's"
    return chosen, None


def _is_sibling(chosen: Claim, other: Claim, claims: Sequence[Claim]) -> bool:
    """Whether a smaller liability is presented just as the chosen one is, and is no part of it."""
    rest = [claim.best.value for claim in claims if claim.best.value < chosen.best.value]
    could_be_parts = len(rest) > 1 and sum(rest) > (1 - _SAME_PLAN) * chosen.best.value
    is_alike = len(other.pages) == len(chosen.pages) and other.dating == chosen.dating
    return is_alike and not could_be_parts and _SIDE_FUND < other.best.value / chosen.best.value < 1 - _SAME_PLAN


def _balances(liability: Entry, entries: Sequence[Entry]) -> Iterator[Balance]:
    column = [entry for entry in entries if entry.is_under(liability)]
    unfunded = [entry for entry in entries if entry.kind == "unfunded" and entry.unit]
    held = [one for one in entries if one.kind in _ASSETS and one.unit and one.value]
    for assets in held:
        assets = replace(assets, value=abs(assets.value))
        is_near = assets.is_under(liability)
        if witness := _witness(liability, assets, column if is_near else [], unfunded):
            yield Balance(liability, assets, witness)
    if not any(one.is_under(liability) for one in held):
        for entry in unfunded:
            if entry.is_under(liability) and entry.equals(liability.value):
                yield Balance(liability, None, f"the unfunded liability on page {entry.page} is all of it")


def _witness(liability: Entry, assets: Entry, column: Sequence[Entry], unfunded: Sequence[Entry]) -> str | None:
    """Away from the liability's own column, a number must agree to four digits, or it may agree by chance."""
    rounding, gap = liability.precision + assets.precision, abs(liability.value - assets.value)
    exact = (one for one in unfunded if max(rounding, one.precision) < gap / 2000)
    for entry in (*(one for one in column if one.unit and one.kind in ("unfunded", None)), *exact):
        if entry.equals(copysign(gap, entry.value), rounding):
            return f"liability less assets is the unfunded liability on page {entry.page}"
    ratio = 100 * assets.value / liability.value
    for entry in column:
        if entry.kind == "ratio" and abs(entry.value - ratio) <= entry.precision / 2 + 100 * rounding / liability.value:
            return f"assets over liability is the funded ratio on page {entry.page}"
    return None


def without_other_plans(claim: Claim, entries: Sequence[Entry]) -> list[Entry]:
    """Without the pages that give the liabilities of a part of the plan, or of another plan, but not this one."""
    stated = {one.page for one in entries if one.kind == "liability" and one.unit and one.is_current is not False}
    return [entry for entry in entries if entry.page not in stated - claim.pages]


def assets_of(claim: Claim, entries: Sequence[Entry], kinds: Sequence[str]) -> tuple[Entry, str] | None:
    """The assets of these kinds that balance the liability, as most exactly printed, with their witness."""
    balances = [one for one in claim.balances if one.assets and one.assets.kind in kinds]
    if not balances:
        return None
    first = min(
        balances, key=lambda one: (not (one.assets and one.assets.is_under(one.liability)), one.liability.precision)
    )
    assert first.assets
    same = [one for one in entries if one.kind == first.assets.kind and one.is_current is not False and one.unit]
    same = [one for one in same if first.assets.equals(one.value) and one.precision < first.assets.precision]
    return min(same, key=lambda entry: (entry.precision, entry.page), default=first.assets), first.witness


def market_beside(smoothed: Entry, entries: Sequence[Entry]) -> tuple[Entry, str | None] | None:
    """The market value where no unfunded liability rests on it, and its witness if it has one."""
    claims = [one for one in claims_of(entries, ("market",)) if abs(smoothed.value / one.best.value - 1) <= _CORRIDOR]
    if not claims:
        return None
    for claim in claims:
        ratios = (100 * smoothed.value / claim.best.value, 100 * claim.best.value / smoothed.value)
        for entry in entries:
            is_ratio = entry.unit is None and entry.precision < 1 and "market" in entry.label
            if is_ratio and entry.is_current is not False and any(entry.equals(one) for one in ratios):
                return claim.best, f"its ratio to the smoothed value is printed on page {entry.page}"
    dated = [claim for claim in claims if claim.dating > 0]
    chosen = max(dated or claims, key=lambda claim: len(claim.pages))
    rivals = [
        one for one in dated or claims if one is not chosen and abs(one.best.value / chosen.best.value - 1) > 0.01
    ]
    is_far = abs(smoothed.value / chosen.best.value - 1) > _USUAL_CORRIDOR
    if is_far or any(len(one.pages) == len(chosen.pages) for one in rivals):
        return chosen.best, None
    if dated or any(entry.is_under(smoothed) for entry in chosen.entries) or len(chosen.pages) > 1:
        return chosen.best, f"it is this valuation's only market value within {_USUAL_CORRIDOR:.0%} of the smoothed one"
    return chosen.best, None


def scheduled_balances(report: Report, page: int, valued: dt.date | None) -> Iterator[Balance]:
    """From schedules of funding progress, which have a line for each valuation."""
    rows = report.rows(page)
    for position, row in enumerate(rows):
        if valued and len(row.amounts) >= 2 and _is_line_of(row, valued):
            heads = " ".join(other.line.text for other in rows[:position] if not other.amounts).lower()
            if all(re.search(words, heads) for words in _SCHEDULE_HEADS) and "projection" not in heads:
                kind = "market" if re.search("market|fair", heads) and "actuarial" not in heads else "smoothed"
                yield from _across(row, kind, unit_above(rows, position), page, position)


def _is_line_of(row: Row, valued: dt.date) -> bool:
    first = row.line.text.split("\t")[0]
    if dates := dates_in(first):
        return abs((dates[0] - valued).days) <= 1
    return bool(re.fullmatch(rf"{valued.year}\W*(?:\(?\w\)?)?", first))


def _across(row: Row, kind: str, stated: int | None, page: int, position: int) -> Iterator[Balance]:
    """The funded ratio tells the liability from the assets. One more amount, such as a reserve, may be deducted."""
    unit = stated or 1
    numerals = [one for one in numerals_of(row) if not 1990 <= one.value <= 2060 or one.start]
    cells = [
        Entry(None, "", one.value * unit, precision_of(row, one) * unit, unit, bool(stated), True, "", False, *place)
        for one in numerals
        if not is_percent(row, one)
        for place in [(page, position, one.box)]
    ]
    for liability, assets, unfunded in permutations(cells[:5], 3):
        others = [one.value for one in cells[:4] if one not in (liability, assets, unfunded)]
        for owed in (liability.value - deducted for deducted in (0, *others) if deducted < 0.05 * liability.value):
            subtracts = unfunded.equals(copysign(owed - assets.value, unfunded.value), 2 * unfunded.precision)
            if owed <= 0 or assets.value < 0 or not subtracts:
                continue
            ratio, slack = 100 * assets.value / owed, 100 * assets.precision / owed
            if any(abs(one.value - ratio) <= max(precision_of(row, one), 0.1) / 2 + slack for one in numerals[2:]):
                witness = f"the unfunded liability and the funded ratio on page {page} follow from them"
                held = replace(assets, kind=kind) if assets.value else None
                yield Balance(replace(liability, kind="liability"), held, witness)
                return
