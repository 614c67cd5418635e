"""Other readings of a report's tables, of which its statement of net position may bear one out to the dollar."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.reports.checking.matching import groups_of
from pipelines.reports.disclosure import DEBTOR_IN_DOUBT, Disclosure

_AMOUNTS = ("rate_down_usd", "current_usd", "rate_up_usd", "liability_usd", "assets_usd")
_MOST_ROWS = 16

Changes = dict[int, Disclosure]
"""Rows as they would be, by their place among the rows given."""


def counts(row: Disclosure) -> bool:
    return row.role == "current" and row.varies == "discount" and row.owed_by == "sponsor"


def other_readings(rows: Sequence[Disclosure]) -> Iterator[Changes]:
    """`rows` are the discount triples of one benefit. The likeliest readings come first."""
    counted = [i for i, row in enumerate(rows) if counts(row)][:_MOST_ROWS]
    yield from _in_other_units(rows, counted)
    yield from _of_other_years(rows, counted)
    for i, row in enumerate(rows):
        if row.role == "current" and row.owed_by != "sponsor":
            yield {i: replace(row, owed_by="sponsor")}
    for group in groups_of(counted):
        kept = [rows[i] for i in counted if i not in group]
        changes = {i: changed for i in group if (changed := _not_counted(rows[i], kept))}
        if len(changes) == len(group):
            yield changes


def rescaled(row: Disclosure, factor: float) -> Disclosure:
    changed = replace(row, printed_unit_usd=round(row.printed_unit_usd * factor))
    for name in _AMOUNTS:
        if (amount := getattr(row, name)) is not None:
            setattr(changed, name, round(amount * factor))
    return changed


def is_same_size(one: Disclosure, other: Disclosure) -> bool:
    """A year moves a net liability a long way, but the effect of a point on it only a little."""
    swings = [abs(row.swing) for row in (one, other)]
    return min(swings) > 0.65 * max(swings)


def _in_other_units(rows: Sequence[Disclosure], counted: Sequence[int]) -> Iterator[Changes]:
    by_page = (tuple(i for i in counted if rows[i].page == rows[one].page) for one in counted)
    for group in dict.fromkeys((tuple(counted), *by_page, *groups_of(counted, 2))):
        for factor in (1000, 0.001):
            if group and all(1 <= rows[i].printed_unit_usd * factor <= 10**6 for i in group):
                yield {i: rescaled(rows[i], factor) for i in group}


def _of_other_years(rows: Sequence[Disclosure], counted: Sequence[int]) -> Iterator[Changes]:
    swaps = [
        _swapped(rows, i, j)
        for i in counted
        for j, other in enumerate(rows)
        if other.role in ("prior", "repeat") and other.owed_by == "sponsor" and is_same_size(rows[i], other)
    ]
    yield from swaps
    same_plan = [swap for swap in swaps if len({row.plan_name for row in swap.values()}) == 1]
    if len(same_plan) > 1:
        yield {i: row for swap in same_plan for i, row in swap.items()}


def _swapped(rows: Sequence[Disclosure], i: int, j: int) -> Changes:
    """A trust measures its plan at the year's end, and the government may carry the figure of a year before."""
    one, other = rows[i], rows[j]
    is_later = one.measurement_date and other.measurement_date and one.measurement_date > other.measurement_date
    return {i: replace(one, role="repeat" if is_later else "prior"), j: replace(other, role="current")}


def _not_counted(row: Disclosure, kept: Sequence[Disclosure]) -> Disclosure | None:
    """The row as it must be if the statement leaves it out; None if nothing in it tells why that should be."""
    plan = _plan(row)
    twin = next((one for one in kept if _is_same_plan(row, one)), None)
    if twin:
        changed = replace(row, role="repeat", plan_name=twin.plan_name)
        if row.measurement_date == twin.measurement_date:
            changed.doubt(f"the statement of net position carries page {twin.page}'s figure for this plan instead")
        return changed
    if DEBTOR_IN_DOUBT in (row.reason or "") and row.measure == "share":
        changed = replace(row, owed_by="state", proportion=None)
        changed.trust(DEBTOR_IN_DOUBT)
        return changed
    is_piece = row.plan_type == "agent" and any((_plan(one), one.page) == (plan, row.page) for one in kept)
    is_whole = row.plan_type != "single_employer" and abs(row.current_usd) > sum(abs(one.current_usd) for one in kept)
    if row.measure == "net" and (is_piece or (is_whole and row.plan_type == "cost_sharing")):
        return replace(row, owed_by="employers")
    return None


def _is_same_plan(row: Disclosure, other: Disclosure) -> bool:
    if row.current_usd == other.current_usd:
        return True
    names = {one.plan_name.removesuffix(" (2)") for one in (row, other)}
    sizes = [one.liability_usd or 0 for one in (row, other)]
    is_alike = len(names) == 1 or (min(sizes) > 0.85 * max(sizes) and row.page != other.page)
    return is_alike and row.holder == other.holder and is_same_size(row, other)


def _plan(row: Disclosure) -> str:
    return row.plan_name.partition(":")[0]
