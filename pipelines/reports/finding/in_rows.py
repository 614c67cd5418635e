"""Triples printed across a row, under headings such as "1% decrease", "current rate" and "1% increase"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Literal

from pipelines.reports.finding.printed_triple import (
    DOWN,
    LEAD_IN,
    ONE_POINT,
    Printed,
    directions,
    is_shaped,
    ladder,
    stated_rates,
    title_above,
)
from pipelines.reports.text.lines import Box, flat
from pipelines.reports.text.numerals import Numeral, Row

_HEADING_LINES = 9
_INDENT = 2.0
_NIL_ROW = re.compile(r"(?:[\t ]\$?\s*(?:-+|-0-|0)){3}$")
_HEADS = re.compile(r"(?i)%|crease|rate|lower|higher|point|percent\b")
_RUNNING_HEAD = re.compile(r"(?i)\bnotes? (?:to|\d)|cont(?:inue|')d|financial statements")
_LABEL_ENDS = re.compile(r"(?i)(?:liability|assets?|position)\W*$")
_LABEL_GOES_ON = re.compile(r"[a-z]|\((?!\w\))|(?:Net )?(?:Pension |OPEB )?(?:Liability|Asset)\W*(?:\(?Asset\)?)?$")


@dataclass(frozen=True)
class _Heading:
    """Columns are those of the table's first row of amounts. Each group holds the columns down, current and up."""

    top: int
    first: int
    columns: tuple[Box, ...]
    groups: tuple[tuple[int, int, int], ...]
    by: Literal["words", "rates", "custom"]

    @property
    def edges(self) -> list[float]:
        return _edges(self.columns)


def triples_across(rows: Sequence[Row]) -> Iterator[Printed]:
    heading, last = None, -1
    for position, row in enumerate(rows):
        if len(row.amounts) < 3:
            continue
        fresh = _heading_of(rows, position, last)
        only_new_rates = fresh and heading and fresh.by == "rates" and fresh.groups == heading.groups
        if (fresh and not (only_new_rates and position - last <= 3)) or not (
            heading and _continues(rows, heading, last, position)
        ):
            heading = fresh
        if heading:
            yield from _triples(rows, heading, position, last)
        last = position


def _edges(columns: Sequence[Box]) -> list[float]:
    """Where one column's heading ends and the next begins. Amounts stand at the right of their columns."""
    pitch = min(after.right - before.right for before, after in pairwise(columns))
    inner = [before.right + 0.15 * (after.left - before.right) for before, after in pairwise(columns)]
    return [min(columns[0].left, columns[0].right - pitch) - 0.1 * pitch, *inner, columns[-1].right + 0.6 * pitch]


def _column(edges: Sequence[float], box: Box) -> int | None:
    return next((i for i, (left, right) in enumerate(pairwise(edges)) if left <= box.centre < right), None)


def _heading_of(rows: Sequence[Row], first: int, last: int) -> _Heading | None:
    """The heading between this row and the last one with three amounts, if it lowers and raises a rate."""
    columns = tuple(amount.box for amount in rows[first].amounts)
    edges = _edges(columns)
    marks: list[tuple[float, int, int | None]] = []
    rates: list[list[float]] = [[] for _ in columns]
    top = first
    for position in range(first - 1, max(last, first - 1 - 2 * _HEADING_LINES), -1):
        row = rows[position]
        same_page = row.line.page == rows[first].line.page
        if _is_sentence(row, columns) or (marks and (row.amounts or row.is_prose)):
            break
        if same_page and first - position > _HEADING_LINES:
            break
        for way, start, end in directions(row.line.text):
            box = row.line.box(start, end)
            if box.centre > edges[0] - (edges[2] - edges[1]) / 2:
                marks.append((box.centre, way, _column(edges, box)))
        for rate in stated_rates(row):
            if (column := _column(edges, rate.box)) is not None:
                rates[column].append(rate.value)
        if row.line.words[-1].right > edges[0] and (not marks or top - position == 1 or directions(row.line.text)):
            top = position
    words = " ".join(row.line.text for row in rows[top:first])
    lead = " ".join(row.line.text for row in rows[max(0, top - 8) : top])
    groups = _marked_groups(sorted(marks, key=lambda mark: mark[0]), rows[first].amounts)
    if groups and not (ONE_POINT.search(words) or ONE_POINT.search(lead) or _rated_groups(rates)):
        return None
    if groups:
        return _Heading(top, first, columns, tuple(groups), "words")
    if groups := _rated_groups(rates):
        return _Heading(top, first, columns, tuple(groups), "rates")
    values = [amount.value for amount in rows[first].amounts]
    since = list(takewhile(lambda row: not row.amounts, reversed(rows[max(0, top - 8) : first])))
    announced = LEAD_IN.search(" ".join(row.line.text for row in reversed(since)))
    if announced and len(values) == 3 and is_shaped(values) and (marks or ONE_POINT.search(words) or any(rates)):
        return _Heading(top, first, columns, ((0, 1, 2),), "custom")
    return None


