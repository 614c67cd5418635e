"""Triples given in a sentence: "using 7% is $30; one point lower (6%) is $43 or one point higher (8%) is $19"."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from pipelines.reports.finding.printed_triple import ONE_POINT, Printed, is_shaped, ladder
from pipelines.reports.text.numerals import PERCENT, Numeral, Row

_AMOUNT = r"(?:is|be|of|to) (?P<{}>\$ ?\(?\d{{1,3}}(?:,\d{{3}})+\)?)(?! (?:thous|[mb]ill))"
_GAP = r"(?:(?!\bby\b)[^$]){0,260}?"
_DOWN = rf"{_GAP}\b(?:lower|decrease)\b{_GAP}{_AMOUNT.format('down')}"
_UP = rf"{_GAP}\b(?:higher|increase)\b{_GAP}{_AMOUNT.format('up')}"
_SENTENCES = [
    re.compile(rf"(?:discount rate|(?:pension|OPEB) liability){_GAP}{_AMOUNT.format('current')}{others}")
    for others in (_DOWN + _UP, _UP + _DOWN)
]
_LINES = 8


def triples_in_prose(rows: Sequence[Row]) -> Iterator[Printed]:
    text = " ".join(row.line.text.replace("\t", " ") for row in rows)
    starts = [0, *accumulate(len(row.line.text) + 1 for row in rows)]

    def line_of(place: int) -> int:
        return sum(start <= place for start in starts) - 1

    def numeral(found: re.Match[str], name: str) -> Numeral:
        index = line_of(found.end(name) - 1)
        start, end = max(0, found.start(name) - starts[index]), found.end(name) - starts[index]
        value = float(re.sub(r"\D", "", found[name])) * (-1 if "(" in found[name] else 1)
        return Numeral(value, rows[index].line.box(start, end), start, end)

    for found in (one for pattern in _SENTENCES for one in pattern.finditer(text) if "discount rate" in one[0]):
        amounts = numeral(found, "down"), numeral(found, "current"), numeral(found, "up")
        first, last = line_of(found.start()), line_of(found.end() - 1)
        rates = [float(rate) for rate in re.findall(PERCENT, found[0]) if float(rate) != 1]
        rungs = ladder(rates, rates, rates)
        if last - first < _LINES and rungs and ONE_POINT.search(found[0]) and is_shaped([one.value for one in amounts]):
            page = rows[line_of(found.end("current") - 1)].line.page
            yield Printed(amounts, page, "", found[0], "", *rungs, first, last)
