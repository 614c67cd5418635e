"""Treasury's XML feeds: an Atom entry for each trading day, with an element for each maturity."""

import codecs
import datetime as dt
import re
from contextlib import suppress
from functools import lru_cache
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

import polars as pl
from defusedxml import DefusedXmlException, sax

from models.errors import InputError
from models.tables.curves import LONG_TERM_MATURITY
from pipelines.core.document import Document
from pipelines.core.findings import Findings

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
    if document.path.stat().st_size > MAX_BYTES:
        raise InputError(f"{document.name}: is over the limit of {MAX_BYTES // 2**20} MB for XML")
    entries = _Entries(document.name, findings)
    try:
        sax.parseString(document.data.lstrip(), entries, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{document.name}: declares a DTD or entities, which Treasury's XML never does") from None
    except SAXParseException as error:
        raise InputError(
            f"{document.name}, line {error.getLineNumber()}: the XML is cut off or damaged: {error.getMessage()}"
        ) from None
    except (LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{document.name}: the XML's encoding cannot be read: {error}") from None
    return pl.DataFrame(entries.rows, _SCHEMA, orient="row")


@lru_cache(maxsize=256)
def _meaning(element: str) -> tuple[str, float] | None:
    """The curve and the maturity whose yield an element holds."""
    if element == "RATE":
        return "real_long_term", LONG_TERM_MATURITY
    if tenor := _TENOR.fullmatch(element):
        length = float(tenor[2].replace("_", "."))
        return "nominal" if tenor[1] == "B" else "real", length / 12 if tenor[3] == "MONTH" else length
    return None


class _Entries(ContentHandler):
    """Collects yields as they stream past. Building a tree first takes three times as long."""

    def __init__(self, name: str, findings: Findings) -> None:
        super().__init__()
        self.rows: list[tuple[str, dt.date, float, float, int]] = []
        self._name, self._findings = name, findings
        self._depth = self._entry = 0
        self._text: list[str] = []
        self._values: list[tuple[str, str]] = []
        vars(self)["characters"] = self._text.append

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"{self._name}: the XML is nested more than {MAX_DEPTH} deep")
        self._text.clear()

    def endElement(self, name: str) -> None:
        self._depth -= 1
        element = name.rpartition(":")[2]
        if element == "properties":
            self._entry += 1
            self._end_entry()
            self._values.clear()
        elif element in _DATES or _meaning(element):
            self._values.append((element, "".join(self._text).strip()))

    def _end_entry(self) -> None:
        written = next((text for element, text in self._values if element in _DATES), "")
        try:
            day = dt.date.fromisoformat(written[:10])
        except ValueError:
            self._report("curve_date", written, "day ignored", "is not a date")
            return
        for element, text in self._values:
            if (meaning := _meaning(element)) and text not in _UNPUBLISHED:
                with suppress(ValueError):
                    self.rows.append((meaning[0], day, meaning[1], float(text + "e-2"), self._entry))
                    continue
                self._report("par_yield", text, "value ignored", f"{element} is not a number")

    def _report(self, field: str, value: str, action: str, detail: str) -> None:
        self._findings.add(
            rule="unreadable", action=action, detail=detail, field=field, value=value[:100], row=self._entry
        )
