"""Checking a table's printed totals against its rows."""

from collections.abc import Mapping, Sequence

import polars as pl

from pipelines.core.findings import Findings
from pipelines.tables.body import TextTable

# With fewer, it may be a plan and its parts, which are related later.
_FEWEST_ROWS = 5


def mark_unlabelled_total(frame: pl.DataFrame, table: TextTable, money: Sequence[str], findings: Findings) -> None:
    """A first or last row that is the sum of all the others, in every column, is their total under any name."""
    amounts = frame.select(name for name in money if name in frame and frame[name].abs().sum())
    if table.totals or amounts.width < 2 or frame.height < _FEWEST_ROWS:
        return
    for index in (frame.height - 1, 0):
        if all(2 * (column[index] or 0) == column.sum() for column in amounts):
            table.totals.add(index)
            row, detail = table.rows[index], "Each of its amounts is the sum of all the other rows."
            findings.add(rule="unlabelled_total", action="row left out", detail=detail, row=row.number, page=row.page)
            return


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
