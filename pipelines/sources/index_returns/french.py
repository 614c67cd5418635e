"""Kenneth French's files of factors: lines of prose, a block of months in percent, then a block of years."""

import datetime as dt
import re

import polars as pl

from models.errors import InputError
from models.tables.today import INDEX_RETURNS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.tables.formats.by_content import sheets
from pipelines.tables.sheet import Sheet

_MEMBER = r"\.(?:csv|txt)$"
_HEADER_WITHIN = 30
_MONTH = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(?:\.0)?")
_YEAR, _NUMBER = re.compile(r"\d{4}(?:\.0)?"), re.compile(r"\s*-?\d+[.,]?\d*\s*")
_MISSING = -99.0
# His files for all regions begin with the same words, so only a name can show that one is not of the region we need.
_OTHER_REGION = re.compile(r"Europe|Japan|Asia|North.America|Emerging|Developed.[35]|Global.[35]", re.IGNORECASE)


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    rows = ([cell.strip().casefold() for cell in row.cells] for row in sheet.head[:_HEADER_WITHIN])
    return next(((place, cells) for place, cells in enumerate(rows) if {"mkt-rf", "rf"} <= set(cells)), None)


def is_factor_file(document: Document) -> bool:
    return any(map(_header, sheets(document, _MEMBER)))


def read_returns(document: Document, findings: Findings) -> pl.DataFrame:
    """The market's return is `Mkt-RF` + `RF`."""
    sheet, (start, headings) = next((s, found) for s in sheets(document, _MEMBER) if (found := _header(s)))
    name = _index_name(document, " ".join(cell for row in sheet.head[:start] for cell in row.cells))
    places, months = (headings.index("mkt-rf"), headings.index("rf")), []
    for row in sheet.rows():
        label = row.cells[0].strip() if row.cells else ""
        if not (month := _MONTH.fullmatch(label)):
            if len(row.cells) > places[0] and _NUMBER.fullmatch(row.cells[places[0]]) and not _YEAR.fullmatch(label):
                findings.add(rule="unreadable", action="row ignored", detail=f"'{label}' is no month", row=row.number)
            continue
        try:
            parts = [float(row.cells[place].replace(",", ".").replace("\N{MINUS SIGN}", "-")) for place in places]
        except (ValueError, IndexError):
            parts = [_MISSING]
        if all(part > _MISSING for part in parts):
            first = dt.date(int(month[1]), int(month[2]), 1)
            months.append(
                {"index_name": name, "index_date": first, "index_return": sum(parts) / 100, "row": row.number}
            )
        else:
            detail = f"{month[0]} has no usable Mkt-RF and RF"
            findings.add(rule="unreadable", action="row ignored", detail=detail, field="index_return", row=row.number)
    if not months:
        raise InputError(f"{document.name}: has no rows of months, such as 202406; save French's monthly file")
    rows = INDEX_RETURNS.frame(months).with_columns(pl.col("index_date").dt.month_end())
    if rows.height >= 12 and not (rows["index_return"].abs() > 0.005).any():
        raise InputError(f"{document.name}: the returns are too small to be in percent; save French's file unchanged")
    return rows


def _index_name(document: Document, prose: str) -> str:
    if "CRSP" in prose.upper():
        return "french_us"
    # A zip file begins with the name of its first member.
    names = document.name + " " + (document.head[:200].decode("latin-1") if document.head[:2] == b"PK" else "")
    if "BLOOMBERG" not in prose.upper() or _OTHER_REGION.search(names):
        raise InputError(
            f"{document.name}: of Kenneth French's files, only F-F_Research_Data_Factors and Developed_ex_US_3_Factors "
            "are used, and they need their opening lines"
        )
    return "french_foreign"
