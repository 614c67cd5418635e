"""A valuation that resembles a known plan, but could not be linked to it, must not count as one more plan."""

from collections.abc import Sequence

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.matching import Identities
from pipelines.reconcile.relations import Relation


def doubt_stray_valuations(
    filings: pl.DataFrame, identities: Identities, relations: Sequence[Relation], findings: Findings
) -> pl.DataFrame:
    """Its figures may be those of one tier, in the wrong unit, or the plan's own under another spelling."""
    is_valuation = (pl.col("source") == "report") & pl.col("liability_measure").eq_missing("funding")
    alone = set(filings.filter(is_valuation.all().over("plan_id"))["plan_id"])
    related = {frozenset((relation.part, relation.whole)) for relation in relations}
    doubts = {}
    for evidence in identities.doubts if alone else ():
        one, other = identities.plan_of(evidence.one), identities.plan_of(evidence.other)
        for plan, known in ((one, other), (other, one)):
            if plan.plan_id in alone and known.plan_id not in alone and frozenset((one, other)) not in related:
                doubts[plan.plan_id] = f"it may be {known.facts['plan_name']} ({known.plan_id}): {evidence.wording}"
    is_stray = pl.col("plan_id").is_in(list(doubts))
    findings.flag(
        filings.filter(is_stray),
        "liability_usd",
        rule="valuation_not_linked",
        action="left out of totals",
        detail=pl.col("plan_id").replace(doubts) + "; crosswalk.toml can join the two or keep them apart",
    )
    return filings.with_columns(is_doubted=pl.col("is_doubted") | is_stray)
