"""Which plan a table is about."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.mentions import (
    ABBREVIATION,
    HAS_NOUN,
    OF_BENEFITS,
    OF_OPEB,
    Mention,
    abbreviates,
    defined_elsewhere,
    mentions_in,
)
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report

_FAINT = 0.05
_HALF_LIFE = 9000  # letters; about three pages
_OUTSIDE_BODY = re.compile(r"(?:System|Association|Trust|Trust Fund)(?: of .*)?$")
_PLAIN_WORDS = words_of("employees employee employers retiree retirees retired public insurance postretirement welfare")


@dataclass(frozen=True)
class Sought:
    """What is known of the plan before it has a name."""

    benefit: str
    qualifier: str
    """The table's own word for it."""
    filer: str | None
    holder: str | None = None
    is_pooled: bool = False
    is_own: bool = False
    """Whether the government is its only employer."""
    is_plans_report: bool = False
    state: str | None = None
    """The state that pays for it, if one does."""

    @property
    def plain_name(self) -> str:
        """True, though it says little. A plan of many employers is not named for one of them."""
        if self.is_plans_report and self.filer and (self.benefit == "pension" or OF_OPEB.search(self.filer)):
            return self.filer
        owner = self.state or ("Cost-sharing" if self.is_pooled else self.holder or self.filer or "")
        return f"{owner} {'OPEB' if self.benefit == 'opeb' else 'pension'} plan".strip()


def plan_name_of(report: Report, context: Context, sought: Sought, taken: Collection[str] = ()) -> str:
    """`taken` are the names of the tables just before this one."""
    name = _name(report, context, sought, taken)
    is_told = not sought.holder or sought.holder.split()[-1] in name
    return name if is_told else f"{name} ({sought.holder})"


def as_component_unit(name: str, unit: str) -> str:
    name = name.removesuffix(" (2)").removesuffix(f" ({unit})")
    is_told = unit.split()[-1] in name or unit.lower() == "component unit"
    return f"{name} (component unit)" if is_told else f"{name} ({unit}, a component unit)"


def _name(report: Report, context: Context, sought: Sought, taken: Collection[str]) -> str:
    """The name that the note uses most, and nearest to the table; narrowed by the table's own word for it."""
    mentions = list(mentions_in(context.text))
    qualifier = "" if _names_debtor(sought) else sought.qualifier
    shorts = _abbreviations(report, context, mentions, qualifier)
    in_table = {word for label in context.labels for word in ABBREVIATION.findall(label)} & shorts.keys()
    if not qualifier and len(in_table) == 1:
        qualifier = in_table.pop()
    if short := next((word for word in qualifier.split() if word in shorts), None):
        rest = qualifier.replace(short, "", 1)
        name = flat(
            f"{shorts[short]} ({short}) {'' if words_of(rest) <= COMMON_WORDS | words_of(shorts[short]) else rest}"
        )
        return _of_benefit(name, sought)
    if HAS_NOUN.search(qualifier) and OF_BENEFITS.search(qualifier):
        return qualifier
    scores = _scores(report, context, mentions, shorts, sought, sought.benefit)
    if not qualifier:  # a second table is seldom about the first one's plan
        scores = {name: score * (0.15 if _with_short(name, shorts) in taken else 1) for name, score in scores.items()}
    wanted = words_of(qualifier) - COMMON_WORDS
    if wanted and (fuller := [name for name in scores if wanted <= words_of(name) and OF_BENEFITS.search(name)]):
        return _with_short(min(fuller, key=lambda name: (len(words_of(name) - COMMON_WORDS), -scores[name])), shorts)
    if sought.is_pooled and not sought.state and max(scores.values(), default=0) < _FAINT:
        scores = _scores(report, context, mentions, shorts, sought, "pension")  # a retirement system's health plan
    best, score = max(scores.items(), key=lambda pair: pair[1], default=("", 0.0))
    # A label that narrows no name of the government's own is a plan of its own, such as a stipend.
    is_apart = sought.is_own and sought.benefit == "pension" and not _is_local(best, sought, mentions)
    if score < _FAINT or (qualifier and (is_apart or score < 0.5 * sum(scores.values()))):
        name = sought.plain_name
    else:
        name = _of_benefit(_with_short(best, shorts), sought)
    initials = "".join(word[0] for word in name.split()).lower()
    says_more = not all(len(word) > 2 and initials.startswith(word) for word in wanted or [""])
    return f"{name}: {qualifier}" if qualifier and says_more else name


