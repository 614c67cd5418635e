"""The last asset: the DuckDB file with its chief views, and the checks that say whether a run went well."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from pipelines.core.graph import all_steps
from pipelines.orchestration.changes import Changes
from pipelines.orchestration.outcomes import build
from pipelines.orchestration.stages import last_of
from pipelines.orchestration.table_assets import Result
from pipelines.orchestration.workspace import Workspace
from warehouse.view_files import views

_SHOWN_VIEWS = {"market_values": "warehouse", "state_totals": "warehouse", "national_totals": "state_totals"}
# These fail the run. They stand at its end, so that one bad file or download holds back no other.
_SERIOUS = {
    "every_plan_year_accounted_for": "Each plan-year is either restated or in not_restated.",
    "downloads_succeeded": "No download of this run failed.",
    "inputs_readable": "No file, new or archived, was left unread.",
}
_WARNINGS = {
    "no_plan_year_lost": "Every plan-year that was in the totals before this run still is.",
    "no_new_findings": "data_issues has no finding that it lacked before this run.",
}


@dg.multi_asset(
    name="warehouse",
    specs=[
        dg.AssetSpec(
            "warehouse",
            description="pensionmark.duckdb: every table and view, built aside and then renamed into place.",
            group_name="warehouse",
            deps=last_of(all_steps()),
            kinds={"duckdb"},
        ),
        *(
            dg.AssetSpec(
                view.name,
                description=view.description,
                group_name="warehouse",
                deps=[_SHOWN_VIEWS[view.name]],
                kinds={"duckdb", "sql"},
            )
            for view in views()
            if view.name in _SHOWN_VIEWS
        ),
    ],
    check_specs=[
        dg.AssetCheckSpec(name, asset="warehouse", blocking=name in _SERIOUS, description=description)
        for name, description in (_SERIOUS | _WARNINGS).items()
    ],
    can_subset=True,
)
def warehouse(context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]) -> Iterator[Result]:
    path = workspace.home.warehouse
    with workspace.reporting_errors():
        rebuilt, workspace.changes, unaccounted, unread = build(workspace.home)
    metadata: dict[str, Any] = {
        "path": dg.MetadataValue.path(path),
        "size_bytes": path.stat().st_size,
        "rebuilt": rebuilt,
    }
    for name in ("warehouse", *_SHOWN_VIEWS):
        if dg.AssetKey(name) in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=name, metadata=metadata if name == "warehouse" else None)
    faults = {
        "every_plan_year_accounted_for": [f"{unaccounted:,} are in neither."] if unaccounted else [],
        "downloads_succeeded": workspace.refresh.stale if workspace.refresh else [],
        "inputs_readable": unread + (workspace.refresh.refused if workspace.refresh else []),
        **(_doubts(workspace.changes) if workspace.changes else {}),
    }
    for name in sorted(key.name for key in context.selected_asset_check_keys):
        yield dg.AssetCheckResult(
            check_name=name,
            passed=not faults.get(name),
            severity=dg.AssetCheckSeverity.ERROR if name in _SERIOUS else dg.AssetCheckSeverity.WARN,
            description="\n\n".join(faults.get(name, ())) or None,
        )


def _doubts(changes: Changes) -> dict[str, list[str]]:
    return {
        "no_plan_year_lost": [f"{name}: {', '.join(map(str, years))}" for name, years in changes.lost.iter_rows()],
        "no_new_findings": [f"{rule}: {count:,}" for rule, count in changes.new_findings.items()],
    }
