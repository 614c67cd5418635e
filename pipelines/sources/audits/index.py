"""The Clearinghouse's index of one audit year, cut down to governments' public audits and the columns that we use."""

import re
import unicodedata
from pathlib import Path
from typing import Literal

import polars as pl

from models.errors import InputError
from models.states import STATES
from pipelines.core.files import decode_text

Audit = dict[str, str]
Match = Literal["name", "place", "words"]

KEPT = ("report_id", "auditee_name", "auditee_state", "auditee_ein", "fy_end_date")
_FILTERS = ("entity_type", "is_public")
_YES = ("true", "t", "yes", "1")
_SPELLINGS = {"saint": "st", "fort": "ft", "mount": "mt", "twp": "township", "dist": "district"}
_FILLERS = frozenset("the of and inc".split())
_UNSAID = frozenset("city town village borough state commonwealth".split())
_KINDS = _UNSAID | {"township", "county", "parish"}


def read_index(path: Path, name: str) -> pl.DataFrame:
    """The index also names people, with their telephones and addresses. None of that is read."""
    text = decode_text(path.read_bytes())
    try:
        rows = pl.scan_csv(text.encode(), infer_schema=False, with_column_names=_tidy)
        columns = rows.collect_schema().names()
        if lacking := [column for column in (*KEPT, *_FILTERS) if column not in columns]:
            start = " ".join(text[:80].split())
            raise InputError(f"{name}: is not the audits' index: it has no column {lacking[0]}, and begins {start!r}")
        keep = _word("entity_type").is_in(["state", "local"]) & _word("is_public").is_in(_YES)
        if "resubmission_status" in columns:
            keep &= _word("resubmission_status").ne_missing("deprecated_via_resubmission")
        kept = rows.filter(keep).select(pl.col(KEPT).str.strip_chars()).collect()
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{name}: is not the audits' index: {str(error).splitlines()[0]}") from None
    kept = kept.with_columns(pl.col("auditee_state").str.to_uppercase())
    return kept.drop_nulls(["report_id", "auditee_name"]).unique("report_id", maintain_order=True)


def named(index: pl.DataFrame, name: str, state: str) -> tuple[list[Audit], Match]:
    """The audits that fit the name or id best, and how well. Word order does not count.

    "Austin" is the name of the City of Austin, the place of Austin County, and among the words of Austin Transit.
    """
    rows = index.filter(auditee_state=state).to_dicts()
    if by_id := [row for row in rows if row["report_id"].casefold() == name.strip().casefold()]:
        return by_id, "name"
    wanted = _words(name, state)
    near = [(row, own - wanted) for row in rows if wanted and wanted <= (own := _words(row["auditee_name"], state))]
    if same := [row for row, extra in near if not extra or (extra <= _UNSAID and not wanted & _KINDS)]:
        return same, "name"
    if places := [row for row, extra in near if extra <= _KINDS and not wanted & _KINDS]:
        return places, "place"
    return [row for row, _ in near], "words"


def _words(name: str, state: str) -> frozenset[str]:
    """Without the state's name at the end, unless it is the government's own: "State of Ohio", "City of New York"."""
    text = re.sub("['’.\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold()).strip()
    bare = re.sub(rf"(?<!\bof)[\s,]+(?:state of )?(?:{STATES[state].casefold()}|{state.casefold()})$", "", text)
    return frozenset(_SPELLINGS.get(word, word) for word in re.findall(r"[^\W_]+", bare)) - _FILLERS


def _word(column: str) -> pl.Expr:
    return pl.col(column).str.strip_chars().str.to_lowercase()


def _tidy(headings: list[str]) -> list[str]:
    return [heading.strip().lower() for heading in headings]
