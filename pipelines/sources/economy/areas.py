"""The areas of federal statistics, which name states in words or by FIPS code, and mix them with larger areas."""

import re

import polars as pl

from models.states import state_code
from pipelines.core.findings import Findings

# The states and the District of Columbia in alphabetical order of their names, with the codes that FIPS 5-2 skips.
_BY_FIPS = (
    "- AL AK - AZ AR CA - CO CT DE DC FL GA - HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND "
    "OH OK OR PA - RI SC SD TN TX UT VT VA - WA WV WI WY"
)
_STATE_OF_FIPS = {number: code for number, code in enumerate(_BY_FIPS.split()) if code != "-"}
_LEFT_OUT = re.compile(
    r"united states.*|u\.?s\.?(?: total)?|new england|mideast|great lakes|plains|south(?:east|west)|rocky mountain"
    r"|far west|(?:northeast|midwest|south|west)(?: region)?|(?:(?:middle|south) atlantic|new england|mountain|pacific"
    r"|(?:east|west) (?:north|south) central)(?: division)?|puerto rico(?: commonwealth)?|pr|0+|72(?:000)?|9[1-8]000",
    re.IGNORECASE,
)


def state_of(area: str) -> str | None:
    """The postal code of one of the 50 states or the District of Columbia."""
    if fips := re.fullmatch(r"(?:0400000US)?([0-9]{1,2})(?:000)?", area):
        return _STATE_OF_FIPS.get(int(fips[1]))
    code = state_code(area)
    return code if code in _STATE_OF_FIPS.values() else None


def states_only(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`rows` with `state` in place of `area`. The nation, its regions and Puerto Rico go without a finding."""
    areas = rows["area"].drop_nulls().unique().to_list()
    rows = rows.filter(~pl.col("area").is_in(list(filter(_LEFT_OUT.fullmatch, areas))).fill_null(False))
    codes = {area: state_of(area) for area in areas}
    rows = rows.with_columns(state=pl.col("area").replace_strict(codes, default=None, return_dtype=pl.String))
    strangers = rows.filter(pl.col("state").is_null()).unique("row", maintain_order=True)
    findings.flag(strangers, "area", rule="unknown_state", action="row ignored", detail="is not a state")
    return rows.drop_nulls("state")
