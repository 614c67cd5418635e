"""A triple as its table prints it, and the words that say which amount is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from pipelines.reports.text.numerals import Numeral, Row

DOWN, CURRENT, UP = range(3)
STEPS = (1.0, 0.5, 2.0, 0.25)

_ONE = r"(?<![\d.])(?:1(?:\.0+)?|one)"
_DIRECTIONS = {
    DOWN: re.compile(
        rf"(?<!\()(?<!/)\bdecreased?\b(?!\)|/)|\b(?:lower|minus|below|reduction)\b|(?<![\d%])(?<!% )- ?{_ONE} ?%"
        rf"|\b(?:less|down) {_ONE}\b|{_ONE} ?% ?(?:less|down|decr(?!easing))|\({_ONE} ?%\)(?! ?(?:in|de)crease)",
        re.IGNORECASE,
    ),
    UP: re.compile(
        rf"(?<!\()(?<!/)\bincreased?\b(?! ?[(/] ?\(?decrease)|\b(?:higher|above|greater)\b|(?:\+|\bplus|\bup) ?{_ONE}\b"
        rf"|\bplus\b(?=\t|$)|{_ONE} ?% ?(?:more|plus|up|incr)",
        re.IGNORECASE,
    ),
}
ONE_POINT = re.compile(rf"{_ONE}[\s-]*(?:%|per\s?cent|point)|100 basis", re.IGNORECASE)
LEAD_IN = re.compile(
    r"(?:would be|what the|as well as).{0,200}?(?:lower|higher|decrease|increase)"
    r"|sensitivity\b.{0,120}?(?:discount|trend)",
    re.IGNORECASE | re.DOTALL,
)
AT_CURRENT = re.compile(r"current|baseline|assum|discount rate|trend|no change|valuation|single rate", re.IGNORECASE)


@dataclass(frozen=True)
class Printed:
    """Amounts run from the lowered rate to the raised one. Positions count the rows of the page or run of pages."""

    amounts: tuple[Numeral, Numeral, Numeral]
    page: int
    label: str
    """What names this triple among those of its table: its row's label, or its column's heading."""
    heading: str
    """The words that it shares with others, which name the three rates."""
    title: str
    rate: float | None
    step: float
    table: int
    """Position of the table's first row."""
    position: int
    group: int = 0
    """Which of the tables printed side by side."""
    proportion: float | None = None
    is_marked: bool = True
    """False if no heading says which amount is which, and the usual order was assumed."""

    @property
    def values(self) -> tuple[float, float, float]:
        down, current, up = self.amounts
        return down.value, current.value, up.value

    @property
    def middle(self) -> float:
        return self.amounts[CURRENT].value

    @property
    def swing(self) -> float:
        """How far the amount falls from the lowered rate to the raised one."""
        return self.amounts[DOWN].value - self.amounts[UP].value


def directions(text: str) -> list[tuple[int, int, int]]:
    """Each word that lowers or raises a rate: which of the two, its start and its end."""
    return [(way, *found.span()) for way, pattern in _DIRECTIONS.items() for found in pattern.finditer(text)]


def stated_rates(row: Row) -> list[Numeral]:
    """The row's rates, without the 1% of "1% decrease"."""
    text = row.line.text
    only_rates = not re.search(r"[A-Za-z+]{2}|[-+] ?1", text) and sum(rate.value == 1 for rate in row.rates) < 2
    return [rate for rate in row.rates if rate.value != 1 or only_rates]


def ladder(down: Sequence[float], current: Sequence[float], up: Sequence[float]) -> tuple[float, float] | None:
    """The middle rate and the step, if the three columns' rates are evenly spaced. One may be missing or misprinted."""
    for step in STEPS:
        for low, middle, high in product(down, current, up):
            if abs(middle - low - step) < 0.011 and abs(high - middle - step) < 0.011:
                return middle, step
    for low, high in product(down, up):
        if abs(high - low - 2) < 0.011:
            return round(low + 1, 6), 1.0
    for middle in current:
        if any(abs(middle - low - 1) < 0.011 for low in down) or any(abs(high - middle - 1) < 0.011 for high in up):
            return middle, 1.0
    return None


def is_shaped(values: Sequence[float]) -> bool:
    """Whether the amounts move one way in two steps of like size, as a liability does."""
    first, second = values[0] - values[1], values[1] - values[2]
    return first * second > 0 and 0.4 < first / second < 2.5


def title_above(rows: Sequence[Row], top: int) -> str:
    """The short lines between a table's heading and the sentence or table before it."""
    lines: list[str] = []
    for row in reversed(rows[max(0, top - 4) : top]):
        if row.amounts or row.is_prose or row.line.page != rows[top].line.page:
            break
        lines.insert(0, row.line.text)
    return "\n".join(lines)
