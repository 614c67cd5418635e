"""The work behind each asset, and what Dagster records of it. Nothing here imports Dagster."""

from contextlib import suppress
from typing import Any, NamedTuple

import polars as pl

from models.errors import PensionmarkError
from models.table import Table
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.core.workers.lean import return_free_memory
from pipelines.orchestration.changes import Changes, Snapshot, compare
from pipelines.orchestration.warehouse_file import build_warehouse, unread_files
from warehouse.reader import Warehouse

_PREVIEW_ROWS = 5
_UNACCOUNTED = """
SELECT count(*) FROM plan_years
ANTI JOIN (FROM restatements WHERE basis = 'treasury' AND method = 'cashflow') USING (plan_id, fiscal_year)
ANTI JOIN (FROM not_restated WHERE basis = 'treasury') USING (plan_id, fiscal_year)
"""


class Glimpse(NamedTuple):
    row_count: int
    first_rows: list[dict[str, Any]]


class Computed(NamedTuple):
    recomputed: bool
    findings: dict[str, int]
    tables: dict[str, Glimpse]


class Built(NamedTuple):
    rebuilt: bool
    changes: Changes | None
    unaccounted: int
    unread: list[str]


def glimpse(store: Store, table: Table) -> Glimpse:
    rows = pl.scan_parquet(store.path(table))
    head = rows.head(_PREVIEW_ROWS).with_columns(pl.col(pl.Date).cast(pl.String)).collect()
    return Glimpse(rows.select(pl.len()).collect().item(), head.to_dicts())


def compute(step_name: str, home: Home) -> Computed:
    store, step = Store(home), next(step for step in all_steps() if step.name == step_name)
    recomputed = store.run(step)
    return_free_memory()
    findings = dict(store.read(step.findings_table)["rule"].value_counts().sort("rule").iter_rows())
    return Computed(recomputed, findings, {table.name: glimpse(store, table) for table in step.outputs})


def build(home: Home) -> Built:
    before = None
    with suppress(PensionmarkError), Warehouse(home.warehouse) as last:  # there may be none that can be used
        before = None if last.is_sample else Snapshot.of(last)
    rebuilt = build_warehouse(home)
    with Warehouse(home.warehouse) as built:
        changes = compare(before, Snapshot.of(built)) if rebuilt and before and not built.is_sample else None
        return Built(rebuilt, changes, built.rows(_UNACCOUNTED)[1][0][0], unread_files(built))
