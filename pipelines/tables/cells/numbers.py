"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

DecimalMark = Literal[".", ","]

_MISSING = re.compile(
    r"[$(\s]*(?:|n/?a|n\.a\.?|#n/a|nan|null|none|nr|n/r|\.+|unavailable|unknown"
    r"|not (?:available|applicable|reported))"
    r"[)%*\s]*",
    re.IGNORECASE,
)
# The Census Bureau's and BEA's marks for a withheld figure. As text, they may be a name.
_WITHHELD = re.compile(r"\(?[xd]\)?", re.IGNORECASE)
_DASH = re.compile(r"\$?\s*[-‐-―−]{1,3}\s*[$%]?")
_FOOTNOTE = re.compile(r"(?<=\S)\s*(?:[*†‡¹²³⁰-⁹]+|(?<=[\d%)])\s*\[\w\]|(?<=[\d%)])\s*\([a-z1-9]\))$")
_NUMBER = re.compile(
    r"(?P<before>(?:[-+($ ]|us\$|usd){0,6})"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]{0,40}[0-9])?\.?)(?P<power>e[-+]?[0-9]{1,3})?"
    r" ?(?P<size>thousand|million|billion|trillion|k|mm|mn|m|bn|b)?(?P<after>(?:[-)%$ ]|usd|percent){0,6})"
)
_SIZES = {"k": 10**3, "thousand": 10**3, "trillion": 10**12}
_SIZES |= dict.fromkeys(("m", "mm", "mn", "million"), 10**6) | dict.fromkeys(("b", "bn", "billion"), 10**9)
_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*)(?:,\d+)?"),
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'", "％": "%", "\\": ""})


class Unreadable(ValueError):
    """A cell that cannot be read. The message completes the sentence "The value ..."."""


class Printed(NamedTuple):
    """A number's parts, before its decimal mark is known."""

    digits: str
    power: str = ""
    is_negative: bool = False
    is_percent: bool = False
    is_dollars: bool = False
    size: int | None = None

    @property
    def marks(self) -> list[DecimalMark]:
        """The decimal marks with which the digits make sense."""
        return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(self.digits)]

    @property
    def is_ambiguous(self) -> bool:
        """True for 1,234 and 1.234."""
        return len(self.marks) == 2 and ("," in self.digits or "." in self.digits)

    def value(self, mark: DecimalMark) -> float:
        if mark not in self.marks:
            other = f", among numbers whose decimal mark is '{mark}'" if self.marks else ""
            raise Unreadable(f"has its separators in the wrong places{other}")
        size = float(re.sub(f"[^0-9{mark}]", "", self.digits).replace(",", ".") + self.power)
        if not math.isfinite(size):
            raise Unreadable("is too large")
        return -size if self.is_negative else size


def is_missing(text: str, *, is_name: bool = False) -> bool:
    return bool(_MISSING.fullmatch(text) or (not is_name and _WITHHELD.fullmatch(text)))


def is_dash(text: str) -> bool:
    return bool(_DASH.fullmatch(text))


def without_footnote(text: str) -> str:
    return _FOOTNOTE.sub("", text)


def split_number(text: str) -> Printed | None:
    """The parts of `$ (60,000)`, `7.25%`, `1.2 million` or `2.1E+11`; None if the text is not a number."""
    match = _NUMBER.fullmatch(without_footnote(text).translate(_SIGNS).casefold())
    if not match:
        return None
    around = match["before"] + match["after"]
    signs = around.count("-") + around.count("(") + around.count("+")
    if signs > 1 or around.count("(") != around.count(")"):
        return None
    return Printed(
        match["digits"],
        match["power"] or "",
        is_negative="-" in around or "(" in around,
        is_percent="%" in around or "percent" in around,
        is_dollars="$" in around or "usd" in around,
        size=_SIZES.get(match["size"]),
    )


def decimal_mark(numbers: Iterable[Printed]) -> DecimalMark | None:
    """The mark that most of the numbers that could have only one of them have; None if they do not tell."""
    proofs = [marks[0] for number in numbers if not number.digits.isdigit() and len(marks := number.marks) == 1]
    points, commas = proofs.count("."), proofs.count(",")
    return None if points == commas else "." if points > commas else ","
