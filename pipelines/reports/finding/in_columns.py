"""Triples printed down a column, beside labels such as "1% decrease"; each column is then a plan or a year."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pipelines.reports.finding.printed_triple import (
    AT_CURRENT,
    CURRENT,
    DOWN,
    ONE_POINT,
    UP,
    Printed,
    directions,
    is_shaped,
    ladder,
    stated_rates,
    title_above,
)
from pipelines.reports.text.numerals import Numeral, Row

_ORDERS: tuple[tuple[int, ...], ...] = (
    (DOWN, CURRENT, UP),
    (UP, CURRENT, DOWN),
    (CURRENT, DOWN, UP),
    (CURRENT, UP, DOWN),
    (DOWN, UP, CURRENT),
    (UP, DOWN, CURRENT),
)
_LABEL_LINES = 3


@dataclass(frozen=True)
class _Entry:
    """A row of amounts, with the lines above it that label it."""

    position: int
    rows: Sequence[Row]
    label: str
    way: int
    rates: Sequence[Numeral]

    @property
    def amounts(self) -> tuple[Numeral, ...]:
        return self.rows[-1].amounts


def triples_down(rows: Sequence[Row]) -> Iterator[Printed]:
    entries = _entries(rows)
    used: set[int] = set()
    found: list[tuple[int, int, tuple[int, ...]]] = []
    # With a period above one, each rate heads several rows: total liability, net position, net liability.
    for period in (1, 2, 3, 4):
        for order in _ORDERS:
            for start in range(len(entries) - 3 * period + 1):
                span = range(start, start + 3 * period)
                if used.isdisjoint(span) and _is_table(rows, entries[start : span.stop], period, order):
                    used.update(span)
                    found.append((start, period, order))
    top = end = -1
    for start, period, order in sorted(found):
        if start != end or _headed(rows[entries[start - 1].position + 1 : entries[start].position], entries[start]):
            top = start
        end = start + 3 * period
        yield from _triples(rows, entries[top], entries[start:end], period, order)
        # The amount at the current rates may be printed once, above a pair for each of two rates.
        second = [entries[start], *entries[end : end + 2]]
        if order[0] == CURRENT and period == 1 and len(second) == 3 and used.isdisjoint((end, end + 1)):
            ways = tuple(entry.way for entry in second)
            if ways in _ORDERS and any(is_shaped([b.value, a.value, c.value]) for a, b, c in _columns(second)):
                yield from _triples(rows, entries[top], second, 1, ways)


def _entries(rows: Sequence[Row]) -> list[_Entry]:
    entries = []
    for position, row in enumerate(rows):
        if not row.amounts:
            continue
        start = position
        while start > max(0, position - _LABEL_LINES) and not (
            rows[start - 1].amounts or _is_sentence(rows[start - 1])
        ):
            start -= 1
        own = rows[start : position + 1]
        edge = row.amounts[0].box.left
        labels = [part.label if part.amounts else part.line.between(-1e9, edge - 15) for part in own]
        ways = [{way for way, _, _ in directions(label)} for label in reversed(labels)]
        nearest = next(filter(None, ways), set())
        rates = next(filter(None, map(stated_rates, reversed(own))), [])
        entries.append(_Entry(position, own, " ".join(labels), nearest.pop() if len(nearest) == 1 else CURRENT, rates))
    return entries


def _is_sentence(row: Row) -> bool:
    return (
        row.is_prose and (len(row.line.text) > 60 or row.line.text.endswith((":", "."))) and "\t" not in row.line.text
    )


def _is_table(rows: Sequence[Row], entries: Sequence[_Entry], period: int, order: tuple[int, ...]) -> bool:
    heads = [entries[period * order.index(way)] for way in (DOWN, CURRENT, UP)]
    marked = [head.way for head in heads] == [DOWN, CURRENT, UP]
    rates = [head.rates[0].value for head in heads if head.rates]
    rated = len(rates) == 3 and all(abs(b - a - 1) < 0.011 for a, b in pairwise(rates)) and 0 < rates[1] < 12
    if not (marked or rated):
        return False
    for before, entry in pairwise(entries):
        between = rows[before.position + 1 : entry.position]
        same_page = rows[before.position].line.page == rows[entry.position].line.page
        if len(between) > (5 if same_page else 12) or (same_page and any(map(_is_sentence, between))):
            return False
    shaped = any(is_shaped([amount.value for amount in column]) for column in _columns(heads))
    if not (marked and (rated or all(ONE_POINT.search(heads[way].label) for way in (DOWN, UP)))):
        return shaped and (rated or bool(AT_CURRENT.search(heads[CURRENT].label)))
    return shaped or (period == 1 and order == _ORDERS[0])


def _columns(three: Sequence[_Entry]) -> list[tuple[Numeral, Numeral, Numeral]]:
    down, current, up = (entry.amounts for entry in three)
    if len(down) == len(current) == len(up):
        return list(zip(down, current, up, strict=True))
    columns = []
    for middle in current:
        low, high = ([one for one in side if one.box.overlaps(middle.box)] for side in (down, up))
        if low and high:
            columns.append((low[0], middle, high[0]))
    return columns


def _headed(between: Sequence[Row], entry: _Entry) -> bool:
    """Whether new column headings stand between two tables."""
    edge = entry.amounts[0].box.left - 15
    return any(_is_sentence(row) or _names_columns(row, edge) for row in between)


def _names_columns(row: Row, edge: float) -> bool:
    cells = [text for text, box in row.line.cells if box.centre > edge and re.search("[A-Za-z]{3}", text)]
    return not row.amounts and (len(cells) == 1 or len(set(cells)) > 1)


def _triples(
    rows: Sequence[Row], first: _Entry, entries: Sequence[_Entry], period: int, order: tuple[int, ...]
) -> Iterator[Printed]:
    heads = [entries[period * order.index(way)] for way in (DOWN, CURRENT, UP)]
    top = _top(rows, first.position)
    over = [row for row in rows[top : first.position] if not row.amounts]
    titles = over if entries[0] is first else [*over, *entries[0].rows[:-1]]
    for offset in range(period):
        three = [entries[period * order.index(way) + offset] for way in (DOWN, CURRENT, UP)]
        for amounts in _columns(three):
            if not any(amount.value for amount in amounts):
                continue
            left, right = _reach(three[CURRENT].amounts, amounts[CURRENT])
            rate, step = _rate(
                rows[top : first.position], heads, left, right, three[CURRENT].amounts.index(amounts[CURRENT])
            )
            own = three[CURRENT].label if period > 1 else "\n".join(entry.label for entry in three)
            yield Printed(
                amounts,
                rows[three[CURRENT].position].line.page,
                _column_name(over, left, right),
                own,
                "\n".join([title_above(rows, top), *(row.line.text for row in titles if len(row.line.cells) == 1)]),
                rate,
                step,
                top,
                entries[-1].position - period + 1 + offset,
            )


def _top(rows: Sequence[Row], position: int) -> int:
    """The table's first line. Triples may be the last rows of a long table of each plan's figures."""
    top = position
    while top > max(0, position - 40) and not _is_sentence(rows[top - 1]):
        if rows[top - 1].line.page != rows[position].line.page:
            break
        edge = rows[position].amounts[0].box.left - 15
        if rows[top - 1].amounts and any(_names_columns(row, edge) for row in rows[top:position]):
            break
        top -= 1
    return top


def _reach(amounts: Sequence[Numeral], own: Numeral) -> tuple[float, float]:
    """The stretch of the page that belongs to an amount's column."""
    gaps = [after.box.right - before.box.right for before, after in pairwise(amounts)]
    pitch = min(gaps, default=2.2 * max(own.box.right - own.box.left, 40))
    index = amounts.index(own)
    left = own.box.right - (gaps[index - 1] if index else pitch) + 0.1 * pitch
    return min(left, own.box.left), own.box.right + (0.1 if index < len(gaps) else 0.4) * pitch


