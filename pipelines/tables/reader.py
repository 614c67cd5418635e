"""Recognising and reading a layout's tables in a file."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice

import polars as pl

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.merging.extracts import record
from pipelines.tables.body import TextTable, tables_in
from pipelines.tables.formats.by_content import aligned_sheets, open_pdf, sheets
from pipelines.tables.header import MAX_LINES, could_be_header, has_heading_words, header_at, match_header
from pipelines.tables.layout import LAYOUTS, Layout
from pipelines.tables.mappings import TableMapping, mappings_for
from pipelines.tables.sheet import HEAD_ROWS, Row, Sheet, tidy
from pipelines.tables.typed import TypedTable

_Describe = Callable[[TextTable], Sequence[pl.Expr]]
_REPORT_ROWS = 20_000


def _has_header(rows: Sequence[Row], layout: Layout, mappings: Sequence[TableMapping], *, mapped: bool = False) -> bool:
    starts = (rows[start : start + MAX_LINES] for start, row in enumerate(rows) if could_be_header(row.cells, layout))
    headers = (found[1] for rows in starts if (found := header_at(rows, layout, mappings)))
    return any(header.mapping or not mapped for header in headers)


def _searched(sheet: Sheet, layout: Layout) -> list[Row]:
    """The head of the sheet; more of it where the publisher's own report may have the table far down."""
    if not layout.publisher or len(sheet.head) < HEAD_ROWS:
        return sheet.head
    top = " ".join(cell for row in sheet.head[:20] for cell in row.cells[:2])
    return list(islice(sheet.rows(), _REPORT_ROWS)) if re.search(layout.publisher, top, re.IGNORECASE) else sheet.head


def _sheets_of(document: Document, layout: Layout) -> tuple[list[Sheet], list[TableMapping]]:
    """The sheets that hold the layout, without those that the user has mapped to another."""
    mappings = mappings_for(document)
    own = [mapping for mapping in mappings if mapping.layout == layout.name]

    def has_header(rows: Sequence[Row]) -> bool:
        return _has_header(rows, layout, own)

    def is_claimed(sheet: Sheet) -> bool:
        by_other = any(_has_header(sheet.head, LAYOUTS[m.layout], [m], mapped=True) for m in mappings if m not in own)
        return by_other and not _has_header(sheet.head, layout, own, mapped=True)

    if document.is_pdf:
        publisher = "." if any(mapping.file != "*" for mapping in own) else layout.publisher
        has_words = partial(has_heading_words, layout=layout, mappings=own)
        found = open_pdf(document).sheets(publisher, layout.sections, has_words, has_header)
    else:
        found = [sheet for sheet in sheets(document, layout.zip_member) if has_header(_searched(sheet, layout))]
        found = found or [s for s in aligned_sheets(document, layout.sections) if has_header(_searched(s, layout))]
    return [sheet for sheet in found if not is_claimed(sheet)], own


def is_of_publisher(document: Document, layout: Layout) -> bool:
    """Whether a table's first rows or its sheet's name show the layout's publisher, or the user has mapped it to one.

    It keeps a layout with common headings from claiming another state's table, and costs far less than `matches`.
    """
    if document.is_pdf:
        return False
    if any(mapping.layout == layout.name for mapping in mappings_for(document)):
        return True
    tops = (" ".join([sheet.name, *(c for row in sheet.head[:20] for c in row.cells)]) for sheet in sheets(document))
    return any(re.search(layout.publisher or "", tidy(top).replace("_", " "), re.IGNORECASE) for top in tops)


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
    rows = TypedTable(table, layout, name, findings).frame()
    title = " ".join(title for title in table.titles if not re.fullmatch(r"Sheet\d+", title))
    record(rows.with_columns(_layout=pl.lit(layout.name), _title=pl.lit(title or None, pl.String)))
    return rows


def read_table(
    document: Document, layout: Layout, findings: Findings, describe: _Describe | None = None
) -> pl.DataFrame:
    """Every column of the layout, typed, with `row`, `page` and `section`. Money is whole dollars, rates are fractions.

    A cell that cannot be read is null, and a finding says why. The limits of the field dictionary are not applied.
    `describe` adds columns to each table's rows, from its titles and headings.
    """
    tables = find_tables(document, layout, findings)
    if not tables:
        raise InputError(f"{document.name}: holds no table of the layout {layout.name}")
    frames = [
        type_table(table, layout, findings, document.name).with_columns(describe(table) if describe else [])
        for table in tables
        if table.rows
    ]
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
    keys = list(dict.fromkeys(key for fields in records for key in fields))
    header = match_header([keys], layout)
    if header.lacks:
        raise InputError(f"{name}: the records lack {', '.join(header.lacks)}")
    table = TextTable(header, [], Sheet(list))
    for number, fields in enumerate(records, 1):
        values = (fields.get(keys[place]) for place in table.places)
        table.add(Row(["" if value is None else str(value) for value in values], number))
    return type_table(table, layout, findings, name)
