"""The total liability and the fiduciary net position behind a net liability, found by their difference."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import ne

from pipelines.reports.meaning.context import PAGES_BACK
from pipelines.reports.meaning.units import page_unit
from pipelines.reports.text.numerals import DATES, dates_in
from pipelines.reports.text.pages import Report

_NUMBER = re.compile(
    r"(?<![\d.,/])(\d{1,3}(?:,\d{3})+|(?<=[$(\s])\d{1,3}(?=[\s)]|$))(?:\.\d\d?)?(?![\d,/]|\.\d|\)? ?%)"
)
_LIABILITY = re.compile(r"total (?:\w+ ){1,3}?liabilit|\bt[po]l\b|accrued liabilit")
_ASSETS = re.compile(r"net position|net assets|plan assets|value of (?:plan )?assets|\bfnp\b")
_CLOSING = re.compile(r"ending|end of|balances?\b")
_NOT_A_BALANCE = re.compile(r"change|interest|percent|ratio")
_ROUNDING = 2
_LINES_APART = 30


@dataclass(frozen=True)
class Components:
    liability: float
    assets: float
    page: int
    date: dt.date | None = None
    is_balance: bool = False
    """Whether the two stand in one line that is labelled as a balance."""

    def times(self, unit: float) -> "Components":
        return Components(self.liability * unit, self.assets * unit, self.page, self.date)


class Ledger:
    """Every total liability in a report that has a net position beside or below it."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._by_page: dict[tuple[int, bool, int], list[Components]] = {}

    def behind(self, net: float, unit: int, page: int) -> Components | None:
        """In dollars, the components nearest to `page` whose difference is the printed amount `net`."""
        report = self._report
        pages = sorted(self._with_components(report.pages), key=lambda other: abs(other - page))
        printed_on = set(report.pages_with_amount(net, least=0))
        for laid_out in (False, True):
            for other in pages:
                if laid_out and other not in printed_on:
                    continue
                for pair in self._pairs(other, laid_out):
                    if (found := self._scaled(pair, net, unit)) and (
                        abs(net) >= 1000 or unit > 1000 or other in printed_on
                    ):
                        return found
        return None

    def assets_beside(self, liability: float, page: int) -> float | None:
        """The net position of the plan whose total liability this is, if a balance nearby gives both."""
        near = self._pairs_on(self._report.around(page, 4, 1))
        return next((pair.assets for pair in near if pair.liability == liability and pair.is_balance), None)

    def of_whole(self, net: float, page: int) -> Components | None:
        """In any unit, the components near `page` of a plan whose net liability or asset is about `net` dollars."""
        for pair in self._pairs_on(self._report.around(page, PAGES_BACK, 3)):
            if any(abs(abs(pair.liability - pair.assets) * unit - net) < 0.002 * net for unit in (1, 1000)):
                return pair
        return None

    def nearly_behind(self, net: float, page: int) -> Components | None:
        """Components close to the table whose difference misses `net` as a misprint would: in one or two digits."""
        wanted = str(abs(round(net)))
        for pair in self._pairs_on(self._report.around(page, 4, 1)):
            have = str(abs(round(pair.liability - pair.assets)))
            if len(have) == len(wanted) >= 6 and sum(map(ne, have, wanted)) <= len(have) // 4:
                return pair
        return None

    def _scaled(self, pair: Components, net: float, unit: int) -> Components | None:
        difference = pair.liability - pair.assets
        if abs(difference - net) <= _ROUNDING:
            return pair.times(unit)
        if (
            unit == 1
            and abs(net) > 1e6
            and abs(1000 * difference - net) <= 1500
            and page_unit(self._report, pair.page) == 1000
        ):
            return pair.times(1000)
        return pair if unit > 1 and abs(difference - net * unit) <= unit * min(1, abs(net) / 500) else None

    def _pairs_on(self, pages: range) -> Iterator[Components]:
        return (pair for page in self._with_components(pages) for pair in self._pairs(page, False))

    def _with_components(self, pages: range) -> list[int]:
        lowered = self._report.lowered
        return [
            page
            for page in pages
            if ("fiduciary" in (text := lowered[page]) or "total pension" in text or "total opeb" in text)
            and "liability" in text
            and ("position" in text or "assets" in text)
        ]

    def _pairs(self, page: int, laid_out: bool) -> list[Components]:
        key = page, laid_out, len(self._report.texts[page])  # OCR replaces a page's text
        if key not in self._by_page:
            lines = (
                [row.line.text.lower() for row in self._report.rows(page)]
                if laid_out
                else self._report.lowered[page].split("\n")
            )
            self._by_page[key] = list(_pairs(lines, page))
        return self._by_page[key]


def _pairs(lines: Sequence[str], page: int) -> Iterator[Components]:
    liabilities: list[tuple[int, list[float]]] = []
    above = ""
    for index, line in enumerate(lines):
        if not re.search(r"\d,\d{3}|\$", line):
            above = line
            continue
        numbers = [float(found.replace(",", "")) for found in _NUMBER.findall(DATES.sub("", line))]
        label = line if len(re.findall("[a-z]", line)) > 16 else f"{above} {line}"
        above = ""
        if not re.match(r"\W*net (?:pension|opeb)", line):
            for first, second, third in zip(numbers, numbers[1:], numbers[2:], strict=False):
                if abs(abs(first - second) - third) <= _ROUNDING and min(first, second) > _ROUNDING:
                    yield Components(
                        first, second, page, next(iter(dates_in(label)), None), bool(_CLOSING.search(label))
                    )
        if _NOT_A_BALANCE.search(label):
            continue
        closing = _CLOSING.search(label) and not _LIABILITY.search(label) and not _ASSETS.search(label)
        if (_ASSETS.search(label) or closing) and not re.match(r"\W*net (?:pension|opeb)", line):
            for position, totals in liabilities:
                if index - position <= _LINES_APART:
                    in_step = len(totals) == len(numbers)
                    pairs = zip(totals, numbers, strict=True) if in_step else ((a, b) for a in totals for b in numbers)
                    yield from (Components(total, assets, page) for total, assets in pairs if min(total, assets) > 31)
        if _LIABILITY.search(label) or closing:
            liabilities.append((index, numbers))
