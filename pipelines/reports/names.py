"""Which plan a table is about."""

import re
from collections import Counter
from functools import lru_cache

from pipelines.reports.context import Context, flat
from pipelines.reports.filer import title_case
from pipelines.reports.numerals import DATES, YEAR

_WORD = r"(?:[A-Z][\w'&/-]*|of|and|for|&|OF|AND)"
_NAME = re.compile(
    rf"(?<![\w'])(?P<name>[A-Z][\w'&/-]*\s(?:{_WORD}\s){{0,10}}?"
    r"(?:Plan|System|Fund|Program|Trust|Association|PLAN|SYSTEM|FUND|PROGRAM|TRUST|ASSOCIATION)\b(?!')"
    r"(?: (?:Plan|Fund|PLAN|FUND)\b)?(?: (?:of|OF) (?:the State of )?[A-Z]\w+(?: (?!The|Plan|PLAN)[A-Z]\w+)?(?=\W+(?:\(|[a-z]|$)))?)"
    r"""(?:\s?\((?:the |or )?["']?(?P<short>[A-Z][A-Za-z&/-]*[A-Z])\b)?""",
    re.MULTILINE,
)
_ENDS = re.compile(r"Plan|System|Fund|Program|Trust|Association|PLAN|SYSTEM|FUND|PROGRAM|TRUST")
_OF_BENEFITS = re.compile(
    r"(?i)retire|pension|opeb|post-?employment|health|insurance|benefit|annuity|medical|death|service award|employees"
)
_OF_OPEB = re.compile(r"(?i)opeb|post-?\s?(?:employment|retirement)|health|insurance|medical|death|retiree|retired")
_OTHER_THINGS = re.compile(
    r"(?i)deferred|contribution|investment|mortality|social security|liabilit|changes|schedule|statement|expense|savings|sensitivity|report|information|payable|fiduciary"
)
_OPENERS = re.compile(
    r"(?i)^(?:(?:the|a|an|in|of|and|for|under|description|general|note|plans?|all|each|both|this|its|continued|administration)\s+|[A-Z]\s)+"
)
_COMMON = frozenset(
    "a an and of the for to in as at on by with less net total pension pensions opeb liability liabilities asset assets plan plans system "
    "fund program trust retirement benefit benefits defined other post employment postemployment post-employment proportionate "
    "proportional proportion share collective employer allocation percentage percent current discount rate rates trend healthcare "
    "health care cost single decrease increase sensitivity changes change dollars amounts thousands millions expressed year years "
    "ended ending fiscal measurement date continued note notes financial statements basic balance npl nol tol tpl assumption analysis "
    "position fiduciary valuation baseline point lower higher minus plus unfunded funded surplus excess end table impact using "
    "prior previous resulting amount effect medical s".split()
)
_POSSESSIVE = re.compile(r"(?i)^(?:[\w.]+ ){0,3}?[\w.]+'s?(?= (?:net|total|proportion|share))")
_HOLDERS = re.compile(
    r"(?i)(?:school )?(?:city|town|township|village|county|district|employer|plan|system|authority|board|fund|college|university|borough|school|academy)'s?$"
)
_DESCRIBED = re.compile(
    r"(?i)participates? in|contributes to|description|administer|provided (?:with|through)|members? of"
)


def qualifier_of(context: Context) -> str:
    """What the table itself calls the triple, without the words that every such table has."""
    printed = context.printed
    titles = [
        line
        for line in reversed(printed.title.split("\n"))
        if len(line) < 70 and not re.search(r"(?i)\bnotes?\b|continued|sensitiv|:$", line)
    ]
    over = [
        line
        for line in printed.heading.split("\n")[:2]
        if not re.search(r"(?i)%|crease|rate|sensitiv|current|trend", line)
    ]
    for text in (printed.label, *over, *titles[:2]):
        if own := _distinctive(text):
            return own
    return ""


