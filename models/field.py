"""One entry of the field dictionary, and shorthands for the usual kinds."""

from dataclasses import dataclass
from typing import Literal

FieldType = Literal["text", "integer", "number", "date", "flag"]

# Far above any real total, and far enough below BIGINT's limit that sums cannot overflow.
MAX_USD = 10**15


@dataclass(frozen=True)
class Field:
    """A quantity's one name, with its type, unit, meaning and limits."""

    name: str
    type: FieldType
    meaning: str
    unit: str | None = None
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def comment(self) -> str:
        """The text shown beside the column in DuckDB, Dagster and the data dictionary."""
        unit = f" Unit: {self.unit}." if self.unit else ""
        choices = f" One of: {', '.join(self.choices)}." if self.choices else ""
        return self.meaning + unit + choices

    @property
    def limits(self) -> str:
        """The allowed range in words, for messages."""
        style = "{:.0%}" if self.unit == "fraction" else "{:,.0f}"
        if self.minimum is not None and self.maximum is not None:
            return f"the range {style.format(self.minimum)} to {style.format(self.maximum)}"
        if self.minimum is not None:
            return f"the range from {style.format(self.minimum)} up"
        return "the finite numbers" if self.maximum is None else f"the range up to {style.format(self.maximum)}"

    def admits(self, value: float) -> bool:
        return (self.minimum is None or value >= self.minimum) and (self.maximum is None or value <= self.maximum)


def text(name: str, meaning: str, *choices: str) -> Field:
    return Field(name, "text", meaning, choices=choices)


def usd(name: str, meaning: str, *, signed: bool = False) -> Field:
    return Field(name, "integer", meaning, "whole US dollars", -MAX_USD if signed else 0, MAX_USD)


def fraction(name: str, meaning: str, minimum: float | None = None, maximum: float | None = None) -> Field:
    return Field(name, "number", meaning, "fraction", minimum, maximum)


def number(
    name: str, meaning: str, unit: str | None = None, minimum: float | None = None, maximum: float | None = None
) -> Field:
    return Field(name, "number", meaning, unit, minimum, maximum)


def integer(name: str, meaning: str, minimum: int | None = 0, maximum: int | None = None) -> Field:
    return Field(name, "integer", meaning, None, minimum, maximum)


def date(name: str, meaning: str) -> Field:
    return Field(name, "date", meaning)


def flag(name: str, meaning: str) -> Field:
    return Field(name, "flag", meaning)
