"""What a run says that it changed."""

import duckdb
import pytest

from pipelines.orchestration.changes import Snapshot, compare
from warehouse.reader import Warehouse

RELATIONS = "('old', 'teachers', 'sum'), ('new', 'teachers', 'sum'), ('tier', 'new', 'part')"


def snapshot(path, counted, unpriced=()):
    with duckdb.connect(path) as warehouse:
        warehouse.execute(
            f"""CREATE TABLE warehouse_info AS SELECT 1 AS format_version, false AS is_sample;
            CREATE TABLE plan_relations AS FROM (VALUES {RELATIONS}) AS t(plan_id, whole_plan_id, relation);
            CREATE TABLE plans AS SELECT id AS plan_id, id AS plan_name, 'pension' AS benefit
                FROM unnest({counted}) AS t(id);
            CREATE TABLE restatements AS
                SELECT plan_id, basis, 2023 AS fiscal_year, 'cashflow' AS method, true AS in_totals,
                    9 AS reported_liability_usd, 6 AS assets_usd, 0.07 AS reported_rate,
                    3 AS reported_unfunded_usd, 7 AS market_unfunded_usd
                FROM plans, unnest(['fixed_4pct', 'treasury']) AS t(basis)
                WHERE basis != 'treasury' OR plan_id NOT IN {list(unpriced)};
            CREATE TABLE data_issues
                (rule TEXT, source TEXT, plan_id TEXT, source_key TEXT, fiscal_year INT, field TEXT)"""
        )
    with Warehouse(path) as warehouse:
        return Snapshot.of(warehouse)


@pytest.mark.parametrize(
    ("before", "after", "unpriced", "replaced", "lost"),
    [
        (["old", "new"], ["teachers"], [], ["new", "old"], []),
        (["tier", "police"], ["teachers"], [], ["tier"], ["police"]),
        (["teachers"], ["old", "new"], [], ["teachers"], []),
        (["teachers"], ["old"], [], [], ["teachers"]),
        (["old"], ["teachers"], ["teachers"], [], ["old"]),
    ],
    ids=["parts by whole", "part of a part", "whole by parts", "whole by one part", "whole without a market value"],
)
def test_a_plan_that_counts_at_another_level_is_not_lost(tmp_path, before, after, unpriced, replaced, lost):
    changes = compare(snapshot(tmp_path / "a.duckdb", before), snapshot(tmp_path / "b.duckdb", after, unpriced))
    assert (changes.replaced["plan_name"].to_list(), changes.lost["plan_name"].to_list()) == (replaced, lost)
