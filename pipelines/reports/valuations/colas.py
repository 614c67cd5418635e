"""The words in which a valuation or a GASB note states the cost-of-living adjustment (COLA) that it assumes."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from pipelines.reports.disclosure import Cola, Disclosure
from pipelines.reports.text.lines import flat
from pipelines.reports.text.numerals import Row
from pipelines.reports.text.pages import Report
from pipelines.reports.valuations.prose import sentences

_COLA = (
    r"(?:\bcola(?:'?s)?\b|cost.of.living(?:\s(?:pension|benefit))?(?:\s(?:adjustment|increase|allowance)s?)?"
    r"|post.? ?retirement\s(?:(?:benefit|pension)\s)?(?:increase|adjustment)s?"
    r"|retiree (?:benefit |pension )?increases?)"
)
_MENTION = re.compile(_COLA)
_LABEL = re.compile(
    rf"(?i)\W*(?:\w{{1,2}}[.)]\s*)?(?:(?:future|assumed|basic|annual|projected|retiree|automatic) )*{_COLA}"
    r"(?:\s\([^()%]+\))*(?: assumption| or ad hoc cola| rates?| increases?| adjustments?)?"
    r"(?P<star>\*?)(?:[:.…\t][\s:.…]*|$| (?=\d|(?-i:[A-Z][a-z]+ [a-z])))"
)
_STATES_ONE = re.compile(r"(?i)\d ?(?:%|percent)|\bno(?:ne|t)?\b|\bn/a\b|ad hoc")
_OTHER_ASSUMPTIONS = re.compile(r"(?im)^\W*(?:\d+\.\s*)?(?:\w+ ){0,2}(?:salary|inflation|mortality|investment|wage)")
_OTHERS = re.compile(r"salar|investment (?:rate|return of)|interest|mortality|rate of return|wage|payroll")
_HISTORY = re.compile(
    r"from [\d.]+ ?(?:%|percent)|\b(?:de|in)creased (?:to|by)|\bwas (?:less|more|higher|lower)|\bthan\b|\bif\b"
    r"|\bgain|\bloss|compensation limit|401\(a\)|\bprior valuation"
)
_SAYS_NONE = re.compile(rf"\b(?:no|not|none)\b (?:\w+ ){{0,4}}{_COLA}|{_COLA}[^.%]{{0,60}}\b(?:not|none)\b")
_GIVES_RATE = re.compile(
    rf"(?:{_COLA}|increase)[^%]{{0,90}}?\d ?(?:%|percent)|\d ?(?:%|percent) (?:[a-z-]+ ){{0,3}}{_COLA}"
)
_PAGES_BACK, _LINES = 3, 6
# In letters: of a statement, and of one cell among several.
_LONGEST, _CELL = 600, 25
# Best first: in a list of assumptions, in a sentence about them, or only among the plan's provisions.
_LISTED, _SPOKEN, _PROMISED = 3, 2, 1


class _Statement(NamedTuple):
    rank: int
    page: int
    top: float
    words: str
    columns: tuple[tuple[str, str], ...] = ()
    """Where the line has a cell for each of several plans: its heading and its words."""


def add_colas(report: Report, rows: Sequence[Disclosure]) -> None:
    """Sets `cola` on each current pension row whose own note states one."""
    tables = sorted((row for row in rows if row.varies), key=_place)
    wanted = [row for row in tables if (row.benefit, row.varies, row.role) == ("pension", "discount", "current")]
    assuming = sorted({*report.pages_with("assum"), *report.pages_with("salary incr")}) if wanted else []
    if len(wanted) == 1 and wanted[0].owed_by == "employers" and all(row.measure != "share" for row in tables):
        wanted[0].cola = cola_in(report, assuming, wanted[0], least=_SPOKEN)  # a report about one plan alone
        return
    stated = cache(lambda page: list(_statements(report, page)) if page in assuming else [])
    for row in wanted:
        found = [one for page in report.around(row.page, _PAGES_BACK, 0) for one in stated(page)]
        found = [one for one in found if one.rank > _PROMISED and _leads_to(report, one, row, tables)]
        row.cola = _cola_of(max(found, key=lambda one: (one.rank, one.page, one.top)), row) if found else None


def cola_in(report: Report, pages: Sequence[int], row: Disclosure, least: int = _PROMISED) -> Cola | None:
    """For a valuation, which values the plan's provisions as they stand unless it lists an assumption."""
    found = [one for page in pages for one in _statements(report, page) if one.rank >= least]
    return _cola_of(max(found, key=lambda one: one.rank), row) if found else None


def _place(row: Disclosure) -> tuple[int, float]:
    return row.page, row.boxes[0].top if row.boxes else 0


def _leads_to(report: Report, statement: _Statement, row: Disclosure, tables: Sequence[Disclosure]) -> bool:
    """Whether it is in this table's note. Another plan's table may stand between only if the two share the note."""
    start, end = (statement.page, statement.top), _place(row)
    between = [_place(other) for other in tables if start < _place(other) < end]
    if not between:
        return start < end
    lines = (
        one.line.text
        for page in range(between[0][0], row.page + 1)
        for one in report.rows(page)
        if between[0] < (page, one.line.words[0].top) < end
    )
    return not re.search(r"(?i)mortality|plan description|actuarial assumptions|opeb", " ".join(lines))


