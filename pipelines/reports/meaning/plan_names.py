"""Which plan a table is about."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from pipelines.reports.meaning.context import Context, flat
from pipelines.reports.meaning.filer import title_case
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of
from pipelines.reports.text.pages import Report

_NOUNS = "Plan|System|Fund|Program|Trust Fund|Trust|Association|Allowance"
_NOUN = rf"(?:{_NOUNS}|{_NOUNS.upper()})\b"
_HAS_NOUN = re.compile(_NOUN)
_NAME = re.compile(
    rf"(?<![\w'])(?P<name>[A-Z][\w'&/-]* +(?:(?:[A-Z][\w'&/-]*|of|and|for|&) +){{0,10}}?{_NOUN}(?!')"
    r"(?: (?:of|OF) (?:the (?:State|City) of )?[A-Z]\w+(?: (?!The|Plan|PLAN)[A-Z]\w+)?(?=\W+(?:\(|[a-z]|$)))?)"
    r"""(?: *\((?:the |or )?["']?(?!OPEB|CONT)(?P<short>[A-Z][A-Za-z&/-]*[A-Z](?:-[A-Z][a-z]+)?)\b)?"""
)
_ABBREVIATION = re.compile(r"\b(?:Cal)?[A-Z]{2,7}(?:RS|RA|RF|P)\b|\b[A-Z]RS\b")
_OF_BENEFITS = re.compile(
    r"(?i)retire|pension|opeb|employ|health|insurance|benefit|annuity|medical|death|service award|separation"
)
_OF_OPEB = re.compile(r"(?i)opeb|post-?\s?(?:employment|retirement)|health|insurance|medical|death|retiree|welfare")
_OTHER_THINGS = re.compile(
    r"(?i)deferred|contribution|investment|mortality|social security|liabilit|changes|schedule|statement|expense"
    r"|savings|sensitivity|report|information|payable|fiduciary|supplemental retirement|optional|personal"
)
_OPENERS = re.compile(
    r"(?i)^(?:(?:the|an?|in|of|and|for|under|description|note|plans?|all|each|both|this|its|continued|administration"
    r"|discount|rate|state's|city's|district's|[a-z])\s+)+"
)
_DESCRIBED = re.compile(
    r"(?i)participates? in|contributes to|description|administer|provided (?:with|through)|members? of"
)
_PAID_BY_OTHERS = re.compile(r"[^.]{0,160}\b100 ?(?:%|percent) of the (?:\w+ )?contributions")
_FAINT = 0.05
_HALF_LIFE = 9000  # letters; about three pages


@dataclass(frozen=True)
class _Mention:
    position: int
    name: str
    short: str | None
    weight: float


def plan_name_of(
    report: Report,
    context: Context,
    benefit: str,
    qualifier: str,
    filer: str | None,
    *,
    is_pooled: bool,
    taken: Collection[str] = (),
) -> str:
    """The name that the note uses most, and nearest to the table; narrowed by the table's own word for it."""
    mentions = list(_mentions(context.text))
    shorts = {one.short: one.name for one in mentions if one.short}
    used = Counter(_ABBREVIATION.findall(context.section))
    for short in {short for short, count in used.most_common(2) if count > 2} | {*_ABBREVIATION.findall(qualifier)}:
        if short not in shorts and (name := _defined_elsewhere(report, short)):
            shorts[short] = name
    if _names_filer(qualifier, filer):
        qualifier = ""
    in_table = {word for label in context.labels for word in _ABBREVIATION.findall(label)} & shorts.keys()
    if not qualifier and len(in_table) == 1:
        qualifier = in_table.pop()
    if short := next((word for word in qualifier.split() if word in shorts), None):
        return flat(f"{shorts[short]} ({short}) {qualifier.replace(short, '', 1)}")
    if _HAS_NOUN.search(qualifier) and _OF_BENEFITS.search(qualifier):
        return qualifier
    scores = _scores(context, mentions, shorts, benefit, is_pooled)
    if not qualifier:  # a second table is seldom about the first one's plan
        scores = {name: score * (0.15 if _with_short(name, shorts) in taken else 1) for name, score in scores.items()}
    wanted = words_of(qualifier) - COMMON_WORDS
    if wanted and (fuller := [name for name in scores if wanted <= words_of(name) and _OF_BENEFITS.search(name)]):
        return _with_short(min(fuller, key=lambda name: (len(words_of(name) - COMMON_WORDS), -scores[name])), shorts)
    if is_pooled and max(scores.values(), default=0) < _FAINT:  # a share of a retirement system's own health plan
        scores = _scores(context, mentions, shorts, "pension", is_pooled)
    best, score = max(scores.items(), key=lambda pair: pair[1], default=("", 0.0))
    if score < _FAINT or (qualifier and score < 0.5 * sum(scores.values())):
        name = f"{filer or ''} {'OPEB' if benefit == 'opeb' else 'pension'} plan".strip()
    else:
        name = _with_short(best, shorts) + (" OPEB plan" if benefit == "opeb" and not _OF_OPEB.search(best) else "")
    return f"{name}: {qualifier}" if qualifier else name


def _names_filer(qualifier: str, filer: str | None) -> bool:
    if not (qualifier and filer) or _HAS_NOUN.search(qualifier):
        return False
    initials = "".join(word[0] for word in filer.split() if word[0].isupper())
    return qualifier == initials or (" " in qualifier and words_of(qualifier) - COMMON_WORDS <= words_of(filer))


def _scores(
    context: Context, mentions: list[_Mention], shorts: dict[str, str], benefit: str, is_pooled: bool
) -> dict[str, float]:
    if shorts:
        used = re.finditer(rf"\b(?:{'|'.join(map(re.escape, shorts))})\b", context.text)
        mentions = mentions + [_Mention(found.start(), shorts[found[0]], None, 1.0) for found in used]
    scores: dict[str, float] = {}
    for one in mentions:
        weight = one.weight * 0.5 ** ((len(context.text) - one.position) / _HALF_LIFE)
        in_section = one.position >= context.section_start
        if bool(_OF_OPEB.search(one.name)) != (benefit == "opeb"):
            # A retirement system may run an OPEB plan, and a health subsidy may count as a pension.
            weight *= (0.4 if benefit == "pension" else 0.12 * is_pooled) * in_section
        if one.position >= context.lead_start and not context.shares_lead:
            weight *= 12
        elif not in_section:
            weight *= 0.08 if benefit == "pension" or is_pooled else 0.004
        if weight:
            scores[one.name] = scores.get(one.name, 0) + weight
    return scores


def _with_short(name: str, shorts: dict[str, str]) -> str:
    return next((f"{name} ({short})" for short, full in shorts.items() if full == name), name)


def _defined_elsewhere(report: Report, short: str) -> str | None:
    for text in report.texts:
        if (end := text.find(f"{short})")) > 0 or (end := text.find(f'{short}")')) > 0:
            for one in _mentions(flat(text[max(0, end - 150) : end + len(short) + 1])):
                if one.short == short:
                    return one.name
    return None


def _mentions(text: str) -> Iterator[_Mention]:
    # A name may wrap within a sentence, but a title does not run on into the next line.
    joined = "".join(line + (" " if len(line) > 60 else "|") for line in text.replace("\t", " ").split("\n"))
    spellings: dict[frozenset[str], str] = {}
    for found in _NAME.finditer(joined):
        name = _OPENERS.sub("", flat(found["name"]))
        if not (_OF_BENEFITS.search(name) or re.fullmatch("[A-Z]{3,5} Plan", name)) or _OTHER_THINGS.search(name):
            continue
        if words_of(name) <= COMMON_WORDS and not found["short"]:
            continue
        before, after = joined[max(0, found.start() - 70) : found.start()], joined[found.end() : found.end() + 3]
        is_title = "|" in before[-6:] and "|" in after
        weight = 1.0 + 2 * bool(found["short"]) + 2 * is_title + 2 * bool(_DESCRIBED.search(before))
        if _PAID_BY_OTHERS.match(joined, found.end()):
            weight *= 0.3
        name = spellings.setdefault(words_of(name) - {"s"}, title_case(name))
        yield _Mention(found.start(), name, found["short"], weight)
