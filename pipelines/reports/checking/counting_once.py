"""Making each dollar count once: repeated tables, comparative years, sums, and a whole plan beside a share of it."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from pipelines.reports.checking.settling import counts, is_same_size
from pipelines.reports.disclosure import NO_RATE
from pipelines.reports.meaning.filer import title_case
from pipelines.reports.meaning.qualifiers import words_of
from pipelines.reports.meaning.triples import Triple
from pipelines.reports.text.numerals import DATE, YEAR

_MOST_PARTS = 12
_YEAR_LINE = re.compile(rf"(?im)^(?:[a-z ]{{0,25}}(?:{DATE}|20\d\d)):?\s*$")
_SHARE = re.compile("share|portion|allocat")
_PART = re.compile(r"\b(?:Component|COMPONENT|Plan|PLAN|Tier|TIER|Division) (?:I{1,3}|[1-4A-D])\b(?![.,%]?\d)")


def settle(triples: Sequence[Triple]) -> list[Triple]:
    """The triples without repeats, each with its role."""
    _pair_shares(triples)
    _mark_comparatives(triples)
    _mark_sums(triples)
    kept = _without_repeats(triples)
    _mark_trust_figures(kept)
    _tell_apart(kept)
    _forget_shared_proportions(kept)
    for one in triples:
        if twin := one.twin:
            row, plan = one.row, twin.row
            row.plan_name, row.measure, row.owed_by, row.role = plan.plan_name, plan.measure, plan.owed_by, plan.role
            row.measurement_date, row.report_year = plan.measurement_date, plan.report_year
            row.proportion, row.component_unit = plan.proportion, plan.component_unit
    return kept


def _near(one: Triple, other: Triple, pages: int = 1) -> bool:
    same_kind = (one.row.benefit, one.row.varies) == (other.row.benefit, other.row.varies)
    return one is not other and same_kind and abs(one.row.page - other.row.page) <= pages


def _pair_shares(triples: Sequence[Triple]) -> None:
    """A triple that is the same fraction of its neighbour at all three rates is a share of that plan."""
    for pair in pairwise(triples):
        share, whole = sorted(pair, key=lambda one: abs(one.row.swing))
        swing = whole.row.swing
        label, own = whole.context.printed.label.lower(), share.context.printed.label.lower()
        # "General Employees-City" under "General Employees".
        is_above = bool(label) and share.row.page == whole.row.page and whole.row.measure != "share"
        narrows = is_above and words_of(label) < words_of(own)
        if not (_near(share, whole) and swing and (narrows or share.row.measure == "share")):
            continue
        ratio = share.row.swing / swing
        slack = 2 * max(one.row.printed_unit_usd for one in pair) + 0.001 * abs(ratio * swing)
        in_step = all(
            abs(part - ratio * full) <= slack for part, full in zip(share.row.amounts, whole.row.amounts, strict=True)
        )
        says_whole = _SHARE.search(own) and label and not (_SHARE.search(label) or re.fullmatch(r"total\W*", label))
        is_part = narrows or (ratio < 0.6 and (says_whole or whole.row.liability_usd))
        if ratio > 0 and in_step and is_part and whole.row.owed_by != "state":
            share.row.measure, share.row.plan_type = "share", "cost_sharing"
            whole.row.measure, whole.row.owed_by, whole.row.proportion = "net", "employers", None
            whole.row.plan_type = whole.row.plan_type if narrows else "cost_sharing"
            share.row.proportion = share.row.proportion or round(ratio, 10)
            share.row.plan_funded_ratio = whole.row.plan_funded_ratio or share.row.plan_funded_ratio
            if whole.qualifier:
                share.row.plan_name, share.qualifier = whole.row.plan_name, whole.qualifier


def _year(one: Triple) -> tuple[int, int] | None:
    """The year that the table gives the triple, and how directly: 0 in its label, and most in its lead-in."""
    printed = one.context.printed
    last_sentence = one.context.lead[-120:] if one.context.shares_lead else one.context.lead
    # A year on a line of its own heads every table down to the next such line.
    over = _YEAR_LINE.findall(one.context.text, one.context.lead_start)[-1:]
    for rank, text in enumerate((printed.label, printed.heading, printed.title, *over, last_sentence)):
        years = set(map(int, YEAR.findall(text)))
        if len(years) == 1:
            return years.pop(), rank
    return None


def _mark_comparatives(triples: Sequence[Triple]) -> None:
    dates = {id(one): one.row.measurement_date for one in triples}
    for one in triples:
        for other in triples:
            same_plan = (one.qualifier, one.row.owed_by) == (other.qualifier, other.row.owed_by) and (
                one.row.plan_name == other.row.plan_name or one.context.shares_lead or other.context.shares_lead
            )
            # The second year's table need not name the plan again.
            is_namesake = (one.row.plan_name, one.row.owed_by) == (other.row.plan_name, other.row.owed_by)
            same_plan |= is_namesake and is_same_size(one.row, other.row)
            same_plan &= one.row.holder == other.row.holder
            if not same_plan or one.row.current_usd == other.row.current_usd or not _near(one, other, 10**6):
                continue
            lag = _lag(one, other) if _near(one, other) else 0
            if lag > 0:
                one.row.role, one.row.plan_name, one.qualifier = "prior", other.row.plan_name, other.qualifier
                if date := dates[id(other)]:
                    one.row.measurement_date = date.replace(
                        year=date.year - lag, day=min(date.day, 28) if date.month == 2 else date.day
                    )
            elif not _near(one, other, 12) and _in_older_report(one, other):
                one.row.role = "prior"


def _mark_trust_figures(triples: Sequence[Triple]) -> None:
    """A plan's trust reports it at the year's end (GASB 67, 74), and its employer may carry it as of a year before."""
    own = [one.row for one in triples if counts(one.row) and one.row.assets_usd and one.row.measurement_date]
    for row, other in permutations(own, 2):
        lag = (row.measurement_date or dt.date.min) - (other.measurement_date or dt.date.min)
        sizes = [(one.liability_usd or 0, one.assets_usd or 0) for one in (row, other)]
        is_alike = is_same_size(row, other) and all(min(pair) > 0.6 * max(pair) for pair in zip(*sizes, strict=True))
        is_one_plan = (row.plan_name, row.benefit, row.holder) == (other.plan_name, other.benefit, other.holder)
        if is_one_plan and is_alike and 0 < lag.days <= 366 and other.role == "current":
            row.role = "repeat"


def _lag(one: Triple, other: Triple) -> int:
    """By how many years `one` is the older."""
    own, others = _year(one), _year(other)
    if own and others and own[0] != others[0]:
        return others[0] - own[0] if abs(others[0] - own[0]) <= 9 else 0
    prior = re.compile(r"(?i)(?:prior|previous|last) (?:fiscal )?(?:year|measurement)")
    if prior.search(one.context.own_words) and not prior.search(other.context.own_words):
        return 1
    # "At June 30, 2022 and 2021", over two tables that name no year.
    follows = (one.row.page, one.context.printed.position, one.context.printed.group) > (
        other.row.page, other.context.printed.position, other.context.printed.group
    )  # fmt: skip
    under_one_lead = one.context.shares_lead or one.context.printed.table == other.context.printed.table
    return int(follows and under_one_lead and own == others and len(set(YEAR.findall(other.context.lead))) > 1)


def _in_older_report(one: Triple, other: Triple) -> bool:
    """Two years' statements may be bound into one file."""
    a, b = one.row, other.row
    if not (a.report_year and b.report_year and a.measurement_date and b.measurement_date) or a.measure != b.measure:
        return False
    return a.plan_name == b.plan_name and a.report_year < b.report_year and a.measurement_date < b.measurement_date


