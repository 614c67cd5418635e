"""The plans that a text names, and how firmly."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.reports.meaning.filer import title_case
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of
from pipelines.reports.meaning.wording import types_in
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report

_NOUNS = "Plan|System|Fund|Program|Trust Fund|Trust|Association|Allowance|Subsidy|Account"
_NOUN = rf"(?:{_NOUNS}|{_NOUNS.upper()}|(?<=Retirement )Board(?= \([A-Z]{{3}}))\b"
HAS_NOUN = re.compile(_NOUN)
_NAME = re.compile(
    rf"(?<![\w'])(?P<name>[A-Z][\w'&/-]* +(?:(?:[A-Z][\w'&/-]*|of|and|for|&) +){{0,10}}?{_NOUN}(?!'| (?:{_NOUNS})\b)"
    r"(?: for(?: [A-Z][\w']+){1,5}(?= *\(|,| is ))?"
    r"(?: (?:of|OF) (?:the (?:State|City) of )?[A-Z]\w+(?: (?!The|Plan|PLAN)[A-Z]\w+)?(?=\W+(?:\(|[a-z]|$)))?)"
    r"""(?: *\((?:the |or )?["']?(?!OPEB|CONT)(?P<short>[A-Z][A-Za-z&/-]*[A-Z](?:-[A-Z][a-z]+)?)\b)?"""
)
ABBREVIATION = re.compile(r"\b(?:[A-Z][a-z]{2})?[A-Z]{2,7}(?:RS|RA|RF|P)\b|\b[A-Z]RS\b")
OF_BENEFITS = re.compile(
    r"(?i)retire|pension|opeb|employ|health|insurance|benefit|annuity|medical|death|service award|separation"
)
OF_OPEB = re.compile(r"(?i)opeb|post-?\s?(?:employment|retirement)|health|insurance|medical|death|retiree|welfare")
_OTHER_THINGS = re.compile(
    r"(?i)deferred|contribution|investment|mortality|social security|liabilit|changes|schedule|statement|expense"
    r"|savings|reimbursement acc|sensitivity|report"
    r"|information|payable|fiduciary|supplemental retirement|optional|personal"
)
_OPENERS = re.compile(
    r"(?i)^(?:(?:the|an?|in|of|and|for|under|description|note|plans?|all|each|both|this|its|continued|administration"
    r"|discount|rate|state's|city's|district's|[a-z])\s+)+"
)
_DESCRIBED = re.compile(
    r"(?i)participates? in|contributes to|description|administer|provided (?:with|through)|members? of"
)
_PAID_BY_OTHERS = re.compile(r"[^.]{0,160}\b100 ?(?:%|percent) of the (?:\w+ )?contributions")
_DEFINED = re.compile(r"""[^.;|]{0,30}?(?:,|\bis|\bare) (?:an? |the )?([^.;|]{0,60})""")
_ALIAS = re.compile(rf""" *\((?:the )?"?((?:[A-Z][\w']* )+{_NOUN})"?\)""")
_RUN_BY = re.compile(r"(?i)(?:administered|managed|held|invested) (?:by|in) (?:the )?$|those used")


@dataclass(frozen=True)
class Mention:
    position: int
    name: str
    short: str | None
    weight: float
    plan_type: str | None = None
    """Where the sentence goes on to say what kind of plan it is."""
    is_administrator: bool = False


def mentions_in(text: str) -> Iterator[Mention]:
    # A name may wrap within a sentence, but a title does not run on into the next line.
    lines = _once_each(text.replace("\t", " ").split("\n"))
    joined = "".join(line + (" " if len(line) > 60 else "|") for line in lines)
    spellings: dict[frozenset[str], str] = {}
    aliases: dict[str, str] = {}
    for found in _NAME.finditer(joined):
        name = _OPENERS.sub("", flat(found["name"]))
        before, after = joined[max(0, found.start() - 70) : found.start()], joined[found.end() : found.end() + 130]
        if not _is_name(name, after) or (words_of(name) <= COMMON_WORDS and not found["short"]):
            continue
        is_title = "|" in before[-6:] and "|" in after[:3]
        defined = _DEFINED.match(after)
        types = types_in(defined[1].lower()) if defined else []
        weight = 1.0 + 2 * bool(found["short"]) + 2 * is_title + 2 * bool(_DESCRIBED.search(before)) + 4 * bool(types)
        if _PAID_BY_OTHERS.match(joined, found.end()):
            weight *= 0.3
        name = aliases.get(name) or spellings.setdefault(words_of(name) - {"s"}, title_case(name))
        if (alias := _ALIAS.match(after)) and len(alias[1]) < len(name):
            aliases[alias[1]] = name
        plan_type = types[0] if len(types) == 1 else None
        yield Mention(found.start(), name, found["short"], weight, plan_type, bool(_RUN_BY.search(before)))


def defined_elsewhere(report: Report, short: str) -> str | None:
    """The first name that the report gives this abbreviation; or a later one, if its initials fit better."""
    first = None
    for text in report.texts:
        if (end := text.find(f"{short})")) > 0 or (end := text.find(f'{short}")')) > 0:
            for one in mentions_in(flat(text[max(0, end - 150) : end + len(short) + 1])):
                if one.short == short and abbreviates(short, one.name):
                    return one.name
                first = first or (one.name if one.short == short else None)
    return first


def abbreviates(short: str, name: str) -> bool:
    return short[-1] in {word[0] for word in name.split()[1:]}


def _is_name(name: str, after: str) -> bool:
    """The headings of a table's columns, read in a row, repeat their words or end in a total."""
    words = [word for word in name.lower().split() if word not in ("of", "and", "for", "the", "&", "state", "benefit")]
    if len(set(words)) < len(words) - ("retire" in name.lower()) or re.match(r" +(?:Totals?|(?:\w+ )?Act)\b", after):
        return False
    return bool(OF_BENEFITS.search(name) or re.fullmatch("[A-Z]{3,5} Plan", name)) and not _OTHER_THINGS.search(name)


def _once_each(lines: list[str]) -> list[str]:
    """A heading that every page repeats is one mention. Lines keep their lengths."""
    keys = [re.sub(r"(?i)\W*cont(?:inue|')d\W*", "", line).strip() for line in lines]
    last = {key: index for index, key in enumerate(keys)}
    return [
        line if last[key] == index else " " * len(line)
        for index, (line, key) in enumerate(zip(lines, keys, strict=True))
    ]
