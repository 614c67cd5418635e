"""Reads a PPD release: the CSV download, a spreadsheet made from it, or the API's JSON."""

import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from models.errors import InputError
from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.document import Document
from pipelines.core.files import decode_text
from pipelines.core.findings import Findings
from pipelines.core.source import Reading
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.sources.plan_rows import STATE_AND_NAME
from pipelines.sources.ppd.layout import LAYOUT
from pipelines.tables import matches, read_records, read_table

FIRST_YEAR = 2001
LIABILITIES = ("gasb_liability_usd", "funding_liability_usd")

_OUTFLOWS = ("benefit_payments_usd", "refunds_usd", "admin_expense_usd")
# The PPD writes 0 where it has no figure. Columns in which 0 can be true are not listed.
_NEVER_ZERO = (
    *LIABILITIES,
    "blended_rate",
    "expected_return",
    "inflation_rate",
    "payroll_usd",
    "benefit_payments_usd",
    "normal_cost_rate",
    "pv_future_salaries_usd",
    "wage_inflation",
    "active_age",
    "active_service",
    "beneficiary_age",
    "pvb_active_usd",
    "pvb_retired_usd",
    "pvb_total_usd",
)
_ASSETS = ("net_position_usd", "market_assets_usd", "smoothed_assets_usd")
_FIGURES = [
    column.name
    for column in LAYOUT.columns
    if column.reads_as in ("money", "rate", "number", "integer") and not column.name.startswith("ppd_")
]
_MIX = [name for name in _FIGURES if name.endswith("_share")]
_EMPLOYEE_TYPES = {1: "general", 2: "teacher", 3: "safety", 4: "general", 5: "general"}


def recognise(document: Document) -> bool:
    if not _is_json(document):
        return matches(document, LAYOUT)
    text = decode_text(document.data).casefold()
    return '"ppd_id"' in text or ('"status"' in text[:2000] and '"error"' in text[:2000])


def read(document: Document) -> Reading:
    findings = Findings()
    if _is_json(document):
        rows = read_records(_records(document), LAYOUT, findings, document.name)
    else:
        rows = read_table(document, LAYOUT, findings)
    as_written = rows
    has_ids = rows["ppd_id"].count() > 0
    key = pl.col("ppd_id").cast(pl.String) if has_ids else STATE_AND_NAME
    rows = _plan_years_only(_without_placeholder_zeros(rows).with_columns(source_key=key), findings)
    rows = rows.with_columns(
        pl.col(_OUTFLOWS).abs(),
        employee_type=pl.col("ppd_plan_type").replace_strict(_EMPLOYEE_TYPES, default=None, return_dtype=pl.String),
        sponsor_level=pl.when(pl.col("ppd_government") == 0)
        .then(pl.lit("state"))
        .when(pl.col("ppd_government") > 0)
        .then(pl.lit("local")),
    )
    released = newest_year_end(rows.filter(pl.any_horizontal(pl.col(LIABILITIES).is_not_null()))["fiscal_year"])
    return Reading({PPD_PLAN_YEARS: rows}, findings, released, 0 if has_ids else -1, as_written)


def _without_placeholder_zeros(rows: pl.DataFrame) -> pl.DataFrame:
    """Some tools write 0 for every blank. Their files have no blanks, and zeros where none can be true."""
    given = [name for name in _FIGURES if rows[name].count()]
    is_zero_filled = not any(rows[name].null_count() for name in given) and any(
        (rows[name] == 0).any() for name in given if name in _NEVER_ZERO
    )
    # Assets of 0 are real only where the whole liability is reported as unfunded.
    is_unfunded = pl.any_horizontal(
        (pl.col(unfunded) / pl.col(liability)).is_between(0.999, 1.001)
        for unfunded, liability in zip(("net_liability_usd", "funding_unfunded_usd"), LIABILITIES, strict=True)
    )
    has_mix = pl.any_horizontal(pl.col(_MIX) != 0)
    can_be_zero = (
        dict.fromkeys(_FIGURES, pl.lit(not is_zero_filled) & pl.any_horizontal(pl.col(LIABILITIES) != 0))
        | dict.fromkeys(_MIX, has_mix)
        | dict.fromkeys(_ASSETS, is_unfunded)
        | dict.fromkeys(_NEVER_ZERO, pl.lit(False))
    )
    return rows.with_columns(pl.when((pl.col(name) != 0) | is_real).then(name) for name, is_real in can_be_zero.items())


def _is_json(document: Document) -> bool:
    return decode_text(document.head).lstrip().startswith(("[", "{"))


def _records(document: Document) -> list[dict[str, Any]]:
    """The plan-years of an API reply, also where a client has wrapped them in a structure of its own."""
    try:
        reply = json.loads(decode_text(document.data))
        objects = list(_objects(reply))
    except json.JSONDecodeError as error:
        raise InputError(f"{document.name}, line {error.lineno}: the JSON is cut off or broken: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{document.name}: the JSON is nested too deeply, or holds an absurd number") from None
    status = objects[0] if objects else {}
    if str(status.get("status")).upper() == "ERROR":
        cause = next((str(found["Error"]) for found in objects if "Error" in found), "no cause given")
        raise InputError(f"{document.name}: the PPD answered with an error: {cause}")
    records = [found for found in objects if {"ppd_id", "fy"} <= {key.casefold() for key in found}]
    promised = str(status.get("recordcount", len(records)))
    if promised.isdigit() and int(promised) > len(records):
        raise InputError(f"{document.name}: cut off: its status says {promised} records, and it holds {len(records)}")
    return records


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        if isinstance(item, dict | list):
            yield from _objects(item)


def _plan_years_only(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    detailed = (pl.col("ppd_group").fill_null(0) != 0) | (pl.col("ppd_tier").fill_null(0) != 0)
    findings.flag(
        rows.filter(detailed),
        "ppd_id",
        rule="group_or_tier_row",
        action="row ignored",
        detail="describes one employee group or tier, and would repeat the plan's figures",
    )
    early = (pl.col("fiscal_year") < FIRST_YEAR).fill_null(False)
    findings.flag(
        rows.filter(early)
        .group_by("source_key", maintain_order=True)
        .agg(pl.col("row").first(), pl.col("fiscal_year").min(), early_rows=pl.len()),
        "fiscal_year",
        rule="before_first_year",
        action="rows ignored",
        detail=pl.format(f"{{}} rows of this plan are from before {FIRST_YEAR}, where the PPD begins", "early_rows"),
    )
    return rows.filter(~detailed & ~early)
