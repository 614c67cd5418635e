"""Records as a table for people, and sentences beside it."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from pipelines.cli.output import CellStyle, Format, dollars, print_rows, printable

Columns = dict[str, tuple[str, CellStyle]]
"""For each column, its heading and its style."""

BENEFITS = {"pension": "pensions", "opeb": "retiree health (OPEB)"}
_WIDEST_PROSE = 120


def print_table(columns: Columns, records: Iterable[Mapping[str, Any]]) -> None:
    print_rows(
        list(columns),
        ([record[name] for name in columns] for record in records),
        Format.table,
        {name: style for name, (_, style) in columns.items()},
        {name: heading for name, (heading, _) in columns.items()},
    )


def say(text: str, indent: str = "") -> None:
    """A sentence, wrapped only on a terminal."""
    width = min(_WIDEST_PROSE, shutil.get_terminal_size().columns) if sys.stdout.isatty() else sys.maxsize
    wrapper = textwrap.TextWrapper(width, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    print(wrapper.fill(printable(text)))


def dollar_range(low: float | None, high: float | None) -> str | None:
    return None if low is None or high is None or low == high else f"{dollars(low)} to {dollars(high)}"


def place(row: Mapping[str, Any]) -> str:
    """Such as "report.pdf, page 12"."""
    return ", ".join(filter(None, [row["file"], *(f"{name} {row[name]}" for name in ("page", "row") if row[name])]))
