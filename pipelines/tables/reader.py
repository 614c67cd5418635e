"""Recognising and reading a layout's tables in a file."""

from collections.abc import Mapping, Sequence

import polars as pl

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.tables.body import TextTable, tables_in
from pipelines.tables.formats import sheets
from pipelines.tables.header import MAX_LINES, header_at, match_header
from pipelines.tables.layout import LAYOUTS, Layout
from pipelines.tables.mappings import TableMapping, mappings_for
from pipelines.tables.sheet import Row, Sheet
from pipelines.tables.typed import TypedTable


def _has_header(sheet: Sheet, layout: Layout, mappings: Sequence[TableMapping], *, mapped: bool = False) -> bool:
    starts = (sheet.head[start : start + MAX_LINES] for start in range(len(sheet.head)))
    headers = (found[1] for rows in starts if (found := header_at(rows, layout, mappings)))
    return any(header.mapping or not mapped for header in headers)


def _sheets_of(document: Document, layout: Layout) -> tuple[list[Sheet], list[TableMapping]]:
    """The sheets that hold the layout, without those that the user has mapped to another."""
    found = sheets(document)
    mappings = mappings_for(document) if found else []
    own = [mapping for mapping in mappings if mapping.layout == layout.name]

    def is_claimed(sheet: Sheet) -> bool:
        by_other = any(_has_header(sheet, LAYOUTS[m.layout], [m], mapped=True) for m in mappings if m not in own)
        return by_other and not _has_header(sheet, layout, own, mapped=True)

    return [sheet for sheet in found if _has_header(sheet, layout, own) and not is_claimed(sheet)], own


def matches(document: Document, layout: Layout) -> bool:
    """Whether the file holds a table of this layout. Raises InputError if it is empty, damaged or beyond the limits."""
    return bool(_sheets_of(document, layout)[0])


def find_tables(document: Document, layout: Layout, findings: Findings | None = None) -> list[TextTable]:
    """The layout's tables as text, with their titles and headings."""
    found, mappings = _sheets_of(document, layout)
    findings = findings or Findings()
    return [table for sheet in found for table in tables_in(sheet, layout, mappings, document.name, findings)]


def type_table(table: TextTable, layout: Layout, findings: Findings, name: str) -> pl.DataFrame:
    """One of the tables from `find_tables`, as `read_table` gives them all."""
    return TypedTable(table, layout, name, findings).frame()


def read_table(document: Document, layout: Layout, findings: Findings) -> pl.DataFrame:
    """Every column of the layout, typed, with `row`, `page` and `section`. Money is whole dollars, rates are fractions.

    A cell that cannot be read is null, and a finding says why. The limits of the field dictionary are not applied.
    """
    tables = find_tables(document, layout, findings)
    if not tables:
        raise InputError(f"{document.name}: holds no table of the layout {layout.name}")
    frames = [type_table(table, layout, findings, document.name) for table in tables if table.rows]
    if not any(frame.height for frame in frames):
        lost = findings.frame().select(pl.format(" (row {}: {})", "row", "detail")).drop_nulls()
        cause = lost.item(0, 0) if lost.height else ""
        raise InputError(f"{document.name}: the table has a header but no rows that can be read{cause}")
    return pl.concat(frames, how="vertical_relaxed")


def read_records(
    records: Sequence[Mapping[str, object]], layout: Layout, findings: Findings, name: str
) -> pl.DataFrame:
    """As `read_table`, for records that are already split, such as JSON objects. `row` counts the records."""
    if not records:
        raise InputError(f"{name}: holds no records")
    keys = list(dict.fromkeys(key for record in records for key in record))
    header = match_header([keys], layout)
    if header.lacks:
        raise InputError(f"{name}: the records lack {', '.join(header.lacks)}")
    table = TextTable(header, [], Sheet(list))
    for number, record in enumerate(records, 1):
        values = (record.get(keys[place]) for place in table.places)
        table.rows.append(Row(["" if value is None else str(value) for value in values], number))
        table.sections.append(None)
    return type_table(table, layout, findings, name)
