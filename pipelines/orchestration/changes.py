"""What a run changed in the warehouse: plans added, revised and lost, the totals, and new findings."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from warehouse.reader import Warehouse

_KEY = ("plan_id", "fiscal_year")
_FILED = ("reported_liability_usd", "assets_usd", "reported_rate")
_DEBTS = ("reported_unfunded_usd", "market_unfunded_usd")
# A flat rate needs no curve, so it has every plan-year that can be restated at all.
_PLAN_YEARS = f"""
SELECT plan_id, fiscal_year, plan_name, benefit, {", ".join(f"flat.{name}" for name in _FILED)},
    flat.reported_unfunded_usd, market.market_unfunded_usd
FROM (FROM restatements WHERE basis = 'fixed_4pct' AND method = 'cashflow' AND in_totals) AS flat
JOIN plans USING (plan_id)
LEFT JOIN (FROM restatements WHERE basis = 'treasury' AND method = 'cashflow') AS market USING (plan_id, fiscal_year)
"""
# Plan-years whose dollars count at another level: within a whole, or through all the parts that add up to them.
_REPRESENTED = f"""
WITH RECURSIVE counted AS (SELECT plan_id, fiscal_year, market_unfunded_usd NOTNULL AS is_priced FROM ({_PLAN_YEARS})),
inside AS (
    SELECT part.plan_id, fiscal_year, is_priced
    FROM plan_relations AS part JOIN counted ON counted.plan_id = whole_plan_id
    UNION
    SELECT part.plan_id, fiscal_year, is_priced
    FROM plan_relations AS part JOIN inside ON inside.plan_id = whole_plan_id
),
summed AS (SELECT *, count(*) OVER (PARTITION BY whole_plan_id) AS parts FROM plan_relations WHERE relation = 'sum')
FROM inside
UNION
SELECT whole_plan_id, fiscal_year, bool_and(is_priced) FROM summed JOIN counted USING (plan_id)
GROUP BY whole_plan_id, fiscal_year, parts HAVING count(*) = parts
"""
# Without its file and row, so that a fault which a publisher repeats in every release is not new each time.
_FINDINGS = "SELECT DISTINCT rule, source, coalesce(plan_id, source_key) AS plan, fiscal_year, field FROM data_issues"


@dataclass(frozen=True)
class Snapshot:
    plan_years: pl.DataFrame
    represented: pl.DataFrame
    findings: pl.DataFrame

    @classmethod
    def of(cls, warehouse: Warehouse) -> Self:
        return cls(*map(warehouse.frame, (_PLAN_YEARS, _REPRESENTED, _FINDINGS)))


@dataclass(frozen=True)
class Changes:
    """The first five have a row for each plan, largest first: `plan_name` and `years`."""

    added: pl.DataFrame
    extended: pl.DataFrame
    revised: pl.DataFrame
    replaced: pl.DataFrame
    """No longer counted themselves, because their whole or their parts are."""
    lost: pl.DataFrame
    totals: pl.DataFrame
    """The years and benefits whose debt moved, largest move first. Each debt stands beside its `_before`."""
    new_findings: dict[str, int]


def compare(before: Snapshot, after: Snapshot) -> Changes:
    old, new = before.plan_years, after.plan_years
    gained, both = new.join(old, on=_KEY, how="anti"), new.join(old, on=_KEY, suffix="_before")
    is_revised = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_before")) for name in _FILED)
    is_unpriced = pl.col("market_unfunded_usd").is_null() & pl.col("market_unfunded_usd_before").is_not_null()
    fresh = after.findings.join(before.findings, on=after.findings.columns, how="anti", nulls_equal=True)
    gone = old.join(new, on=_KEY, how="anti")
    replaced = gone.join(after.represented, on=_KEY).filter(
        pl.col("is_priced") | pl.col("market_unfunded_usd").is_null()
    )
    replaced = replaced.unique(_KEY)
    return Changes(
        added=_by_plan(gained.join(old, on="plan_id", how="anti")),
        extended=_by_plan(gained.join(old, on="plan_id", how="semi")),
        revised=_by_plan(both.filter(is_revised)),
        replaced=_by_plan(replaced),
        lost=_by_plan(
            pl.concat([gone.join(replaced, on=_KEY, how="anti"), both.filter(is_unpriced).select(old.columns)])
        ),
        totals=_moved_totals(old, new),
        new_findings=dict(fresh["rule"].value_counts().sort("rule").iter_rows()),
    )


def _by_plan(rows: pl.DataFrame) -> pl.DataFrame:
    plans = rows.group_by("plan_id").agg(
        pl.first("plan_name"), years=pl.col("fiscal_year").sort(), size=pl.max("reported_liability_usd")
    )
    return plans.sort("size", "plan_id", descending=[True, False]).select("plan_name", "years")


def _moved_totals(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    key = ("fiscal_year", "benefit")
    before, after = (rows.group_by(key).agg(pl.col(_DEBTS).sum()) for rows in (old, new))
    totals = after.join(before, on=key, how="full", coalesce=True, suffix="_before").fill_null(0)
    move = pl.max_horizontal((pl.col(name) - pl.col(f"{name}_before")).abs() for name in _DEBTS)
    return totals.filter(move > 0).sort(move, *key, descending=True)
