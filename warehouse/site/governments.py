"""Governments. There are too many for a file each, so one page draws any of them from its state's data."""

from pathlib import Path

from warehouse.reader import Warehouse
from warehouse.site.area_queries import GOVERNMENT_TOTALS
from warehouse.site.edition import Row, group, plan_path
from warehouse.site.script_data import write_rows
from warehouse.site.wording import place

_MARKET = "market_unfunded_usd, market_unfunded_low_usd, market_unfunded_high_usd"
_CURRENT = "as_of, current_unfunded_usd, current_unfunded_low_usd, current_unfunded_high_usd"
_PLACE = 'file, page, "row"'
_DETAILS = {
    "totals": f"""SELECT benefit, debt_source, report_year, plans_missing, reported_unfunded_usd, not_restated_usd,
        {_MARKET}, {_CURRENT}, is_estimate, government_id FROM {GOVERNMENT_TOTALS} ORDER BY benefit DESC""",
    "debts": f"""SELECT benefit, plan_name, plan_id, component_unit, in_totals, measurement_date, report_year,
        reported_rate, reported_unfunded_usd, market_unfunded_usd, current_unfunded_usd, is_estimate, reason, {_PLACE},
        government_id FROM government_debts ORDER BY debt_line""",
    "years": f"""SELECT benefit, report_year, debt_source, reported_unfunded_usd, market_unfunded_usd, tied_out,
        plans_covered, not_restated_usd, unexplained_usd, reason, {_PLACE}, government_id
        FROM government_years WHERE coalesce(basis, 'treasury') = 'treasury'
        ORDER BY report_year DESC, benefit DESC, debt_source""",
}


def write_governments(warehouse: Warehouse, governments: list[Row], folder: Path) -> None:
    """Three files for each state: its governments' totals, their debts plan by plan, and their years."""
    shards = {row["government_id"]: (row["state"] or "none").lower() for row in governments}
    for name, query in _DETAILS.items():
        rows = warehouse.records(query)
        for row in rows:
            row["shard"] = shards[row["government_id"]]
            if "file" in row:
                row["place"] = place({key: row.pop(key) for key in ("file", "page", "row")})
            if "plan_id" in row:
                row["path"] = (plan_id := row.pop("plan_id")) and plan_path(plan_id)
        by_shard = group(rows, "shard")
        columns = [column for row in rows[:1] for column in row if column != "shard"]
        for shard in set(shards.values()):
            write_rows(folder, f"government-{name}-{shard}", columns, by_shard[shard])
