"""Printing rows as a table for people, or as CSV or JSON for programs."""

import csv
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from enum import StrEnum
from itertools import chain
from typing import Annotated, Any

import typer

from models.amounts import dollars as dollars
from models.amounts import percent as percent
from models.amounts import rate as rate


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
CellStyle = Callable[[Any], str]

_NARROWEST_TEXT = 24
_FORMULA = re.compile(r"(?!-[0-9.]+(?:e[+-]?[0-9]+)?\Z)(?:\s*[=+@-]|[\t\r])")


def print_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    format: Format,
    styles: Mapping[str, CellStyle] | None = None,
    headings: Mapping[str, str] | None = None,
) -> None:
    """`styles` and `headings` say how to show a column in a table. CSV and JSON always hold plain names and values."""
    if format is Format.json:
        records = [{name: _plain(value) for name, value in zip(columns, row, strict=True)} for row in rows]
        json.dump(records, sys.stdout, indent=1, default=str)
        print()
    elif format is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows(map(_inert, row) for row in chain([columns], rows))
    else:
        _print_table(columns, list(rows), styles or {}, [(headings or {}).get(name, name) for name in columns])


def print_records(records: Sequence[Mapping[str, Any]], format: Format) -> None:
    """With the columns of the first."""
    columns = list(records[0])
    print_rows(columns, ([record[name] for name in columns] for record in records), format)


def tell(message: str) -> None:
    """Progress and remarks go to standard error, so that standard output holds only rows."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def printable(text: str) -> str:
    """Text comes from filings, and must not be able to steer the terminal."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _show(column: str, value: Any) -> str:
    if isinstance(value, int | float | Decimal) and (column.endswith("_usd") or abs(float(value)) >= 100_000):
        return f"{value:,.0f}"
    if isinstance(value, float):
        return f"{value:.6g}"
    return printable(str(value))


def _print_table(
    columns: Sequence[str], rows: list[Sequence[Any]], styles: Mapping[str, CellStyle], headings: list[str]
) -> None:
    """Text wraps to fit a terminal. A number is never cut or wrapped, even if the line runs over."""
    cells = [
        ["" if v is None else styles[c](v) if c in styles else _show(c, v) for c, v in zip(columns, row, strict=True)]
        for row in rows
    ]
    numeric = [any(isinstance(row[i], int | float | Decimal) for row in rows) for i in range(len(columns))]
    widths = [max(len(line[i]) for line in [headings, *cells]) for i in range(len(columns))]
    if sys.stdout.isatty():
        excess = sum(widths) + 2 * len(widths) - shutil.get_terminal_size().columns
        for i in sorted(range(len(widths)), key=lambda i: -widths[i]):
            cut = 0 if numeric[i] else max(0, min(excess, widths[i] - _NARROWEST_TEXT))
            widths[i] -= cut
            excess -= cut
    for line in [headings, ["-" * width for width in widths], *cells]:
        parts = [[c] if len(c) <= w else textwrap.wrap(c, w) for c, w in zip(line, widths, strict=True)]
        for depth in range(max(map(len, parts), default=0)):
            texts = [part[depth] if depth < len(part) else "" for part in parts]
            padded = (t.rjust(w) if n else t.ljust(w) for t, w, n in zip(texts, widths, numeric, strict=True))
            print("  ".join(padded).rstrip())