def _is_local(name: str, sought: Sought, mentions: list[Mention]) -> bool:
    is_described = any(one.name == name and one.plan_type == "single_employer" for one in mentions)
    return is_described or bool(words_of(name) & words_of(sought.filer or "") - COMMON_WORDS - _PLAIN_WORDS)


def _of_benefit(name: str, sought: Sought) -> str:
    return f"{name} OPEB plan" if sought.benefit == "opeb" and not OF_OPEB.search(name) else name


def _abbreviations(report: Report, context: Context, mentions: list[Mention], qualifier: str) -> dict[str, str]:
    shorts = {one.short: one.name for one in mentions if one.short}
    used = Counter(ABBREVIATION.findall(context.section))
    wanted = {short for short, count in used.most_common(2) if count > 2} | {*re.findall(r"\b[A-Z]{3,7}\b", qualifier)}
    fitting = {short for short, name in shorts.items() if abbreviates(short, name)}
    for short in sorted((wanted | {*ABBREVIATION.findall(qualifier)}) - fitting):
        if (name := defined_elsewhere(report, short)) and (short not in shorts or abbreviates(short, name)):
            shorts[short] = name
    return shorts


def _names_debtor(sought: Sought) -> bool:
    qualifier, filer = sought.qualifier, sought.filer
    if not (qualifier and filer) or HAS_NOUN.search(qualifier):
        return False
    initials = "".join(word[0] for word in filer.split() if word[0].isupper())
    own = words_of(qualifier) - COMMON_WORDS
    return (
        qualifier in (initials, *re.findall("^(?:City|Town|Village|County)(?= of )", filer))
        or (" " in qualifier and own <= words_of(filer))
        or own <= words_of(sought.holder or "")
    )


def _scores(
    report: Report, context: Context, mentions: list[Mention], shorts: dict[str, str], sought: Sought, benefit: str
) -> dict[str, float]:
    fits = _fits(report, context, mentions, shorts, sought)
    if shorts:
        used = re.finditer(rf"\b(?:{'|'.join(map(re.escape, shorts))})\b", context.text)
        mentions = mentions + [Mention(found.start(), shorts[found[0]], None, 1.0) for found in used]
    scores: dict[str, float] = {}
    for one in mentions:
        weight = fits[one.name] * one.weight * 0.5 ** ((len(context.text) - one.position) / _HALF_LIFE)
        in_section = one.position >= context.section_start
        if bool(OF_OPEB.search(one.name)) != (benefit == "opeb"):
            # A retirement system may run an OPEB plan, and a health subsidy may count as a pension.
            weight *= (0.4 if benefit == "pension" else 0.12 * (sought.is_pooled and not sought.state)) * in_section
        if one.position >= context.lead_start and not context.shares_lead:
            weight *= 12
        elif not in_section:
            is_unlikely = (benefit == "opeb" and not sought.is_pooled) or (sought.is_own and sought.qualifier)
            weight *= 0.001 if is_unlikely else 0.08
        if weight:
            scores[one.name] = scores.get(one.name, 0) + weight
    return scores


def _fits(
    report: Report, context: Context, mentions: list[Mention], shorts: dict[str, str], sought: Sought
) -> dict[str, float]:
    """How far each name agrees with the kind of plan, and with the title of the schedule that prints the amount."""
    pages = [page for page in report.pages_with_amount(context.printed.middle) if page > context.printed.page + 2]
    titles = [flat(report.lowered[page]) for page in pages if "payroll" in report.lowered[page]]
    debtor = words_of(f"{sought.filer or ''} {sought.holder or ''}") | COMMON_WORDS | _PLAIN_WORDS
    fits = {}
    for name in {*shorts.values(), *(one.name for one in mentions)}:
        own = [one for one in mentions if one.name == name]
        types = {one.plan_type for one in own} - {None}
        is_others = not words_of(name) <= debtor
        is_run_by = any(one.is_administrator for one in own) or bool(_OUTSIDE_BODY.search(name))
        if (sought.is_own and types == {"cost_sharing"}) or (sought.is_pooled and types == {"single_employer"}):
            fits[name] = 0.001
        elif sought.benefit == "opeb" and not (sought.is_pooled or sought.is_plans_report) and is_others and is_run_by:
            fits[name] = 0.0  # the trust that holds the plan's assets, or the insurer of its members
        elif sought.is_plans_report and name.lower() in (sought.filer or "").lower():
            fits[name] = 1.0 if sought.qualifier else 4.0
        else:
            fits[name] = 3.0 if any(name.lower() in title for title in titles) else 1.0
    return fits


def _with_short(name: str, shorts: dict[str, str]) -> str:
    return next((f"{name} ({short})" for short, full in shorts.items() if full == name), name)
