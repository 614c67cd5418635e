"""The data dictionary as Markdown: `python -m warehouse.dictionary data/pensionmark.duckdb`."""

import sys
from pathlib import Path

from warehouse.reader import Warehouse
from warehouse.release.exports import catalogue

_INTRODUCTION = """\
# Data dictionary

A column has one meaning in every table. Money is whole dollars, and rates and ratios are fractions. This page is
generated from `models/` and `warehouse/views/` by `make docs`.
"""


def as_markdown(warehouse: Warehouse) -> str:
    tables = catalogue(warehouse)
    lines = [_INTRODUCTION, "## Tables and views\n"]
    for table in tables:
        lines += [f"### {table.name}\n\n{table.description}\n", ", ".join(f"`{name}`" for name in table.columns) + "\n"]
    fields = {field.name: field for table in tables for field in table.fields}
    lines += ["## Columns\n", "| Column | Type | Meaning |", "|---|---|---|"]
    lines += [f"| `{name}` | {field.type} | {field.comment} |" for name, field in sorted(fields.items())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with Warehouse(Path(sys.argv[1])) as opened:
        sys.stdout.buffer.write(as_markdown(opened).encode())