def _statements(report: Report, page: int) -> Iterator[_Statement]:
    text = report.lowered[page]
    if not ("cola" in text or "living" in text or re.search(r"retire(?:ment|e)\s+(?:\w+\s+)?(?:incr|adj)", text)):
        return
    rows = report.rows(page)
    for position, row in enumerate(rows):
        if (label := _LABEL.match(row.line.text)) and (found := _listed(rows, position, label)):
            words, columns = found
            near = "\n".join(other.line.text for other in rows[max(0, position - 8) : position + 8])
            is_assumed = re.search("(?i)assum", f"{label[0]} {words}") or _OTHER_ASSUMPTIONS.search(near)
            yield _Statement(_LISTED if is_assumed else _PROMISED, page, row.line.words[0].top, words, columns)
    assumed = (one for _, one in sentences(report, [page]) if "assum" in one and not _HISTORY.search(one))
    if clauses := [clause for one in assumed if (clause := _own_clause(one))]:
        top = next((row.line.words[0].top for row in rows if _MENTION.search(row.line.text.lower())), 0)
        yield _Statement(_SPOKEN, page, top, "; ".join(clauses)[:_LONGEST])


def _own_clause(sentence: str) -> str | None:
    """Of a list of assumptions, only the COLA's."""
    is_list = _OTHERS.search(sentence)
    for clause in re.split(r",? and (?!after)|, (?!20\d\d)", sentence) if is_list else [sentence]:
        if (_SAYS_NONE.search(clause) or _GIVES_RATE.search(clause)) and _MENTION.search(clause):
            return None if _OTHERS.search(clause) or len(clause) > _LONGEST else clause.rstrip(".")
    return None


def _listed(rows: Sequence[Row], position: int, label: re.Match[str]) -> tuple[str, tuple[tuple[str, str], ...]] | None:
    """The words beside the label, with the lines that they run on to; or, for a heading, the paragraph under it."""
    line = rows[position].line
    own = line.text[label.end() :]
    if own and (line.text.lstrip("•-o \t")[:1].islower() or ("." in label[0][-2:] and ".." not in label[0])):
        return None  # the end of a sentence
    parts, edge = [own], line.box(label.end(), len(line.text)).left - 8 if own else 0
    # A label may be set level with the second line of its words.
    over = rows[position - 1].line
    if position and over.words[0].left >= (edge or line.words[-1].right) and _MENTION.search(over.text.lower()):
        parts.insert(0, over.text)
    for above, below in zip(rows[position:], rows[position + 1 : position + 1 + _LINES], strict=False):
        first, text = below.line.words[0], below.line.text
        is_far = first.top - above.line.words[0].bottom > (0.9 if parts[-1] else 2) * line.height
        runs_on = first.left >= edge or parts[-1].endswith("-") or (text[0].islower() and "\t" not in text)
        if is_far or not runs_on or (not own and re.match(r"\w{1,2}[.)]\s|[A-Z][\w -]+:", text) and parts[-1]):
            break
        parts.append(text)
    if label["star"]:
        notes = [row.line.text for row in rows[position + 1 :]]
        starred = next((at for at, text in enumerate(notes) if text.startswith("*")), None)
        parts += [] if starred is None else notes[starred : starred + 2]
    said = re.split(r"(?<=[a-z%)\d]\.) (?=[A-Z])", flat(" ".join(parts)).replace("- ", "-"))
    telling = [one for one in said if _STATES_ONE.search(one) and (own or not _HISTORY.search(one))]
    if not telling:
        return None
    # A semicolon parts one tier's rule from the next.
    words = (" ".join(said) if own and not line.is_prose else "; ".join(one.rstrip(".") for one in telling))[:_LONGEST]
    cells = line.cells[-own.count("\t") - 1 :] if own.count("\t") else []
    if len({text for text, _ in cells}) < 2 or not all(
        len(text) < _CELL and _STATES_ONE.search(text) for text, _ in cells
    ):
        return (cells[0][0] if cells and len({text for text, _ in cells}) == 1 else words), ()
    heads = [cell for row in rows[max(0, position - 14) : position] for cell in row.line.cells if len(cell[0]) < _CELL]
    return words, tuple((" ".join(head for head, at in heads if at.overlaps(box, 5)), text) for text, box in cells)


def _cola_of(statement: _Statement, row: Disclosure) -> Cola:
    if not statement.columns:
        is_of_some = re.match(r"(?i)for (?:members|those|participants) who[^;]*$", statement.words)
        return Cola(statement.words, statement.page, "it is said of only some members" if is_of_some else None)
    name = set(re.findall(r"[A-Za-z]{3,}", row.plan_name.lower()))
    heads = [set(re.findall(r"[a-z]{3,}", head.lower())) for head, _ in statement.columns]
    own = [
        words
        for head, (_, words) in zip(heads, statement.columns, strict=True)
        if name & (head - set.intersection(*heads))
    ]
    if len(own) == 1:
        return Cola(own[0], statement.page)
    return Cola(
        statement.words, statement.page, "the line gives several COLAs, and no column is headed by the plan's name"
    )
