"""Applies the user's corrections, each only while the source still has the value that it corrects."""

import math
from typing import Any

import polars as pl

from models.errors import InputError
from models.overrides import Correction, Corrections
from pipelines.core.findings import Findings

_TRIPLE = ("liability_rate_down_usd", "liability_rate_up_usd")


def apply_corrections(rows: pl.DataFrame, corrections: Corrections, findings: Findings) -> pl.DataFrame:
    targets = [(c.plan_id, c.source, c.fiscal_year, c.field) for c in corrections.correction]
    for number, correction in enumerate(corrections.correction):
        if targets[number] in targets[:number]:
            raise InputError(f"corrections.toml: correction {number + 1} is for the same value as an earlier one")
        place = {"plan_id": correction.plan_id, "source": correction.source, "fiscal_year": correction.fiscal_year}
        target = pl.all_horizontal(pl.col(name) == value for name, value in place.items())
        found = rows.filter(target)
        current = found[correction.field][0] if found.height else None
        rule, action, detail = _outcome(correction, current, exists=bool(found.height))
        origin = found.select("file", "file_sha256", "row", "page").row(0, named=True) if found.height else {}
        findings.add(rule=rule, action=action, detail=detail, field=correction.field, value=current, **place, **origin)
        if rule != "corrected":
            continue
        changes: dict[str, Any] = {correction.field: correction.value}
        if correction.field == "liability_usd":
            # Sensitivities that were printed around the wrong figure say nothing about the right one.
            changes |= dict.fromkeys(name for name in _TRIPLE if (*targets[number][:3], name) not in targets)
        rows = rows.with_columns(
            pl.when(target).then(pl.lit(value).cast(rows.schema[name])).otherwise(name).alias(name)
            for name, value in changes.items()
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
