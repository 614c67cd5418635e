"""Applies corrections, the user's and the built-in ones, each only while the source has the value that it corrects."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from models.errors import InputError
from models.overrides import BuiltInCorrections, Correction, Corrections
from pipelines.core.findings import Findings

_BUILT_IN = Path(__file__).with_name("corrections.toml")
_SENSITIVITIES = ("liability_rate_down_usd", "liability_rate_up_usd", "liability_second_rate_usd")
_FILING = ("plan_id", "source", "fiscal_year")


@cache
def built_in_corrections() -> BuiltInCorrections:
    return BuiltInCorrections.from_toml(_BUILT_IN.read_text(encoding="utf-8"), str(_BUILT_IN))


def apply_corrections(
    rows: pl.DataFrame, corrections: Corrections, findings: Findings, *, built_in: bool = False
) -> pl.DataFrame:
    """`rows` corrected, with `rate_corrected` and `is_confirmed`. The user's word outranks a built-in one."""
    rows = rows.with_columns(rate_corrected=pl.lit(False), is_confirmed=pl.lit(False))
    targets = [(c.plan_id, c.source, c.fiscal_year, c.field) for c in corrections.correction]
    for number, correction in enumerate(corrections.correction):
        if targets[number] in targets[:number]:
            raise InputError(f"corrections.toml: correction {number + 1} is for the same value as an earlier one")
        place = correction.model_dump(include=set(_FILING))
        found = rows.filter(**place)
        current = found[correction.field][0] if found.height else None
        rule, action, detail = _outcome(correction, current, exists=bool(found.height))
        origin = found.select("file", "file_sha256", "row", "page").row(0, named=True) if found.height else {}
        findings.add(rule=rule, action=action, detail=detail, field=correction.field, value=current, **place, **origin)
        if rule != "corrected":
            continue
        changes: dict[str, Any] = {correction.field: correction.value}
        if correction.field == "liability_usd":
            # Sensitivities that were printed around the wrong figure say nothing about the right one.
            changes |= dict.fromkeys(name for name in _SENSITIVITIES if (*targets[number][:3], name) not in targets)
        if correction.field == "discount_rate":
            changes["rate_corrected"] = True
        rows = _changed(rows, place, changes)
    rows = _confirm(rows, corrections, findings)
    return _apply_built_in(rows, findings) if built_in else rows


def _changed(rows: pl.DataFrame, place: dict[str, Any], changes: dict[str, Any]) -> pl.DataFrame:
    return rows.with_columns(
        pl.when(**place).then(pl.lit(value).cast(rows.schema[name])).otherwise(name).alias(name)
        for name, value in changes.items()
    )


def _confirm(rows: pl.DataFrame, corrections: Corrections, findings: Findings) -> pl.DataFrame:
    for confirmation in corrections.confirm:
        place = confirmation.model_dump(include=set(_FILING))
        if rows.filter(**place, liability_usd=confirmation.liability_usd).height:
            rows = _changed(rows, place, {"is_confirmed": True})
            rule, action, detail = "confirmed", "kept", confirmation.reason
        else:
            rule, action = "correction_unused", "not applied"
            detail = "filings has no such plan_id, source and fiscal_year with the liability that is confirmed"
        findings.add(
            rule=rule, action=action, detail=detail, field="liability_usd", value=confirmation.liability_usd, **place
        )
    return rows


def _apply_built_in(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    for plan in built_in_corrections().plan:
        is_named = (pl.col("source_key") == plan.source_key) | (pl.col("plan_name") == plan.plan_name)
        own = rows.filter(is_named, source=plan.source, state=plan.state, rate_corrected=False, is_confirmed=False)
        for rate in plan.rate:
            for filing in own.filter(fiscal_year=rate.fiscal_year).iter_rows(named=True):
                current, place = filing["discount_rate"], {name: filing[name] for name in _FILING}
                if current is None:
                    continue
                if any(_same(current, wrong) for wrong in rate.found):
                    changes = {"discount_rate": rate.value, "rate_corrected": True}
                    if _same(filing["expected_return"], current):
                        changes["expected_return"] = rate.value
                    rows = _changed(rows, place, changes)
                    rule, action, detail = "corrected", f"replaced by {rate.value}", f"{rate.reason} ({rate.reference})"
                else:
                    rule, action = "correction_retired", "not applied"
                    detail = f"the source does not have the value that a built-in correction to {rate.value} is for"
                origin = {name: filing[name] for name in ("file", "file_sha256", "row", "page")}
                findings.add(
                    rule=rule, action=action, detail=detail, field="discount_rate", value=current, **place, **origin
                )
    return rows


def _outcome(correction: Correction, current: Any, *, exists: bool) -> tuple[str, str, str]:
    if not exists:
        return "correction_unused", "not applied", "filings has no such plan_id, source and fiscal_year"
    if _same(current, correction.value):
        return "correction_unused", "not applied", "the source now has the corrected value; remove the correction"
    if not _same(current, correction.found):
        expected = "an empty cell" if correction.found is None else correction.found
        return "correction_unused", "not applied", f"the correction expects {expected}; check it against the new value"
    return "corrected", f"replaced by {correction.value}", correction.reason


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-6)
    return bool(one == other)
