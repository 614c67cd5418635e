"""The amounts, rates and dates printed in a line or a sentence."""

import datetime as dt
import re
from dataclasses import dataclass

from pipelines.reports.text.lines import Box, Line

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DATE = (
    rf"(?:(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}[.,]?\s{{0,2}}\d{{1,2}}(?:st|th)?\s?[,.]?\s{{0,2}}"
    r"(?:19|20)\d\d|\b\d{1,2}[/-]\d{1,2}[/-](?:19|20)?\d\d\b)"
)
DATES = re.compile(DATE, re.IGNORECASE)
YEAR = re.compile(r"(?<![\d,.$])20[0-4]\d(?![\d,.]\d)")
PERCENT = r"(\d{0,3}\.\d{1,10}|\d{1,3})\s?\)?\s?(?:%|per\s?cent)"
UNITS = {"thousand": 10**3, "million": 10**6, "billion": 10**9}

_NUMERAL = re.compile(
    r"""(?P<before>(?:[$(]\s*){0,4}(?:(?<![\w%)])[-+]\$?)?)(?<![A-Za-z\d/])(?<!\d[,.-])
    (?P<digits>\d{1,3}(?:(?:,|\ ,|(?<!\d{3}),\ )\d{3})+(?:\.\d{1,2})?(?!\d)|\d*\.\d+|\d+)(?![\d/]|[,.-]\d)
    (?:(?P<percent>\ ?\)?\s?%|\ ?[Pp]ercent)|\ (?P<unit>thousand|million|billion)|(?![A-Za-z]{2}|-[A-Za-z]))
    (?P<after>\s?\))?
    |(?:^|(?<=[\t$])|(?<=\$\ ))(?P<dash>-{1,3}|-0-)(?=\t|\ ?\$|$)""",
    re.VERBOSE,
)
_RATE_FOLLOWS = re.compile(r"\s?(?:/|to|-)\s?\d[\d.]*\s?%")


@dataclass(frozen=True)
class Numeral:
    """`value` is as printed, before any unit of the table; `precision` is what its last digit is worth."""

    value: float
    box: Box
    start: int
    end: int
    precision: float = 1.0
    has_unit: bool = False


@dataclass(frozen=True)
class Row:
    """A line as part of a table. Rates are in percent."""

    line: Line
    amounts: tuple[Numeral, ...]
    rates: tuple[Numeral, ...]

    @property
    def label(self) -> str:
        return self.line.text[: self.amounts[0].start].rstrip("$\t ") if self.amounts else self.line.text

    @property
    def is_prose(self) -> bool:
        return not self.amounts and self.line.is_prose

    def rates_under(self, column: Box) -> list[Numeral]:
        return [rate for rate in self.rates if rate.box.overlaps(column._replace(right=column.right + 4))]


def row_of(line: Line) -> Row:
    text = DATES.sub(lambda date: "x" * len(date[0]), line.text) if "20" in line.text else line.text
    amounts: list[Numeral] = []
    rates: list[Numeral] = []
    for found in _NUMERAL.finditer(text):
        start, end = found.span()
        if found["dash"]:
            amounts.append(Numeral(0.0, line.box(start, end), start, end))
            continue
        digits = found["digits"]
        value = float(digits.replace(",", "").replace(" ", ""))
        decimals = len(digits.partition(".")[2])
        box = line.box(found.start("digits") - found["before"].endswith(("(", "-")), end)
        has_dollar = "$" in found["before"]
        bare_rate = decimals and value < 15 and ("$" not in text or _RATE_FOLLOWS.match(text, end))
        if found["percent"] or (bare_rate and not has_dollar):
            is_decimal = decimals >= 4 and value < 1 and not re.search("(?i)%|per ?cent", text)  # a proportion
            rates.append(Numeral(round(100 * value, 12) if is_decimal else value, box, start, end))
        elif has_dollar or "," in digits or _is_bare_amount(found, value, after_amount=bool(amounts)):
            unit = UNITS.get(found["unit"], 1)
            negative = "(" in found["before"] or "-" in found["before"] or (found["after"] and _unopened(text, start))
            value *= -unit if negative else unit
            amounts.append(
                Numeral(value, box, start, end, unit / 10**decimals if unit > 1 or decimals == 1 else 1, unit > 1)
            )
    if amounts and (_are_footnotes(text, amounts) or _in_sentence(line, amounts)):
        amounts = []
    return Row(line, tuple(amounts), tuple(rates))


def _are_footnotes(text: str, amounts: list[Numeral]) -> bool:
    return not any(amount.value for amount in amounts) or (
        "$" not in text and all(abs(one.value) < 10 for one in amounts)
    )


def _unopened(text: str, position: int) -> bool:
    return text.count("(", 0, position) <= text.count(")", 0, position)


def _is_bare_amount(found: re.Match[str], value: float, *, after_amount: bool) -> bool:
    """Without `$` or commas, a number is an amount only in a cell of its own, and if it is no year or footnote."""
    text, (start, end) = found.string, found.span()
    if 1990 <= value <= 2060 or (value < 5 and found["after"] and text[start - 1 : start] != "\t"):
        return False
    alone = text[start - 1 : start] == "\t" or (after_amount and not text[start - 2 : start - 1].isalpha())
    return alone and not re.match(r" ?[A-Za-z]", text[end:])


def _in_sentence(line: Line, amounts: list[Numeral]) -> bool:
    words_after = len(re.findall(r"[a-z]{2,}", re.sub("|".join(UNITS), "", line.text[amounts[0].start :])))
    if "\t" in line.text:
        return words_after > 5
    return words_after > 0 or line.text.endswith(".") or (len(amounts) < 3 and line.is_prose)


def date_of(text: str) -> dt.date | None:
    """The date that `DATE` matched. Two-digit years run from 1950 to 2049."""
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if text[:3].lower() in _MONTHS:
        numbers.insert(0, _MONTHS.index(text[:3].lower()) + 1)
    try:
        month, day, year = numbers
        return dt.date(year + (2000 if year < 50 else 1900 if year < 100 else 0), month, day)
    except ValueError:
        return None


def dates_in(text: str) -> list[dt.date]:
    return [date for found in DATES.findall(text) if (date := date_of(found))]


def fraction(percent: str | float) -> float:
    return round(float(percent) / 100, 12)
