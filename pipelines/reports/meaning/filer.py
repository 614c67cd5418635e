"""Who filed the report, in which state, and for what year."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from models.states import STATES, state_code
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import dates_in
from pipelines.reports.text.pages import Report

_BODY = re.compile(
    r"(?i)\b(?:city|town|township|village|borough|county|parish|state of|commonwealth|district"
    r"|schools?|authority|systems?|university"
    r"|college|board|commission|fund|plan|association|agency|academy|library|government|corporation|department|utilit\w+|trust|hospital)\b"
)
_NOT_A_NAME = re.compile(
    r"(?i)\bnotes?\b|statements?\b|schedule|continued|cont'd|report\b|ended|ending|section"
    r"|\d,\d{3}|[%$:]|\.$|^the following|component unit|fiduciary|liability"
    r"|^an? |\b(?:of|and|for|the)$|auditor|exhibit|appendix|(?:governmental|proprietary|enterprise) funds|contents"
)
_PLAN = re.compile(r"(?i)retirement|pension|annuity|benefits? (?:trust|fund|plan|program)|retiree|opeb")
_GOVERNMENT = re.compile(r"(?i)^(?:city|town|township|village|borough|county|parish) of\b|\bdistrict\b")
_TITLE = re.compile(r"(?i)\s*(?:notes to (?:the )?(?:basic )?financial|statements? of (?:fiduciary )?net position\b)")
_SMALL_WORDS = {"of", "and", "for", "the", "in"}
STATE_NAMES = re.compile("|".join(sorted((name.lower() for name in STATES.values()), key=len, reverse=True)))
_PAGES_OF_AUDIT = 80


def filer_name(report: Report, pages: Sequence[int]) -> str | None:
    """The name in the running head of the notes, or else over the statements, or else on the cover.

    The cover may be that of a bond statement, whose issuer need not be the government that the notes are about.
    """
    near = {other for page in pages for other in report.around(page, 4, 2)}
    heads = Counter(name for page in sorted(near) for name in _names(_margins(report.texts[page])))
    if heads and (best := heads.most_common(1)[0])[1] >= max(2, len(near) / 5):
        return _as_written(report, best[0])
    before = report.around(pages[-1], _PAGES_OF_AUDIT, 0) if pages else ()
    over = Counter(name for page in reversed(before) for name in _over_title(report.texts[page]))
    front = Counter(name for page in report.around(1, 0, 5) for name in _names(_unwrapped(report.texts[page])))
    return _as_written(report, (over or front).most_common(1)[0][0]) if over or front else None


def body_over_page(report: Report, page: int, filer: str | None) -> str | None:
    """The body, other than the filer, that the page's heading names."""
    names = _names([row.line.text for row in report.rows(page)[:6]])
    return next((title_case(name) for name in names if name.lower() != (filer or "").lower()), None)


def without_state(name: str) -> str:
    return re.sub(rf"(?i), (?:state of )?(?:{STATE_NAMES.pattern})$", "", name)


def is_plan(report: Report, name: str | None) -> bool:
    """Whether the report is a plan's own, not an employer's."""
    if name and _PLAN.search(name):
        return True
    if name and _GOVERNMENT.search(name):
        return False
    of_employer = report.pages_with("governmental activities") or report.pages_with("operating activities")
    return not of_employer and len(report.pages_with("changes in fiduciary net position")) > 1


def is_state(name: str | None) -> bool:
    return bool(name and re.fullmatch(rf"(?:the )?(?:state|commonwealth) of (?:{STATE_NAMES.pattern})", name.lower()))


def state_of(report: Report, name: str | None, pages: Sequence[int]) -> str | None:
    """The state named most on the cover and in the notes. Every bond statement mentions New York."""
    if name and (own := re.search(rf"(?:,|state of|commonwealth of) ({STATE_NAMES.pattern})$", name.lower())):
        return state_code(own[1])
    near = {*report.around(1, 0, 2), *(other for page in pages for other in report.around(page, 4, 0))}
    return _most_named(report, sorted(near)) or _most_named(report, report.around(1, 0, 60))


