"""What a table itself calls a triple: "Safety", "Judges" or an abbreviation."""

import re

from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.filer import title_case
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import DATES, YEAR

_IN_EVERY_TABLE = """
    a an and of the for to in as at on by with less net total pension pensions opeb liability liabilities asset assets
    plan plans system fund program trust retirement benefit benefits defined other post employment postemployment
    proportionate proportional proportion share collective employer employers allocation percentage percent current
    discount rate rates trend trends healthcare health care cost single decrease increase sensitivity changes change
    dollars amounts thousands millions expressed year years ended ending fiscal measurement date continued note notes
    financial statements basic balance npl nol tol tpl assumption analysis position fiduciary valuation baseline point
    lower higher minus plus unfunded funded surplus excess end table impact using prior previous resulting amount
    effect medical s fy march june july august september december obligation reported description calculated
    different npa noa nopeb
"""
COMMON_WORDS = frozenset(_IN_EVERY_TABLE.split())
_HOLDER = re.compile(
    r"(?i)(?:the )?(?:school |reporting )?(?:city|town|township|village|county|district|employer|plan|system|authority"
    r"|board|fund|college|university|borough|school|academy|unit|entity|commission|agency|government)(?:'s|s')"
)
_PART_OF_NAME = re.compile(r"(?i)(?:retirement|pension|opeb|benefits?|plan|system|fund|program|trust|[\d/]+)$")
_NOT_A_TITLE = re.compile(r"(?i)\bnotes?\b|continued|sensitiv|^\W*\d+\W*$")
_NOT_IN_A_NAME = re.compile(
    r"(?i)proportionate|liabilit|continued|\bnotes? (?:to|on)|\b(?:is|are|was|were|would|that|which)\b|(?:de|in)crease"
)
_LONGEST_NAME = 12
_HEADS_COLUMNS = re.compile(r"(?i)%|crease|rate|sensitiv|current|trend")


def qualifier_of(context: Context) -> str:
    printed = context.printed
    over = [line for line in printed.heading.split("\n")[:2] if not _HEADS_COLUMNS.search(line)]
    titles = [line for line in reversed(printed.title.split("\n")) if len(line) < 80 and not _NOT_A_TITLE.search(line)]
    return next(filter(None, map(_distinctive, (printed.label, _group_label(context), *over, *titles[:2]))), "")


def _group_label(context: Context) -> str:
    """A plan's name may head several rows, and is then read as part of the first one's label."""
    own = context.printed.label
    first = next((label for label in reversed(context.labels_above) if _distinctive(label)), "")
    rest = words_of(first) - words_of(_distinctive(first))
    is_another_row = "liability" in rest & words_of(own) and (rest ^ words_of(own)) & {"total", "opeb"}
    return first if is_another_row and not own.lower().startswith("total") else ""


def plans_in_table(context: Context) -> list[str]:
    return sorted({name for label in context.labels if (name := _distinctive(label))})


def words_of(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[a-z]+|\d+", text.lower()))


def _distinctive(text: str) -> str:
    """The text from its first word that not every table has, to its last."""
    text = YEAR.sub("", DATES.sub("", flat(text)))
    text = re.sub(r"(?i)(?:discretely presented )?component unit\W*|primary government|all employers", "", text)
    text = re.sub(r"(?i)\(?[\d.]+ ?%\)?|\(\w\)|[*$:]|\(?\$?(?:1,)?000'?s?\)?|(?:june|december) 3[01]", " ", text)
    words = _HOLDER.sub(" ", text).split()
    own = [i for i, word in enumerate(words) if re.search("[A-Za-z]", word) and not words_of(word) <= COMMON_WORDS]
    if not any(words[i].lstrip("(")[:1].isupper() for i in own):
        return ""
    end = own[-1] + 1
    while end < len(words) and _PART_OF_NAME.match(words[end]):
        if end + 1 < len(words) and re.match(r"(?i)\(?(?:liab|asset)", words[end + 1]):
            break
        end += 1
    name = " ".join(words[own[0] : end]).strip(" -,").removesuffix("'s")
    # A name holds no sentence and no caption; but an abbreviation among them is the plan's.
    if _NOT_IN_A_NAME.search(name) or len(name.split()) > _LONGEST_NAME:
        shorts = [
            word for word in re.findall(r"\b(?:[A-Z][a-z]{2})?[A-Z]{3,7}\b", name) if word.lower() not in COMMON_WORDS
        ]
        return shorts[0] if len(shorts) == 1 else ""
    return title_case(name) if len(name) > 14 else name
