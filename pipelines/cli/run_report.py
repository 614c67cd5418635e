"""What `run` says when it is done."""

import shutil
import sys
from collections import Counter
from typing import Any

from pipelines.cli.governments import print_loaded, print_opeb_headline
from pipelines.cli.output import Format, dollars, percent, print_rows, tell
from pipelines.cli.today import print_headline
from pipelines.core.downloads.fetch import describe_staleness
from pipelines.orchestration.refresh import Refresh
from warehouse.reader import Warehouse

_MOST_FINDINGS = 12
_MOST_DOUBTS = 5
_MOST_CONFLICTS = 3
_FULL_COVERAGE = 0.95
_MOST_PLANS_LISTED = 12
_STATES_LISTED = 10
_FIGURES = "reported_unfunded_usd, market_unfunded_usd, reported_funded_ratio, market_funded_ratio"
_STYLES = {
    "reported_unfunded_usd": dollars,
    "market_unfunded_usd": dollars,
    "reported_funded_ratio": percent,
    "market_funded_ratio": percent,
}
_HEADINGS = {
    "name": "",
    "fiscal_year": "Year",
    "benefit": "Benefit",
    "plans_covered": "Plans",
    "reported_unfunded_usd": "Reported debt",
    "market_unfunded_usd": "Market debt",
    "reported_funded_ratio": "Funded",
    "market_funded_ratio": "At market",
}


def tell_intake(refresh: Refresh) -> None:
    if refresh.added:
        counts = sorted(Counter(note.source for note in refresh.added).items())
        tell(f"Archived {_count(len(refresh.added), 'new file')}: " + ", ".join(f"{s} {n}" for s, n in counts) + ".")
    for remark in refresh.remarks:
        tell(f"note: {remark}")
    for refusal in refresh.refused:
        tell(f"error: {refusal}")


def tell_findings(warehouse: Warehouse, refresh: Refresh) -> None:
    """The new files' findings: all if they are few, or else the first of each rule before the second of any."""
    found = warehouse.records(
        """SELECT * FROM data_issues WHERE file_sha256 IN (SELECT unnest(?::VARCHAR[])) AND rule != 'files_disagree'
        ORDER BY row_number() OVER (PARTITION BY rule ORDER BY file, page, row, field),
            coalesce(row, page) IS NOT NULL, action NOT LIKE '%ignored', file, page, row, rule""",
        [[note.file_sha256 for note in refresh.added]],
    )
    for finding in found[:_MOST_FINDINGS]:
        tell(f"warning: {describe_finding(finding)}")
    if len(found) > _MOST_FINDINGS:
        tell(f"... and {len(found) - _MOST_FINDINGS:,} more findings: pensionmark sql 'FROM data_issues'")
    _tell_conflicts(warehouse, refresh)
    for finding in warehouse.records("FROM data_issues WHERE rule = 'correction_unused'"):
        place = ", ".join(str(finding[name]) for name in ("plan_id", "source", "fiscal_year", "field"))
        tell(f"warning: corrections.toml: {place}: not applied: {finding['detail']}")
    doubts = warehouse.records(
        """FROM doubtful_matches WHERE [plan_id, other_plan_id] &&
            (SELECT list(DISTINCT plan_id) FROM filings WHERE file_sha256 IN (SELECT unnest(?::VARCHAR[])))
        ORDER BY name_similarity DESC, plan_id""",
        [[note.file_sha256 for note in refresh.added]],
    )
    for pair in doubts[:_MOST_DOUBTS]:
        tell(f"warning: {pair['plan_name']} may be {pair['other_plan_name']}: {pair['reason']} (kept as two plans)")
    if doubts:
        tell("To settle doubtful matches, list them in crosswalk.toml: pensionmark sql 'FROM doubtful_matches'")
    lost = warehouse.records(
        """SELECT file, row, page, reason, count(*) OVER () AS total
        FROM not_restated JOIN plan_years USING (plan_id, fiscal_year)
        WHERE basis = 'treasury' AND file_sha256 IN (SELECT unnest(?::VARCHAR[]))
        QUALIFY row_number() OVER (PARTITION BY regexp_replace(reason, '[0-9]', '', 'g') ORDER BY file, page, row) = 1
        ORDER BY file, page, row""",
        [[note.file_sha256 for note in refresh.added]],
    )
    for row in lost:
        tell(f"warning: {_place(row)}: not restated: {row['reason']}")
    if lost and lost[0]["total"] > len(lost):
        tell(f"... and {lost[0]['total'] - len(lost):,} more like these: pensionmark sql 'FROM not_restated'")


