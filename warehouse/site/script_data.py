"""The files that the pages' script loads when it needs them: names to search, and figures to filter and compare."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from models.government_names import parse
from warehouse.lookup import searchable
from warehouse.site.areas import Areas
from warehouse.site.edition import Row, group, plan_path, state_path
from warehouse.site.today import PLANS_TODAY
from warehouse.site.wording import government_kind

_AMOUNTS = ("reported_liability_usd", "market_liability_usd", "assets_usd")
_OF_PLANS = ("path", "fiscal_year", "in_totals", *_AMOUNTS)
_BURDENS = ("per_person_usd", "per_household_usd", "to_gdp", "to_revenue")
_OF_STATES = (
    *("state", "when", *_AMOUNTS, "market_unfunded_usd", "market_funded_ratio", "reported_funded_ratio"),
    *(f"market_unfunded_{ending}" for ending in _BURDENS),
)
_OF_GOVERNMENTS = (
    "id",
    "report_year",
    "pension_reported_usd",
    "pension_today_usd",
    "opeb_reported_usd",
    "opeb_today_usd",
    "is_own_plans",
)
_PLAN_KINDS = {"pension": "Pension plan", "opeb": "Retiree-health plan"}
_COLUMNS = f"plan_id, state, fiscal_year, in_totals, {', '.join(_AMOUNTS)}"
_PLAN_YEARS = f"""
SELECT {_COLUMNS}, fiscal_year AS "when" FROM restatements JOIN plans USING (plan_id)
WHERE basis = $1 AND method = 'cashflow' ORDER BY plan_id, fiscal_year
"""


def write_rows(folder: Path, name: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
    """As the script `assets/data/NAME.js`, since a page opened from disk may load a script but not JSON."""
    packed = {column: _packed([row.get(column) for row in rows]) for column in columns}
    text = json.dumps([name, len(rows), packed], separators=(",", ":"), default=str)[1:-1]
    (folder / "assets" / "data" / f"{name}.js").write_text(f"loaded({text});\n", encoding="ascii", newline="\n")


def _packed(values: list[Any]) -> list[list[Any]]:
    """The values; or, where they repeat, each one once and then every row's place among those."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return [list(places), [places[value] for value in values]] if 2 * len(places) < len(values) else [values]


def write_figures(areas: Areas, folder: Path) -> None:
    """A plan's figures are filed twice: by time for the list of plans, and by state for a comparison."""
    write_rows(folder, "state-totals", _OF_STATES, areas.comparable)
    current = areas.warehouse.records(f"""SELECT {_COLUMNS}, 'today' AS "when" FROM ({PLANS_TODAY}) ORDER BY plan_id""")
    rows = [*current, *areas.warehouse.records(_PLAN_YEARS, [areas.basis])]
    paths = {plan["plan_id"]: plan_path(plan["plan_id"]) for plan in areas.plans}
    for row in (*rows, *areas.plans):
        row["path"] = paths[row["plan_id"]]
    for when, own in {**group(rows, "when"), "latest": areas.plans}.items():
        write_rows(folder, f"plans-{when}", _OF_PLANS, own)
    by_state = group(rows, "state")
    for state in {plan["state"] for plan in areas.plans}:
        write_rows(folder, f"years-{(state or 'none').lower()}", ("path", "when", *_AMOUNTS), by_state[state])


def write_names(areas: Areas, folder: Path, nation: str) -> None:
    """Everything that `show` finds, by all its names."""
    known = group([subject._asdict() for subject in searchable(areas.warehouse)], "kind")
    states = [
        *({**row, "name": nation, "path": "index.html", "kind": "All states"} for row in known["nation"]),
        *(
            {**row, "path": state_path(row["id"]), "kind": "State"}
            for row in known["state"]
            if row["id"] in areas.states
        ),
    ]
    benefits = {row["plan_id"]: row["benefit"] for row in areas.plans}
    plans = [
        {**row, "path": plan_path(row["id"]), "benefit": benefits[row["id"]], "kind": _PLAN_KINDS[benefits[row["id"]]]}
        for row in known["plan"]
    ]
    debts = {row["government_id"]: row for row in areas.governments}
    governments = [
        {**debts[row["id"]], **row, "kind": government_kind(debts[row["id"]]["government_type"])}
        for row in known["government"]
    ]
    for row in governments:
        # "Elm" is a whole name of the City of Elm.
        stems = parse(row["name"], row["state"], row["government_type"]).stems
        row["other_names"] = [*row["other_names"], *(stem for stem in stems if stem != row["name"].casefold())]
    for name, rows, own in (
        ("states", states, ["path"]),
        ("plans", plans, ["path", "benefit"]),
        ("governments", governments, _OF_GOVERNMENTS),
    ):
        for row in rows:
            row["other_names"] = "|".join(row["other_names"])
        write_rows(folder, name, ("name", "other_names", "state", "kind", "size", *own), rows)