def _distinctive(text: str) -> str:
    text = YEAR.sub("", DATES.sub("", flat(text)))
    text = re.sub(r"\(?[\d.]+ ?%\)?|\(\w\)|[*$:]|\(?\$?000'?s?\)?", " ", text).strip()
    if (holder := _POSSESSIVE.match(text)) and _HOLDERS.match(holder[0]):
        text = text[holder.end() :]
    words = text.split()
    own = [
        i
        for i, word in enumerate(words)
        if (parts := _keys(word)) and not parts <= _COMMON and not word.strip("().-").isdigit()
    ]
    if not own or not any(words[i].lstrip("(")[:1].isupper() for i in own):
        return ""
    end = own[-1] + 1
    while end < len(words) and re.match(
        r"(?i)(?:retirement|pension|opeb|benefits?|plan|system|fund|program|trust|[\d/]+)$", words[end]
    ):
        if end + 1 < len(words) and re.match(r"(?i)\(?(?:liab|asset)", words[end + 1]):
            break
        end += 1
    return title_case_words(" ".join(words[own[0] : end]).strip(" -,").removesuffix("'s"))


def title_case_words(name: str) -> str:
    return title_case(name) if len(name) > 14 and " " in name else name


def _keys(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[a-z]+|\d+", text.lower()))


def plan_name_of(context: Context, benefit: str, qualifier: str, filer: str | None) -> str:
    """The name that the note uses most, and nearest to the table; narrowed by the table's own word for it."""
    mentions = _mentions(context.text)
    shorts = {short: name for _, name, short, _ in mentions if short}
    if qualifier and filer and _keys(qualifier) - _COMMON <= _keys(filer) and not _ENDS.search(qualifier):
        qualifier = qualifier if len(qualifier.split()) == 1 and qualifier.lower() == "state" else ""
    first, _, rest = qualifier.partition(" ")
    if first in shorts:
        return f"{shorts[first]} ({first}) {rest}".strip()
    if _ENDS.search(qualifier) and _OF_BENEFITS.search(qualifier):
        return qualifier
    scores: Counter[str] = Counter()
    places = [(position, name, weight) for position, name, _, weight in mentions]
    if shorts:
        used = re.finditer(rf"\b(?:{'|'.join(map(re.escape, shorts))})\b", context.text)
        places += [(found.start(), shorts[found[0]], 1.0) for found in used]
    for position, name, weight in places:
        fits = bool(_OF_OPEB.search(name)) == (benefit == "opeb")
        if not fits and benefit == "pension":
            continue
        weight *= (1 if fits else 0.3) * (0.5 ** ((len(context.text) - position) / 9000))
        in_lead = position >= context.lead_start and not context.shares_lead
        scores[name] += weight * (12 if in_lead else 1 if position >= context.section_start else 0.08 if fits else 0)
    ranked = [name for name, score in scores.most_common() if score > 0]
    wanted = _keys(qualifier) - _COMMON
    if wanted and (full := next((name for name in ranked if wanted <= _keys(name)), None)):
        return _with_short(full, shorts)
    if not ranked or (qualifier and scores[ranked[0]] < 0.5 * sum(scores.values())):
        own = f"{filer or ''} {'OPEB' if benefit == 'opeb' else 'pension'} plan".strip()
        return f"{own}: {qualifier}" if qualifier else own
    name = _with_short(ranked[0], shorts)
    if benefit == "opeb" and not _OF_OPEB.search(name):
        name += " OPEB plan"
    return f"{name}: {qualifier}" if qualifier else name


def _with_short(name: str, shorts: dict[str, str]) -> str:
    return next((f"{name} ({short})" for short, full in shorts.items() if full == name), name)


@lru_cache(maxsize=8)
def _mentions(text: str) -> list[tuple[int, str, str | None, float]]:
    """Each plan name in the text: its position, the name, its abbreviation and how much the mention counts."""
    # A name may wrap within a sentence, but a title does not run on into the next line.
    joined = (
        re.sub(r"(?m)^(.{60,}\S) ?\n", lambda line: line[0][:-1] + " ", text.replace("\t", " "))
        .replace("\n", "|")
        .replace("  ", " ~")
        .replace("~", "")
    )
    stretch = len(text) / max(len(joined), 1)
    mentions, spellings = [], {}
    for found in _NAME.finditer(joined):
        name = title_case(_OPENERS.sub("", found["name"]))
        if not _OF_BENEFITS.search(name) or _OTHER_THINGS.search(name) or not _keys(name) - _COMMON:
            continue
        before, after = joined[max(0, found.start() - 70) : found.start()], joined[found.end() : found.end() + 3]
        is_title = "|" in before[-6:] and "|" in after
        weight = 1.0 + 2 * bool(found["short"]) + 2 * is_title + 2 * bool(_DESCRIBED.search(before))
        name = spellings.setdefault(_keys(name) - {"s"}, name)
        mentions.append((round(found.start() * stretch), name, found["short"], weight))
    return mentions
