"""Decides, year by year, whether a whole or its parts count in totals."""

from collections import defaultdict

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.choice import IS_USABLE
from pipelines.reconcile.relations import Relation


def mark_levels(plan_years: pl.DataFrame, relations: list[Relation], findings: Findings) -> pl.DataFrame:
    """`plan_years` with `in_totals`, which is also false where the witnesses found a copy or a doubtful size.

    The whole counts if it can be restated. Its parts count instead if it cannot, or if they add up to it, can all be
    restated, and are the level at which the PPD follows the plan, so that totals keep one level over the years.
    """
    related = plan_years.filter(pl.col("plan_id").is_in([p.plan_id for r in relations for p in (r.part, r.whole)]))
    usable: dict[str, set[int]] = defaultdict(set)
    for plan_id, year in related.filter(IS_USABLE, ~pl.col("is_doubted")).select("plan_id", "fiscal_year").iter_rows():
        usable[plan_id].add(year)
    parts_of: dict[str, list[Relation]] = defaultdict(list)
    for relation in relations:
        parts_of[relation.whole.plan_id].append(relation)

    left_out: dict[tuple[str, int], str] = {}
    for whole, own in parts_of.items():
        summed = [r.part for r in own if r.relation == "sum"]
        prefer_parts = bool(summed) and not own[0].whole.facts["ppd_id"] and all(p.facts["ppd_id"] for p in summed)
        for year in usable[whole]:
            if prefer_parts and all(year in usable[part.plan_id] for part in summed):
                left_out[whole, year] = f"counted through its parts, {' and '.join(p.plan_id for p in summed)}"
                counted = {part.plan_id for part in summed}
            else:
                counted = set()
            for part in _descendants(whole, parts_of, skip=counted):
                left_out.setdefault((part, year), f"counted within {whole}")

    reasons = pl.DataFrame(
        [(*key, reason) for key, reason in left_out.items()],
        schema={"plan_id": pl.String, "fiscal_year": pl.Int64, "_reason": pl.String},
        orient="row",
    )
    rows = plan_years.join(reasons, on=["plan_id", "fiscal_year"], how="left", maintain_order="left")
    rows = rows.with_columns(in_totals=pl.col("_reason").is_null() & ~pl.col("is_doubted") & ~pl.col("is_copy"))
    findings.flag(
        rows.drop_nulls("_reason"),
        "liability_usd",
        rule="overlapping_plan",
        action="left out of totals",
        detail=pl.col("_reason"),
    )
    return rows


def _descendants(whole: str, parts_of: dict[str, list[Relation]], skip: set[str]) -> set[str]:
    found: set[str] = set()
    waiting = [whole]
    while waiting:
        parts = {relation.part.plan_id for relation in parts_of.get(waiting.pop(), ())} - found - skip - {whole}
        found |= parts
        waiting += parts
    return found
