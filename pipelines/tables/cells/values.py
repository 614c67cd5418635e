"""From a column of text to a column of values. Each distinct cell is read once, in the light of the others."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import polars as pl

from models.field import MAX_USD
from models.states import state_code
from pipelines.tables.cells import dates
from pipelines.tables.cells.numbers import (
    DecimalMark,
    Printed,
    Unreadable,
    decimal_mark,
    is_dash,
    is_missing,
    split_number,
    without_footnote,
)
from pipelines.tables.layout import Column, Kind, RateUnit
from pipelines.tables.sheet import tidy

DTYPES: dict[Kind, type[pl.DataType]] = {
    "text": pl.String,
    "state": pl.String,
    "integer": pl.Int64,
    "year": pl.Int64,
    "number": pl.Float64,
    "money": pl.Int64,
    "rate": pl.Float64,
    "date": pl.Date,
    "flag": pl.Boolean,
}
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "t"), True) | dict.fromkeys(("0", "false", "no", "n", "f"), False)
_YEAR = re.compile(r"(?:fye?|cy|fiscal year)? ?(?:([12])[,. ]?(\d{3})(?:[.,]0+)?|(\d{4}) ?[-/–] ?(\d\d|\d{4}))")
_PLAIN = re.compile(r"(-?)([0-9]{1,20}(?:\.[0-9]{1,30})?)")


class Ambiguous(Unreadable):
    """A cell with two readings, in a file that does not say which is meant."""


@dataclass(frozen=True)
class Style:
    """What the rest of the table, or the user, says about how a column is written."""

    decimal_mark: DecimalMark | None = "."
    date_order: dates.DateOrder | None = "month_first"
    scale: int = 1
    stated_mark: DecimalMark | None = None
    stated_unit: RateUnit | None = None
    heading_says_percent: bool = False


@dataclass(frozen=True)
class Remark:
    rule: str
    action: str
    cause: str


@dataclass
class Parsed:
    """Values and remarks, by the text of the cell."""

    values: dict[str, object] = field(default_factory=dict)
    remarks: dict[str, Remark] = field(default_factory=dict)

    def read(self, cell: str, parse: Callable[[str], object]) -> None:
        try:
            self.values[cell] = parse(cell)
        except Unreadable as error:
            rule = "ambiguous_value" if isinstance(error, Ambiguous) else "unreadable_value"
            self.remarks[cell] = Remark(rule, "value ignored", str(error))


def printed(cell: str) -> Printed | None:
    if plain := _PLAIN.fullmatch(cell):
        return Printed(plain[2], "", bool(plain[1]))
    return split_number(tidy(cell))


def parse_cells(cells: Collection[str], column: Column, style: Style) -> Parsed:
    kind = column.reads_as
    if kind in ("money", "number") and style.decimal_mark == "." and style.stated_mark != ",":
        # Most columns that a program wrote hold nothing that needs a second look.
        plain = {cell: float(cell) * style.scale for cell in filter(_PLAIN.fullmatch, cells)}
        if len(plain) + ("" in cells) == len(cells) and max(map(abs, plain.values()), default=0) <= MAX_USD:
            return Parsed({cell: round(value) if kind == "money" else value for cell, value in plain.items()})
    if kind in ("money", "rate", "number", "integer"):
        return _Numbers(cells, column, style).parsed
    parsers: dict[Kind, Callable[[str], object]] = {
        "text": without_footnote,
        "state": _state,
        "year": _year,
        "flag": _flag,
        "date": lambda text: dates.parse_date(text, style.date_order),
    }
    parsed = Parsed()
    for cell in cells:
        if not is_missing(text := tidy(cell), is_name=kind == "text") and not is_dash(text):
            parsed.read(cell, lambda cell: parsers[kind](tidy(cell)))
    return parsed


def _state(text: str) -> str:
    if code := state_code(without_footnote(text)):
        return code
    raise Unreadable("is not the name or postal code of a state")


def _flag(text: str) -> bool:
    if (word := re.sub(r"[.,]0+$", "", text.casefold())) in _FLAGS:
        return _FLAGS[word]
    raise Unreadable("is neither yes nor no")


def _year(text: str) -> int:
    """A fiscal year such as 2023-24 is named for the year in which it ends."""
    if match := _YEAR.fullmatch(without_footnote(text).casefold()):
        if match[1]:
            return int(match[1] + match[2])
        if str(end := int(match[3]) + 1).endswith(match[4]):
            return end
    if short := re.fullmatch(r"(?i)fye? ?'?([0-4]\d)", text):
        return 2000 + int(short[1])
    raise Unreadable("is not a year of four digits")


class _Numbers:
    def __init__(self, cells: Collection[str], column: Column, style: Style) -> None:
        self.parsed = Parsed()
        self._column, self._kind, self._style = column, column.reads_as, style
        self._printed = {cell: number for cell in cells if (number := printed(cell))}
        self._mark = style.stated_mark or decimal_mark(self._printed.values()) or style.decimal_mark
        for cell in cells:
            self.parsed.read(cell, self._number if cell in self._printed else self._word)
        if self._kind == "rate":
            self._settle_rate_unit()

    def _word(self, cell: str) -> int | None:
        text = without_footnote(tidy(cell))
        if is_dash(text) and self._kind == "money":
            if "$" in text or self._column.dash_is_zero:
                return 0
            raise Ambiguous("could mean zero or not reported; write 0 or leave the cell empty")
        if is_missing(text) or is_dash(text):
            return None
        raise Unreadable("is not a number")

    def _size(self, number: Printed) -> float:
        if self._mark == "." and not number.power and number.digits.replace(".", "", 1).isdigit():
            return -float(number.digits) if number.is_negative else float(number.digits)
        if number.digits.isdigit():
            return number.value(".")
        if self._kind == "rate":
            # No rate runs to thousands, so its one separator is the decimal mark.
            return number.value("," if "," in number.digits and "." not in number.digits else ".")
        if self._mark is None and number.is_ambiguous:
            raise Ambiguous(
                "could have a decimal mark or a thousands separator, and no other number in the table settles which; "
                "remove the separator, or set decimal_mark in a mapping"
            )
        return number.value(self._mark or next(iter(number.marks), "."))

    def _number(self, cell: str) -> float | int:
        number = self._printed[cell]
        if number.is_percent and self._kind != "rate":
            raise Unreadable("is a percentage, which does not belong in this column")
        if (number.is_dollars or number.size) and self._kind != "money":
            raise Unreadable("is an amount of money, which does not belong in this column")
        value = self._size(number)
        if self._kind == "money":
            value *= number.size or self._style.scale
        if abs(value) > MAX_USD:
            raise Unreadable("is too large")
        if self._kind == "rate":
            return round(value / 100 if number.is_percent else value, 12)
        if self._kind == "integer" and not value.is_integer():
            raise Unreadable("is not a whole number")
        if self._kind == "money" and "E" in cell and abs(value) >= 1e11 and len(number.digits) <= 7:
            cause = "was shortened by a spreadsheet, and its last digits are lost"
            self.parsed.remarks[cell] = Remark("rounded_amount", "value kept", cause)
        return value if self._kind == "number" else round(value)

    def _settle_rate_unit(self) -> None:
        """Decide whether numbers without a percent sign are percentages or fractions."""
        values = self.parsed.values
        bare = {
            cell: value
            for cell, value in values.items()
            if isinstance(value, float) and value and not self._printed[cell].is_percent
        }
        low, high = self._column.usual_range
        fits: dict[RateUnit, set[str]] = {
            "fraction": {cell for cell, value in bare.items() if low <= value <= high},
            "percent": {cell for cell, value in bare.items() if low <= value / 100 <= high},
        }
        unit = self._style.stated_unit or self._likeliest_unit(bare, fits["fraction"], fits["percent"])
        other: RateUnit = "percent" if unit == "fraction" else "fraction"
        for cell, value in bare.items():
            read_as = unit
            if unit is None:
                cause = "could be a percentage or a fraction; add a percent sign, or give its unit in a mapping"
                self.parsed.remarks[cell] = Remark("ambiguous_value", "value ignored", cause)
                del values[cell]
                continue
            if not self._style.stated_unit and cell in fits[other] and cell not in fits[unit]:
                read_as = other
                cause = f"makes sense only as a {other}, though the rest of its column is written as a {unit}"
                self.parsed.remarks[cell] = Remark("mixed_rate_units", f"read as a {other}", cause)
            if read_as == "percent":
                values[cell] = round(value / 100, 12)

    def _likeliest_unit(self, bare: dict[str, float], fractions: set[str], percents: set[str]) -> RateUnit | None:
        only_percent, only_fraction = len(percents - fractions), len(fractions - percents)
        habit = self._column.unit
        if only_percent > only_fraction and (habit == "percent" or only_percent * 5 >= len(bare)):
            return "percent"
        if only_percent or only_fraction or habit == "fraction":
            return "fraction"
        if habit == "percent" or self._style.heading_says_percent:
            # A spreadsheet stores 4.4% as 0.044. Many rates that all lie under a tenth of a percent are such cells.
            if max(map(abs, bare.values()), default=0) >= 0.1:
                return habit or (None if fractions else "percent")
            return "fraction" if len(bare) >= 3 else None
        return "fraction"
