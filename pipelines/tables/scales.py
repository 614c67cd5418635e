"""The unit of a table's money, which is stated in many places and must never be guessed."""

import re
from collections.abc import Mapping, Sequence

import polars as pl

from models.errors import InputError
from pipelines.core.findings import Findings
from pipelines.tables.body import TextTable
from pipelines.tables.headings import closing_letter, hints_at_unit, stated_scales, units_in, unknown_unit
from pipelines.tables.layout import Column
from pipelines.tables.mappings import MONEY_UNITS
from pipelines.tables.sheet import tidy

UNIT_NAMES = {scale: name for name, scale in MONEY_UNITS.items()}
_ADVICE = "put the unit in each heading, or under [units] in a mapping"
_MARK = re.compile(r"[*†‡¹²³]+|\(\w\)|\[\w\]")
# A column with no unit that is this much smaller than one in thousands is likely to be in thousands too.
_SMALLEST_SHARE = 0.01


class Scales:
    """Dollars per printed unit: by the user's mapping, the heading, the row, the titles, the notes or the layout."""

    def __init__(self, table: TextTable, name: str) -> None:
        self._table, self._name = table, name
        self.of_columns: dict[str, int] = {}
        self._unstated: dict[str, str] = {}

    def of_rows(self, column: Column, heading: str) -> list[int]:
        table, mapping = self._table, self._table.header.mapping
        count = len(table.rows)
        if mapping and (unit := mapping.units.get(column.name)):
            self.of_columns[column.name] = MONEY_UNITS[unit]
            return [MONEY_UNITS[unit]] * count
        stated = self._stated(heading)
        self.of_columns[column.name] = scale = stated or column.scale
        if table.header.unit_place is not None and not self._of_heading(heading):
            return [
                self._of_row(index, cell) or scale for index, cell in enumerate(table.cells(table.header.unit_place))
            ]
        if not stated and column.scale == 1:
            self._unstated[column.name] = heading
        return [scale] * count

    def check(self, frame: pl.DataFrame, findings: Findings) -> None:
        """Of the columns that were read as dollars because nothing says otherwise."""
        largest: Mapping[str, int] = {
            name: frame.select(pl.col(name).abs().max()).item() or 0 for name in self.of_columns if name in frame
        }
        scaled = max((size for name, size in largest.items() if self.of_columns[name] > 1), default=0)
        for name, heading in self._unstated.items():
            if 0 < largest.get(name, 0) < _SMALLEST_SHARE * scaled:
                raise InputError(
                    f'{self._name}: "{heading}" has no unit, and is too small for dollars beside the columns that '
                    f"have one; {_ADVICE}"
                )
        if self._unstated and not scaled:
            for line in filter(hints_at_unit, (*self._table.titles, *self._table.notes)):
                detail = f"This may state a unit, but not in words that we know. If it does, {_ADVICE}."
                findings.add(rule="unit_not_understood", action="read as dollars", detail=detail, value=line[:200])

    def _stated(self, heading: str) -> int | None:
        table = self._table
        own = self._of_heading(heading)
        for line in (heading, *(() if own else (*table.titles, *table.notes, *table.sheet.read_me))):
            if unit := unknown_unit(line):
                raise self._not_understood(unit, line)
        places = (own, units_in(table.titles), units_in(table.notes), units_in(table.sheet.read_me))
        scales = next(filter(None, places), None)
        if scales is None:
            return None
        if len(scales) > 1:
            units = " and in ".join(UNIT_NAMES[scale] for scale in sorted(scales))
            raise InputError(f'{self._name}: "{heading}" is said to be both in {units}; {_ADVICE}')
        if scales is places[2]:
            self._refuse_note_on_some_rows(table.notes)
        (scale,) = scales
        if scale > 1 and table.sheet.hides_digits:
            raise InputError(
                f'{self._name}: "{heading}" is said to be in {UNIT_NAMES[scale]}, but the workbook has a number '
                "format that hides the last digits, so its cells may hold dollars; say which under [units] in a mapping"
            )
        return scale

    def _of_heading(self, heading: str) -> set[int]:
        """A letter is a label if the one before it labels another column, and a footnote if a note begins with it."""
        if not (letter := closing_letter(heading)) or "(" not in heading:
            return stated_scales(heading)
        letters = [closing_letter(other) for other in self._table.headings]
        is_note = any(note.casefold().startswith((f"({letter})", f"{letter})")) for note in self._table.notes)
        bare = stated_scales(heading[: heading.rindex("(")])
        if bare or is_note or letter == "a" or (chr(ord(letter) - 1) in letters and letters.count(letter) == 1):
            return bare
        if letter == "b" and letters.count(letter) > 1:
            return {MONEY_UNITS["billions"]}
        if not (scales := stated_scales(heading)):
            raise self._not_understood(heading[heading.rindex("(") :], heading)
        return scales

    def _not_understood(self, unit: str, line: str) -> InputError:
        return InputError(
            f'{self._name}: "{unit}" in "{line[:100]}" seems to be a unit, but not dollars, thousands, millions or '
            "billions; reword it, or give the unit under [units] in a mapping"
        )

    def _of_row(self, index: int, cell: str) -> int | None:
        scales = stated_scales(f"({tidy(cell)})") or stated_scales(f"in {tidy(cell)}")
        if len(scales) != 1 and tidy(cell).strip("$").casefold() not in ("", "usd", "1"):
            place = self._table.rows[index].place
            raise InputError(f'{self._name}, {place}: the unit "{tidy(cell)}" is not dollars, thousands or millions')
        return scales.pop() if scales else 1 if tidy(cell) else None

    def _refuse_note_on_some_rows(self, notes: Sequence[str]) -> None:
        rows = [[tidy(cell) for cell in row.cells] for row in self._table.rows]
        for note in (note for note in notes if units_in([note])):
            mark = _MARK.match(note)
            meant = sum(
                any(
                    (mark and cell.endswith(mark[0])) or (len(name := cell.rstrip("*†‡")) > 7 and name in note)
                    for cell in cells
                )
                for cells in rows
            )
            if 0 < meant < len(rows):
                raise InputError(
                    f'{self._name}: the note "{note[:100]}" gives a unit for some rows only; write all amounts in one '
                    "unit and remove the note, or add a column Units"
                )
