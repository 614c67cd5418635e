"""The survey's unit files: one row for each retirement system and item, with no header before 2022."""

import re

import polars as pl

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.sources.economy.areas import state_of, states_only
from pipelines.tables import Column, Layout, TextTable, type_table
from pipelines.tables.formats.by_content import sheets
from pipelines.tables.header import Header, match_header
from pipelines.tables.sheet import Sheet, tidy

_LAYOUT = Layout(
    "census_units",
    (
        Column("survey_year", ("SAMPLE_YEAR", "year"), "year", required=True),
        Column("unit", ("PID6", "ID"), "text"),
        Column("area", ("STATE",), "text", required=True),
        Column("item", ("ITEM_CODE",), "text", required=True),
        Column("value", ("ITEM_VALUE",), "money", required=True),
        Column("weight", ("FINAL_WEIGHT",), "number", required=True),
    ),
    key="unit",
    has_totals=False,
)
_USUAL_HEADINGS = "SAMPLE_YEAR UNIT_NAME PID6 STATE UNIT_TYPE ITEM_CODE ITEM_VALUE EIC ISC FINAL_WEIGHT".split()
_ITEM = re.compile(r"R[JPXZ]\d\d", re.IGNORECASE)
_ASSETS = "RZ01"


def unit_sheets(document: Document) -> list[tuple[Sheet, Header]]:
    return [(sheet, header) for sheet in sheets(document) if (header := _header_of(sheet))]


def _header_of(sheet: Sheet) -> Header | None:
    first = next((i for i, row in enumerate(sheet.head[:20]) if any(_ITEM.fullmatch(c.strip()) for c in row.cells)), -1)
    if first < 0:
        return None
    printed = (match_header([row.cells], _LAYOUT) for row in sheet.head[:first])
    if header := next((header for header in printed if "item" in header.positions), None):
        return None if header.lacks else header
    cells = sheet.head[first].cells
    is_usual = len(cells) == len(_USUAL_HEADINGS) and _ITEM.fullmatch(tidy(cells[5])) and tidy(cells[0]).isdigit()
    return match_header([_USUAL_HEADINGS], _LAYOUT) if is_usual else None


def read_units(sheet: Sheet, header: Header, findings: Findings, name: str) -> pl.DataFrame:
    """The systems' cash and investments by state and year, each times the number of systems that it stands for."""
    rows = type_table(_asset_rows(sheet, header, name), _LAYOUT, findings, name)
    if strange := [area for area in rows["area"].drop_nulls().unique() if area.isdigit() and not state_of(area)]:
        raise InputError(f"{name}: the state {min(strange)} is no FIPS code; give the states' postal codes")
    rows = states_only(rows, findings)
    again = pl.col("unit").is_not_null() & ~pl.struct("survey_year", "state", "unit").is_first_distinct()
    findings.flag(rows.filter(again), "unit", rule="duplicate_row", action="row ignored", detail="is listed twice")
    rows = rows.filter(~again)
    is_sound = ((pl.col("value") >= 0) & (pl.col("weight") > 0) & pl.col("survey_year").is_not_null()).fill_null(False)
    findings.flag(
        rows.filter(~is_sound).drop_nulls("value"),
        "value",
        rule="missing_value",
        action="row ignored",
        detail=pl.format("has no usable year, amount or weight, so the total of {} lacks this system", "state"),
    )
    weighted = (pl.col("value") * pl.col("weight")).round().cast(pl.Int64, strict=False)
    by_state = rows.filter(is_sound).group_by("state", "survey_year", maintain_order=True)
    return by_state.agg(pl.col("row").first(), census_assets_usd=weighted.sum())


def _asset_rows(sheet: Sheet, header: Header, name: str) -> TextTable:
    table, item = TextTable(header, [], sheet), header.positions["item"][0]
    last = None
    for row in sheet.rows():
        last = row
        if any(cell.strip().upper() == _ASSETS for cell in row.cells[item:]):
            if tidy(row.cells[item]).upper() != _ASSETS:
                raise InputError(f"{name}, {row.place}: the cells have slipped; put the name in quotation marks")
            table.add(row._replace(cells=table.known_cells(row)))
    if last and sheet.ends_mid_line and last.cells[0].isdigit() and len(last.cells) < len(header.headings):
        raise InputError(f"{name}, {last.place}: the file is cut off")
    if not table.rows:
        raise InputError(f"{name}: has no item {_ASSETS}, the systems' cash and investments")
    return table