def _marked_groups(
    marks: Sequence[tuple[float, int, int | None]], amounts: Sequence[Numeral]
) -> list[tuple[int, int, int]]:
    runs = [mark for before, mark in zip([None, *marks], marks, strict=False) if not before or before[1] != mark[1]]
    groups = []
    for index, (one, other) in enumerate(zip(runs[::2], runs[1::2], strict=False)):
        left, right = one[2], other[2]
        if 2 * len(amounts) == 3 * len(runs) and (left is None or right is None or right - left != 1):
            left, right = 3 * index, 3 * index + 2
        if left is None or right is None or right - left not in (1, 2):
            continue
        down, up = (left, right) if one[1] == DOWN else (right, left)
        plain = sorted(set(range(len(amounts))) - {mark[2] for mark in runs}, key=lambda i: abs(i - left - 0.4))
        middles = [left + 1] if right - left == 2 else plain
        fitting = [i for i in middles if is_shaped([amounts[column].value for column in (down, i, up)])]
        if len(amounts) == 3 and not fitting and is_shaped([amount.value for amount in amounts]):
            down, fitting, up = (0, [1], 2) if one[1] == DOWN else (2, [1], 0)  # headings set off from their columns
        # Beside two columns at the other rates, a wide schedule may have none at the current one.
        if fitting or (middles and (right - left == 2 or len(amounts) == 3)):
            groups.append((down, (fitting or middles)[0], up))
    return groups


def _rated_groups(rates: Sequence[Sequence[float]]) -> list[tuple[int, int, int]]:
    """Columns headed by nothing but their rates, one point apart."""
    groups, start = [], 0
    while start + 3 <= len(rates):
        if all(rates[start : start + 3]):
            low, middle, high = sorted(range(start, start + 3), key=lambda column: rates[column][0])
            if all(abs(rates[b][0] - rates[a][0] - 1) < 0.011 for a, b in ((low, middle), (middle, high))):
                groups.append((low, middle, high))
                start += 2
        start += 1
    return groups


def _continues(rows: Sequence[Row], heading: _Heading, last: int, position: int) -> bool:
    between = rows[last + 1 : position]
    turns_page = rows[last].line.page != rows[position].line.page
    sentences = sum(_is_sentence(row, heading.columns) for row in between)
    over_columns = [
        sum(box.centre > heading.edges[0] and bool(re.search("[A-Za-z]{3}", text)) for text, box in row.line.cells)
        for row in between
        if not row.amounts
    ]
    if len(between) > (14 if turns_page else 7) or sentences > 1 or max(over_columns, default=0) > 2:
        return False
    picked = [_pick(rows[position], heading, group) for group in heading.groups]
    if any(amounts and is_shaped([amount.value for amount in amounts]) for amounts in picked):
        return True
    return not (any(over_columns) or turns_page or sentences)


def _is_sentence(row: Row, columns: Sequence[Box]) -> bool:
    """A long label may read like a sentence, but it stays left of the amounts."""
    return row.is_prose and row.line.words[-1].right > columns[0].left


def _pick(row: Row, heading: _Heading, group: tuple[int, int, int]) -> tuple[Numeral, Numeral, Numeral] | None:
    if len(row.amounts) == len(heading.columns):
        found = dict(enumerate(row.amounts))
    else:
        found = {column: one for one in row.amounts if (column := _column(heading.edges, one.box)) is not None}
    return (found[group[0]], found[group[1]], found[group[2]]) if all(column in found for column in group) else None


def _triples(rows: Sequence[Row], heading: _Heading, position: int, last: int) -> Iterator[Printed]:
    edges = heading.edges
    label = _label(rows, position, max(last + 1, heading.top), heading)
    for index, group in enumerate(heading.groups):
        amounts = _pick(rows[position], heading, group)
        # A page number between two dashes is no triple.
        if amounts is None or not (amounts[0].value or amounts[2].value or abs(amounts[1].value) >= 1000):
            continue
        left, right = edges[min(group)], edges[max(group) + 1]
        words = "\n".join(row.line.between(left, right) for row in rows[heading.top : heading.first])
        rate, step = _rate(rows, heading, position, group)
        yield Printed(
            amounts,
            rows[position].line.page,
            label,
            words,
            "\n".join([title_above(rows, heading.top), _stub(rows, heading)]),
            rate,
            step,
            heading.top,
            position,
            index,
            _proportion(rows[max(last, heading.first) + 1 : position]),
            heading.by != "custom",
        )


def _left_of(row: Row, heading: _Heading) -> str:
    """The row's words that stand left of the amounts."""
    if row.amounts:
        return row.label
    edge, first = heading.edges[0], heading.columns[0].left
    cells = [
        text for text, box in row.line.cells if box.centre < edge or (box.right < first and not _HEADS.search(text))
    ]
    return " ".join(cells)


def _stub(rows: Sequence[Row], heading: _Heading) -> str:
    """The words in the heading's own lines that stand over the labels."""
    return " ".join(_left_of(row, heading) for row in rows[heading.top : heading.first] if len(row.line.cells) > 1)


