"""Whose liability a table gives, where that is a body within the government: its utility, college or library."""

import re
from collections import Counter

from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.filer import title_case
from pipelines.reports.text.lines import flat
from pipelines.reports.text.pages import Report

_BODIES = (
    "District|Authority|Board|Commission|Agency|Utility|Utilities|Library|College|University|Hospital|Airport|Corporation"
    "|Department|School|Schools|Academy|Center"
)
_GOVERNMENTS = "City|Town|Township|Village|Borough|County|Parish|State|Commonwealth|Government|System|Fund"
_NAME = r"(?:[A-Z][\w.&'-]* (?:and |& |of )?){0,6}?"
_OWNS = re.compile(
    rf"\b(?P<first>{_NAME}(?:{_BODIES}|Board of Education))'s? (?i:proportion|net |total )"
    rf"|(?i:liability|asset)\)? of the (?P<second>{_NAME}(?:{_BODIES}|Board of Education))\b(?!')"
    rf"|^(?P<third>{_NAME}(?:{_BODIES})) (?:[-:] |Plan$)"
)
_LABELLED_UNIT = re.compile(rf"(?i:component unit)\W+({_NAME}(?:School Board|Board of Education|{_BODIES}))\b")
_CALLED = re.compile(rf"\b[Tt]he (?:[A-Z]\w+ )?({_BODIES}|{_GOVERNMENTS})'s")
_LEADING = re.compile(
    rf"(?i)^(?:.*\b(?:the|sensitivity|note \w+|for)\s+|(?:[a-z]\.|(?:{_GOVERNMENTS}) and|and|of)\s+)+"
)
_PAGES_OF_NOTES = 40


def holder_of(report: Report, context: Context, filer: str | None) -> str | None:
    """None for the government itself, by whatever word its notes call it."""
    label = flat(context.printed.label)
    if unit := _LABELLED_UNIT.search(label):
        return title_case(unit[1])
    if re.match(rf"(?:Primary Government|(?:{_GOVERNMENTS}))(?:$|:| Net| Total)", label):
        return None
    for text in (label, context.lead):
        if found := _OWNS.search(text):
            name = _LEADING.sub("", found["first"] or found["second"] or found["third"])
            kind = name.split()[-1]
            is_filer = not filer or kind.rstrip("s").lower() in filer.lower()
            is_filer = is_filer or kind in _own_words(report, context.printed.page)
            return None if is_filer else _in_full(report, name, filer or "", context.printed.page)
        if re.search(rf"\b(?:{_GOVERNMENTS})'s", text):
            return None
    return None


def is_component_unit(report: Report, context: Context, holder: str) -> bool:
    """Whether the table calls the body one, or the report names it among its discretely presented units."""
    if _LABELLED_UNIT.search(flat(context.printed.label)):
        return True
    name = holder.lower()
    for page in report.pages_with("discretely"):
        text = flat(report.lowered[page])
        for found in re.finditer("discretely", text):
            if name in text[max(0, found.start() - 150) : found.end() + 450].partition("blended")[0]:
                return True
    return False


def _own_words(report: Report, page: int) -> set[str]:
    """What most pages of the notes call the government: "Elmford Public Schools" is "the District"."""
    texts = (report.texts[near] for near in report.around(page, _PAGES_OF_NOTES, 0))
    pages = Counter(word for text in texts for word in set(_CALLED.findall(text)))
    return {word for word, count in pages.items() if count >= 0.7 * max(pages.values())}


def _in_full(report: Report, name: str, filer: str, page: int) -> str:
    """The fuller name that the notes before this page define the short one by, or else begin with the place."""
    pattern = re.compile(
        rf"((?:[A-Z][\w&-]* (?:and |& |of )?){{1,6}}{re.escape(name)})\b( ?\(\W?(?:the )?\W?{re.escape(name)})?"
    )
    names: Counter[str] = Counter()
    for near in report.around(page, 2 * _PAGES_OF_NOTES, 0):
        for line in report.texts[near].split("\n") if name in report.texts[near] else ():
            for found, definition in pattern.findall(line) if name in line else ():
                fuller = _LEADING.sub("", found)
                if definition or (fuller.split()[0] in filer.split() and not re.match(_GOVERNMENTS, fuller)):
                    names[fuller] += (20 if definition else 1) * 0.5 ** ((page - near) / _PAGES_OF_NOTES)
    return title_case(next((one for one, _ in names.most_common() if len(one.split()) > len(name.split())), name))