def _tell_conflicts(warehouse: Warehouse, refresh: Refresh) -> None:
    """A conflict is filed under one of its two files, which may be the older, and names both."""
    found = warehouse.records(
        """FROM data_issues WHERE rule = 'files_disagree'
        AND EXISTS (FROM unnest(?::VARCHAR[]) AS new(name) WHERE contains(detail, name)) ORDER BY ALL""",
        [[note.file for note in refresh.added]],
    )
    for finding in found[:_MOST_CONFLICTS]:
        tell(f"warning: {describe_finding(finding)}")
    if len(found) > _MOST_CONFLICTS:
        tell(f"... and {len(found) - _MOST_CONFLICTS:,} more conflicts between files, under the rule files_disagree")


def describe_finding(finding: dict[str, Any]) -> str:
    subject = " ".join(str(finding[name]) for name in ("field", "value") if finding[name] is not None)
    return ": ".join(filter(None, [_place(finding), subject, finding["detail"]])) + f" ({finding['action']})"


def _place(row: dict[str, Any]) -> str:
    return ", ".join(filter(None, [row["file"], *(f"{name} {row[name]}" for name in ("page", "row") if row[name])]))


def print_result(warehouse: Warehouse, refresh: Refresh, format: Format) -> None:
    """Today's value and then the filed years; but to whoever gave only reports, their governments."""
    if format is not Format.table:
        return _print_filed(warehouse, format)
    given = [*refresh.added, *refresh.met_again]
    reports = [note.file_sha256 for note in given if note.source == "report"]
    if reports and len(reports) == len(given) and print_loaded(warehouse, reports):
        return None
    print()
    print_headline(warehouse)
    if print_opeb_headline(warehouse):
        print()
    _print_filed(warehouse, format)
    print_loaded(warehouse, reports)
    return None


def _print_filed(warehouse: Warehouse, format: Format) -> None:
    """A few plans are listed. Of many, the nation and the largest states, in the last year with nearly all plans."""
    restated = dict(
        warehouse.rows(
            "SELECT basis, count(*) FROM restatements WHERE method = 'cashflow' AND in_totals GROUP BY basis"
        )[1]
    )
    on_curve = 2 * restated.get("treasury", 0) >= restated.get("fixed_4pct", 0)
    basis = "treasury" if on_curve else "fixed_4pct"
    title = "Debt (liability less assets) when it was filed: as reported, and at " + (
        "that day's Treasury yields" if on_curve else "a flat 4%"
    )
    columns, rows = warehouse.rows(
        f"""SELECT plan_name AS name, fiscal_year, benefit, 1 AS plans_covered, {_FIGURES}
        FROM restatements JOIN plans USING (plan_id) WHERE basis = ? AND method = 'cashflow' AND in_totals
        QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)
        ORDER BY market_unfunded_usd DESC, name""",
        [basis],
    )
    if len(rows) > _MOST_PLANS_LISTED:
        columns, rows = _largest_totals(warehouse, basis)
    if format is Format.table:
        print(f"{title}\n" if rows else "No plan could be restated; see: pensionmark sql 'FROM not_restated'")
    if rows or format is not Format.table:
        print_rows(columns, rows, format, _STYLES, _HEADINGS)
    if not on_curve:
        tell(
            "\nMost measurement dates have no Treasury curve. Add Treasury's yield files, or `pensionmark run --fetch`."
        )


def _largest_totals(warehouse: Warehouse, basis: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    return warehouse.rows(
        f"""WITH nation AS (
            FROM national_totals WHERE basis = $1 AND method = 'cashflow' AND benefit = 'pension'
            QUALIFY row_number() OVER (
                ORDER BY least(liability_coverage, {_FULL_COVERAGE}) DESC, fiscal_year DESC
            ) = 1
        )
        SELECT name, fiscal_year, benefit, plans_covered, {_FIGURES} FROM (
            SELECT 'All plans' AS name, * FROM nation
            UNION ALL BY NAME (
                SELECT coalesce(state, 'no state') AS name, * FROM state_totals
                SEMI JOIN nation USING (fiscal_year, benefit, basis, method)
                ORDER BY market_unfunded_usd DESC LIMIT {_STATES_LISTED}
            )
        ) ORDER BY name != 'All plans', market_unfunded_usd DESC""",
        [basis],
    )


def tell_state(warehouse: Warehouse, refresh: Refresh) -> None:
    """What is stale, and whether the figures are only the sample."""
    for status in warehouse.records("FROM source_status WHERE stale_since IS NOT NULL"):
        tell(f"{'error' if refresh.stale else 'warning'}: {describe_staleness(status['source'], status)}")
    if warehouse.is_sample:
        tell("\nThis is the built-in sample: a few real plans, from published papers. To download everything:")
        tell(f"\n    {_program()} run --fetch\n")
    if refresh.refused:
        tell(f"\n{_count(len(refresh.refused), 'file')} could not be read (see above). Everything else was loaded.")


def _program() -> str:
    """The command as the user would type it: in a checkout it is not on the PATH."""
    return "pensionmark" if shutil.which("pensionmark") else sys.argv[0]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