def _label(rows: Sequence[Row], position: int, start: int, heading: _Heading) -> str:
    """A label may wrap above its amounts, below them, or both."""
    if start and rows[start - 1].amounts:
        start += _lines_below(rows, start - 1)
    start = max((i + 1 for i in range(start, position) if _NIL_ROW.search(rows[i].line.text)), default=start)
    end = position + 1 + _lines_below(rows, position)
    page = rows[position].line.page
    own = [row for row in rows[start:end] if row.line.page == page and (row is rows[position] or not row.amounts)]
    own = [row for row in own if row is rows[position] or not _RUNNING_HEAD.search(row.line.text)]
    label = flat(" ".join(_left_of(row, heading) for row in own))
    group = _group(rows[heading.top : start], own[0])
    is_grouped = group and ":" not in label.rstrip(":") and not re.match("(?i)total", label)
    return f"{group} {label}" if is_grouped else label


def _group(above: Sequence[Row], first: Row) -> str:
    """The line that heads several rows: by its colon, or by standing out to the left of them all."""
    left, is_indented = first.line.words[0].left, first.line.text[0].isupper()
    for row, below in reversed(list(pairwise([*above, first]))):
        text = row.line.text
        is_short = len(text) <= 45 and "\t" not in text and not (row.amounts or row.is_prose)
        stands_out = row.line.words[0].left < left - _INDENT
        if is_short and (text.endswith(":") or (is_indented and stands_out and not _wraps(text, below))):
            return text
        is_indented &= not stands_out
    return ""


def _wraps(text: str, below: Row) -> bool:
    return bool(_LABEL_GOES_ON.match(below.label) or re.search(r"(?i)\b(?:of|the|net|share|pension|opeb)$", text))


def _lines_below(rows: Sequence[Row], position: int) -> int:
    count = 0
    for above, row in pairwise(rows[position : position + 3]):
        gap = row.line.words[0].top - above.line.words[0].bottom
        if row.amounts or "\t" in row.line.text or not -row.line.height < gap < 0.5 * row.line.height:
            break
        if row.line.words[-1].right > rows[position].amounts[0].box.left or row.line.text.endswith(":"):
            break
        # Amounts that are centred on a label of two lines stand between them.
        is_straddled = not count and not above.label.strip("$ ") and gap < 0
        if not (is_straddled or (_LABEL_GOES_ON.match(row.line.text) and not row.rates)):
            break
        if row.line.text[0].isupper() and _LABEL_ENDS.search(above.label):
            break
        count += 1
    return count


def _rate(
    rows: Sequence[Row], heading: _Heading, position: int, group: tuple[int, int, int]
) -> tuple[float | None, float]:
    """Rates stand on the row itself, above it or in the heading; in some tables, under each row."""
    edges = heading.edges

    def rates_in(part: Sequence[Row]) -> list[list[float]]:
        found = [rate for row in part for rate in stated_rates(row) if rate.value < 20]
        return [[rate.value for rate in found if _column(edges, rate.box) == column] for column in group]

    def rungs(row: Row) -> tuple[float, float] | None:
        found = [rate.value for rate in stated_rates(row)]
        if len(found) == 3 and len(heading.groups) == 1 and (even := ladder(*([value] for value in sorted(found)))):
            return even
        return ladder(*rates_in([row]))

    labelled = rows[position : position + 1 + _lines_below(rows, position)]
    own = [rate.value for row in labelled for rate in stated_rates(row) if rate.value < 15]
    if found := rungs(rows[position]):
        return found
    # In a grid of both rates, the row's own is the other one.
    in_grid = any(row.amounts and directions(row.label) for row in rows[max(0, position - 1) : position + 2])
    if len(own) == 1 and len(heading.groups) == 1 and not in_grid and own[0] == round(own[0], 3):
        return own[0], 1.0
    head = rates_in(rows[heading.top : heading.first])
    below = [row for row in rows[position + 1 : position + 3] if not row.amounts and not row.is_prose]
    for row in (
        reversed(rows[heading.first : position]) if any(head) else [*below, *rows[position - 1 : heading.first : -1]]
    ):
        if not row.amounts and (found := rungs(row)):
            return found
    # Wide headings stand off from their columns, so all three rates are surer than the place of any.
    in_heading = sorted(rate.value for row in rows[heading.top : heading.first] for rate in stated_rates(row))
    if len(heading.groups) == 1 and len(in_heading) == 3 and _rated_groups([[rate] for rate in in_heading]):
        return in_heading[1], 1.0
    if found := ladder(*head) or next(filter(None, map(rungs, rows[heading.top : heading.first])), None):
        return found
    return (head[1][0] if head[1] else None), 1.0


def _proportion(between: Sequence[Row]) -> float | None:
    """Between a plan's row and the employer's, a row may repeat the employer's percentage under each column."""
    for row in between:
        if len(row.rates) >= 3 and len({rate.value for rate in row.rates}) == 1:
            return row.rates[0].value
    return None