def _column_name(over: Sequence[Row], left: float, right: float) -> str:
    """The first run of lines with words over the column."""
    parts: list[str] = []
    for row in over:
        text = row.line.between(left, right)
        spans_columns = any(
            box.right - box.left > 1.5 * (right - left) for _, box in row.line.cells if left <= box.centre < right
        )
        if spans_columns:
            text = " ".join(word.text for word in row.line.words if left <= (word.left + word.right) / 2 < right)
            text = text if len(row.line.cells) > 1 or parts else ""
        if re.search(r"[A-Za-z]{2}|20\d\d", text) and "%" not in text:
            parts.append(text)
        elif parts:
            break
    return " ".join(parts)


def _rate(
    over: Sequence[Row], heads: Sequence[_Entry], left: float, right: float, place: int
) -> tuple[float | None, float]:
    def in_column(rates: Sequence[Numeral]) -> list[float]:
        return [rate.value for rate in rates if left <= rate.box.centre < right]

    def in_label(head: _Entry) -> list[float]:
        """As in "Current rate (6.90% and 7.20%)", with a rate for each column."""
        values = [rate.value for rate in head.rates]
        return [values[place]] if place < len(values) == len(head.amounts) else values

    rates = [in_column(head.rates) or in_label(head) for head in heads]
    if found := ladder(*rates):
        return found
    if len(rates[CURRENT]) == 1:
        return rates[CURRENT][0], 1.0
    for row in over:
        named = re.match(r"(?i)(?:current |single )*(?:discount|trend) rate", row.line.text)
        if (named or not re.search("[a-z]{3}", row.line.text)) and (own := in_column(row.rates)):
            return own[0], 1.0
    return None, 1.0
