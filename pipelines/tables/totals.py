"""Checking a table's printed totals against its rows."""

from collections.abc import Mapping

import polars as pl

from pipelines.core.findings import Findings
from pipelines.tables.body import TextTable


def check_totals(frame: pl.DataFrame, table: TextTable, scales: Mapping[str, int], findings: Findings) -> None:
    """A total may cover the rows since the last total, its section, all rows above it, or the whole table."""
    data = [index for index in range(frame.height) if index not in table.totals]
    for name, scale in scales.items():
        amounts = frame[name].to_list()
        previous = -1
        for total in sorted(table.totals):
            groups = (
                [index for index in data if previous < index < total],
                [index for index in data if table.sections[index] == table.sections[total]],
                [index for index in data if index < total],
                data,
            )
            previous = total
            if amounts[total] is None:
                continue
            sums = [(sum(amounts[index] or 0 for index in group), len(group)) for group in groups]
            nearest, count = min(sums, key=lambda found: abs(found[0] - amounts[total]))
            # Each printed amount, and the total, may be off by half of the unit to which it was rounded.
            if abs(nearest - amounts[total]) > (count + 1) * _rounding(amounts, scale) / 2:
                findings.add(
                    rule="total_mismatch",
                    action="rows kept, total left out",
                    detail=f"The printed total is {amounts[total]:,}, but the {count} rows add up to {nearest:,}.",
                    field=name,
                    value=amounts[total],
                    row=table.rows[total].number,
                    page=table.rows[total].page,
                )


def _rounding(amounts: list[int | None], scale: int) -> int:
    """The unit of the last printed digit: 100,000 for millions with one decimal."""
    while scale > 1 and any(amount % scale for amount in amounts if amount):
        scale //= 10
    return scale