def _mark_sums(triples: Sequence[Triple]) -> None:
    for one in triples:
        swing = abs(one.row.swing)
        others = [
            other
            for other in triples
            if _near(one, other) and other.row.role == one.row.role and abs(other.row.swing) < swing
        ]
        others = sorted(others, key=lambda other: abs(triples.index(other) - triples.index(one)))
        same_table = [other for other in others if other.context.printed.table == one.context.printed.table]
        few = others[:_MOST_PARTS]
        groups = (group for size in range(2, len(few) + 1) for group in combinations(few, size))
        slack = 2 * one.row.printed_unit_usd
        for parts in (same_table, *groups):
            if len(parts) > 1 and all(
                abs(sum(part.row.amounts[i] for part in parts) - one.row.amounts[i]) <= slack for i in range(3)
            ):
                _mark_sum(one, parts)
                break


def _mark_sum(total: Triple, parts: Sequence[Triple]) -> None:
    if total.row.role == "current":
        total.row.role = "sum"
    total.row.plan_name = " + ".join(dict.fromkeys(part.row.plan_name for part in parts))
    if all(part.row.measure == "share" for part in parts):
        total.row.measure = "share"
    for part in parts:
        if part.row.plan_funded_ratio is None and all(other.row.liability_usd is None for other in parts):
            part.row.plan_funded_ratio = total.row.plan_funded_ratio
    if total.row.discount_rate is None and total.row.reason == NO_RATE:
        total.row.status, total.row.reason = "ok", None