def _most_named(report: Report, pages: Sequence[int]) -> str | None:
    counts: Counter[str] = Counter()
    for page in pages:
        text = flat(report.lowered[page]).replace("new york, new york", "")
        for found in STATE_NAMES.finditer(text):
            if not re.match(
                r"[a-z]| (?:county|city|township|street|avenue|d\.?c)\b", text[found.end() : found.end() + 12]
            ):
                counts[found[0]] += 1
    return state_code(counts.most_common(1)[0][0]) if counts else None


def year_end(report: Report, page: int) -> dt.date | None:
    """The end of the fiscal year that the notes around this page belong to."""
    near = report.around(page, 4, 2)
    heads = Counter(
        max(dates)
        for other in near
        for line in _margins(report.texts[other])
        if len(line) < 90 and "$" not in line and (dates := dates_in(line))
    )
    if heads and (best := heads.most_common(1)[0])[1] >= 3:
        return best[0]
    ends = report.year_ends
    everywhere = Counter(date for dates in ends for date in dates)
    # A note also speaks of next year, which the report as a whole seldom does.
    usual = {date for date, count in everywhere.items() if 4 * count >= max(everywhere.values())}
    for counts in (Counter(date for other in near for date in ends[other] if date in usual), everywhere):
        if counts:
            return max(date for date, count in counts.items() if 2 * count >= max(counts.values()))
    return max((date for other in near for date in dates_in(report.texts[other])), default=None)


def title_case(name: str) -> str:
    """A name printed in capitals, as a sentence would spell it. Abbreviations stay."""
    if not name.isupper():
        return name

    def spelled(word: re.Match[str]) -> str:
        if word[0].lower() in _SMALL_WORDS and word.start():
            return word[0].lower()
        return (
            word[0]
            if re.fullmatch("OPEB|I{2,3}|[A-Z]{1,2}SD", word[0]) or not re.search("[AEIOUY]", word[0])
            else word[0].capitalize()
        )

    return re.sub(r"[A-Z]+(?:'S)?", spelled, name)


def _as_written(report: Report, name: str) -> str:
    """Capitals hide spellings such as "McAllen", which a sentence shows."""
    wanted = name.lower()
    for page in report.pages_with(wanted) if name.isupper() else ():
        start = report.lowered[page].rfind(wanted)
        written = report.texts[page][start : start + len(name)]
        if written.lower() == wanted and _is_title(written) and not any(map(str.isupper, written.split()[:2])):
            return written
    return title_case(name)


def _is_title(name: str) -> bool:
    return all(word[0].isupper() or not word[0].isalpha() or word in _SMALL_WORDS for word in name.split())


def _margins(text: str) -> list[str]:
    lines = [line for line in text.split("\n") if line.strip()]
    return lines if len(lines) < 9 else lines[:5] + lines[-4:]


def _over_title(text: str) -> list[str]:
    """Standing there, a name needs no word that says what kind of body it is."""
    lines = _unwrapped(text[:400])[:5]
    return _names([above for above, line in pairwise(lines) if _TITLE.match(line)], needs_kind=False)


def _unwrapped(text: str) -> list[str]:
    return [line for line in re.sub(r"(?i)(?<= of) *\n", " ", text).split("\n") if line.strip()]


def _names(lines: Sequence[str], *, needs_kind: bool = True) -> list[str]:
    names = []
    for line in lines:
        name = re.split(r"(?i)\s*(?:\(|\||\bnotes to\b| - )", flat(line))[0].strip(" ,-")
        words = name.split()
        if (
            2 <= len(words) <= 12
            and _is_title(name)
            and name[0].isalpha()
            and (_BODY.search(name) or not needs_kind)
            and not _NOT_A_NAME.search(name)
        ):
            names.append(name)
    return list(dict.fromkeys(names))
