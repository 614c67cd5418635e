"""Treasury's XML feeds: an Atom entry for each trading day, with an element for each maturity."""

import codecs
import datetime as dt
import re
from functools import lru_cache
from typing import TYPE_CHECKING

import polars as pl

from models.errors import InputError
from models.tables.curves import LONG_TERM_MATURITY
from pipelines.core.document import Document
from pipelines.core.findings import Findings

if TYPE_CHECKING:
    from lxml import etree

# A year of yields is 0.4 MB, nested five deep.
MAX_BYTES = 50 * 2**20
MAX_DEPTH = 32

_SIGNATURE = re.compile(r"DailyTreasury(?:(?:Real)?YieldCurveRate|RealLongTermRateAverage)Dat|[:<][BT]C_\d+YEAR\b")
_TENOR = re.compile(r"([BT])C_(\d{1,3}(?:_\d)?)(MONTH|YEAR)")  # BC_30YEARDISPLAY holds placeholders, and must not match
_DATES = ("NEW_DATE", "QUOTE_DATE")
_UNPUBLISHED = ("", "N/A")
_SCHEMA = {
    "curve": pl.String,
    "curve_date": pl.Date,
    "maturity_years": pl.Float64,
    "par_yield": pl.Float64,
    "row": pl.Int64,
}


def is_feed(document: Document) -> bool:
    is_wide = document.head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = document.head.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").lstrip()
    is_page = re.search(r"<(?:!doctype html|html)\b", text, re.IGNORECASE)
    return text.startswith("<") and not is_page and bool(_SIGNATURE.search(text))


def read_feed(document: Document, findings: Findings) -> pl.DataFrame:
    """Columns of `treasury_yields`; `row` counts the entries."""

    def report(entry: int, field: str, value: str, action: str, detail: str) -> None:
        findings.add(rule="unreadable", action=action, detail=detail, field=field, value=value[:100], row=entry)

    rows = []
    for entry, properties in enumerate(_parse(document).iter("{*}properties"), 1):
        values = [(_local_name(child.tag), (child.text or "").strip()) for child in properties]
        written = next((text for element, text in values if element in _DATES), "")
        try:
            day = dt.date.fromisoformat(written[:10])
        except ValueError:
            report(entry, "curve_date", written, "day ignored", "is not a date")
            continue
        for element, text in values:
            if (meaning := _meaning(element)) and text not in _UNPUBLISHED:
                try:
                    rows.append((meaning[0], day, meaning[1], float(text + "e-2"), entry))
                except ValueError:
                    report(entry, "par_yield", text, "value ignored", f"{element} is not a number")
    return pl.DataFrame(list(zip(*rows, strict=True)) or None, _SCHEMA, orient="col")


def _parse(document: Document) -> "etree._Element":
    from lxml import etree

    if document.path.stat().st_size > MAX_BYTES:
        raise InputError(f"{document.name}: is over the limit of {MAX_BYTES // 2**20} MB for XML")
    if b"<!DOCTYPE" in document.data.replace(b"\0", b""):
        raise InputError(f"{document.name}: declares a DTD or entities, which Treasury's XML never does")
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True, remove_blank_text=True)
    too_deep = InputError(f"{document.name}: the XML is nested more than {MAX_DEPTH} deep")
    try:
        root = etree.fromstring(document.data.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise too_deep from None
        raise InputError(f"{document.name}, line {error.lineno}: the XML is cut off or damaged: {error.msg}") from None
    if root.xpath("/*" * (MAX_DEPTH + 1)):
        raise too_deep
    return root


@lru_cache(maxsize=256)
def _local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


@lru_cache(maxsize=256)
def _meaning(element: str) -> tuple[str, float] | None:
    """The curve and the maturity whose yield an element holds."""
    if element == "RATE":
        return "real_long_term", LONG_TERM_MATURITY
    if tenor := _TENOR.fullmatch(element):
        length = float(tenor[2].replace("_", "."))
        return "nominal" if tenor[1] == "B" else "real", length / 12 if tenor[3] == "MONTH" else length
    return None
