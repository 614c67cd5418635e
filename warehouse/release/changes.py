"""What changed since the release before: new and withdrawn filings, revised figures and the largest moves."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from warehouse._sql import literal
from warehouse.reader import Warehouse
from warehouse.release.manifest import is_as_published

_Rows = list[dict[str, Any]]

_COMPARED = ("filings", "plans", "restatements", "archived_files")
_REVISABLE = (
    "liability_usd",
    "assets_usd",
    "discount_rate",
    "liability_rate_down_usd",
    "liability_rate_up_usd",
    "measurement_date",
    "inflation_rate",
    "municipal_bond_rate",
    "benefit_payments_usd",
)
_FILING = "plan_id, fiscal_year, source"
_ONLY_IN = f"""
SELECT {_FILING}, plan_name, state, liability_usd, assets_usd, file, "row", page
FROM {{one}}filings JOIN {{one}}plans USING (plan_id) ANTI JOIN {{other}}filings USING ({_FILING})
ORDER BY fiscal_year DESC, liability_usd DESC NULLS LAST, plan_id, source
"""
_REVISED = f"""
SELECT {_FILING}, plan_name, state, after.file, after.row, after.page,
    {", ".join(f"[before.{name}, after.{name}] AS {name}" for name in _REVISABLE)}
FROM filings AS after JOIN old_filings AS before USING ({_FILING}) JOIN plans USING (plan_id)
WHERE {" OR ".join(f"before.{name} IS DISTINCT FROM after.{name}" for name in _REVISABLE)}
ORDER BY fiscal_year DESC, after.liability_usd DESC NULLS LAST, plan_id, source
"""
_DEBTS = "SELECT plan_id, fiscal_year, reported_unfunded_usd AS reported, market_unfunded_usd AS market"
# Each plan's latest figure then and now, and every earlier year whose figure is no longer what it was.
_MOVES = f"""
WITH after AS ({_DEBTS} FROM restatements WHERE basis = $1 AND method = 'cashflow'),
before AS ({_DEBTS} FROM old_restatements WHERE basis = $1 AND method = 'cashflow'),
pairs AS (
    SELECT plan_id, fiscal_year AS year_before, fiscal_year AS year_after FROM after
    UNION
    SELECT plan_id, max(before.fiscal_year), max(after.fiscal_year) FROM before JOIN after USING (plan_id) GROUP BY 1
)
SELECT pairs.*, plan_name, state,
    before.reported AS reported_before_usd, after.reported AS reported_after_usd,
    before.market AS market_before_usd, after.market AS market_after_usd, after.market - before.market AS move_usd
FROM pairs
JOIN plans USING (plan_id)
JOIN before ON (before.plan_id, before.fiscal_year) = (pairs.plan_id, year_before)
JOIN after ON (after.plan_id, after.fiscal_year) = (pairs.plan_id, year_after)
WHERE abs(move_usd) > 1 OR year_before != year_after
ORDER BY abs(move_usd) DESC, pairs.plan_id, year_after
"""


@dataclass(frozen=True)
class Changes:
    """`since` is when the last release was published. `obstacle` says why there is no comparison, if there is none."""

    since: str | None = None
    obstacle: str | None = None
    new_files: _Rows = field(default_factory=list)
    new_filings: _Rows = field(default_factory=list)
    withdrawn_filings: _Rows = field(default_factory=list)
    revised_figures: _Rows = field(default_factory=list)
    moves: _Rows = field(default_factory=list)
    assumptions: _Rows = field(default_factory=list)

    @property
    def summary(self) -> str:
        if self.obstacle:
            return self.obstacle
        counted = {
            "new filing": self.new_filings,
            "revised figure": self.revised_figures,
            "withdrawn filing": self.withdrawn_filings,
            "changed restatement": self.moves,
            "changed assumption": self.assumptions,
        }
        parts = [f"{len(rows):,} {noun}{'s' * (len(rows) > 1)}" for noun, rows in counted.items() if rows]
        return f"{', '.join(parts) or 'No filing or figure has changed'} since the release of {str(self.since)[:10]}."

    def write(self, path: Path) -> None:
        with path.open("w", encoding="utf-8") as file:
            json.dump(vars(self), file, indent=1, default=str)


def compare(
    public: Warehouse, basis: str, facts: Mapping[str, Any], previous: Path, manifest: Mapping[str, Any] | None
) -> Changes:
    """`facts` are those of the new manifest, and `manifest` is that of the release in the folder `previous`."""
    if manifest is None:
        return Changes(obstacle="This is the first release, so there is nothing to compare it with.")
    since = manifest["published_at"]
    for table in _COMPARED:
        name = f"data/parquet/{table}.parquet"
        if not is_as_published(previous, name, manifest):
            return Changes(since, f"There is no comparison: {name} of the last release was changed or removed.")
        public.connection.execute(f"CREATE TEMP VIEW old_{table} AS FROM read_parquet({literal(previous / name)})")
    before, after = _assumptions(manifest), _assumptions(facts)
    return Changes(
        since,
        new_files=public.records(
            "SELECT file, source FROM archived_files ANTI JOIN old_archived_files USING (file_sha256) ORDER BY 2, 1"
        ),
        new_filings=public.records(_ONLY_IN.format(one="", other="old_")),
        withdrawn_filings=public.records(_ONLY_IN.format(one="old_", other="")),
        revised_figures=[figure for filing in public.records(_REVISED) for figure in _revisions(filing)],
        moves=public.records(_MOVES, [basis]),
        assumptions=[
            {"assumption": name, "before": before.get(name), "after": after.get(name)}
            for name in sorted(before.keys() | after.keys())
            if before and after and before.get(name) != after.get(name)
        ],
    )


def _revisions(filing: dict[str, Any]) -> _Rows:
    pairs = {name: filing.pop(name) for name in _REVISABLE}
    return [{**filing, "field": name, "before": old, "after": new} for name, (old, new) in pairs.items() if old != new]


def _assumptions(facts: Mapping[str, Any]) -> dict[str, Any]:
    def flat(name: str, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            return {name: value}
        return {k: v for key, item in value.items() for k, v in flat(f"{name}.{key}".lstrip("."), item).items()}

    if not facts.get("assumptions"):
        return {}
    return flat("", {"pensionmark_version": facts.get("pensionmark_version"), **facts["assumptions"]})
