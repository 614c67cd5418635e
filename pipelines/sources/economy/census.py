"""The Census Bureau's Table 1 of state and local finances: a row for each item, and several columns for each state."""

import re

import polars as pl

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.sources.economy.areas import state_of
from pipelines.tables import Layout, read_records
from pipelines.tables.formats.by_content import sheets
from pipelines.tables.headings import stated_scales
from pipelines.tables.scales import UNIT_NAMES
from pipelines.tables.sheet import Sheet, tidy

_TITLE = re.compile(r"state and local government finances by level of government.*?(\d{4}(?:\s?[-–]\s?\d+)?)", re.I)
_ITEMS = {"general revenue from own sources": "own_source_revenue_usd", "taxes": "tax_revenue_usd"}


def _top(sheet: Sheet) -> str:
    return tidy(" ".join(cell for row in sheet.head[:4] for cell in row.cells[:3]))


def census_sheets(document: Document) -> list[Sheet]:
    return [sheet for sheet in sheets(document) if _TITLE.search(_top(sheet))]


def read_census(sheet: Sheet, layout: Layout, findings: Findings, name: str) -> pl.DataFrame:
    """The sheet turned on its side and read as `layout`, from each state's column for state and local together."""
    grid = [[tidy(cell) for cell in row.cells] for row in sheet.head]
    # A footnote's digit is glued to its label.
    labels = [
        next((text.casefold().rstrip("0123456789 ") for text in cells if text[:1].isalpha()), "") for cells in grid
    ]
    title, scales = _TITLE.search(_top(sheet)), stated_scales(_top(sheet))
    if not title or len(scales) != 1 or not {"description", *_ITEMS} <= set(labels):
        raise InputError(f"{name}: the Census table lacks its unit, or a row for Description, {' or '.join(_ITEMS)}")
    top = labels.index("description")
    unit = UNIT_NAMES[scales.pop()]
    records = []
    for place, area in enumerate(grid[top]):
        column = [cells[place] if place < len(cells) else "" for cells in grid]
        if state_of(area) and re.fullmatch(
            r"state (?:&|and) local(?!.*\bcv\b).*", " ".join(column[top + 1 : top + 4]), re.I
        ):
            amounts = {f"{field} (in {unit})": column[labels.index(item)] for item, field in _ITEMS.items()}
            records.append({"area": area, "data_year": title[1], **amounts})
    if not records:
        raise InputError(f"{name}: the Census table has no column headed by a state and 'State & local government'")
    row = pl.lit(sheet.head[labels.index(next(iter(_ITEMS)))].number, pl.Int64)
    unplaced = Findings()
    rows = read_records(records, layout, unplaced, name)
    findings.extend(Findings(unplaced.frame().with_columns(row=row)))
    return rows.with_columns(row=row)