def _without_repeats(triples: Sequence[Triple]) -> list[Triple]:
    """Of a table printed twice, the copy in the notes says more than the one in a summary or a schedule."""

    def merit(one: Triple) -> tuple[bool, ...]:
        row = one.row
        return row.status == "ok", row.role != "prior", not one.context.is_schedule_total, not row.date_estimated

    kept: list[Triple] = []
    for one in sorted(
        triples, key=lambda one: (merit(one), one.row.page, bool(one.context.printed.label)), reverse=True
    ):
        if not any(_is_repeat(one, other) for other in kept):
            for other in kept:
                same = (
                    _near(one, other, 10**6) and one.row.current_usd == other.row.current_usd and one.row.status == "ok"
                )
                if same and one.row.discount_rate == other.row.discount_rate:
                    one.row.doubt(f"page {other.row.page} prints the same liability with other amounts beside it")
            kept.append(one)
    return [one for one in triples if any(one is other for other in kept)]


def _is_repeat(one: Triple, other: Triple) -> bool:
    if one.row.varies != other.row.varies:
        return False
    if one.context.printed.values == other.context.printed.values:
        return True
    slack = max(one.row.printed_unit_usd, other.row.printed_unit_usd)
    return all(abs(a - b) <= slack for a, b in zip(one.row.amounts, other.row.amounts, strict=True))


def _forget_shared_proportions(triples: Sequence[Triple]) -> None:
    """Two different shares of one kind of plan cannot both be the proportion that the note gave once."""
    shares = [one for one in triples if one.row.proportion and one.row.role != "sum" and not one.twin]
    for one, other in combinations(shares, 2):
        if _near(one, other) and one.row.proportion == other.row.proportion:
            for row in [row for row in (one.row, other.row) if row.role == "prior"] or (one.row, other.row):
                row.proportion = None


def _tell_apart(triples: Sequence[Triple]) -> None:
    """Two plans that the note gives one name keep a name each."""
    namesakes: dict[tuple[object, ...], list[Triple]] = defaultdict(list)
    for one in triples:
        row = one.row
        namesakes[row.plan_name, row.benefit, row.varies, row.owed_by, row.role, row.measurement_date].append(one)
    for group in (group for group in namesakes.values() if len(group) > 1):
        parts = [title_case(("", *_PART.findall(one.context.section))[-1]) for one in group]
        for number, (one, part) in enumerate(zip(group, parts, strict=True), 1):
            if all(parts) and len(set(parts)) == len(parts):
                one.row.plan_name += f": {part}"
            elif number > 1:
                one.row.plan_name += f" ({number})"
