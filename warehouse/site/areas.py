"""The pages of the nation and the states, and the list of all plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from models.states import STATES
from warehouse.reader import Warehouse
from warehouse.site import area_queries as queries
from warehouse.site.burdens import Economy
from warehouse.site.edition import Page, Row, group, grouped, state_path
from warehouse.site.flows import AREA_FLOWS, flows
from warehouse.site.history import Totals, basis_charts
from warehouse.site.slider import in_order
from warehouse.site.today import today

_LARGE_PLAN_USD = 10**9
_WORST = 10


@dataclass(frozen=True)
class Areas:
    """The figures of every state and, under None, of the nation."""

    warehouse: Warehouse
    basis: str
    is_national: bool

    @cached_property
    def states(self) -> list[str]:
        """Those that have a page."""
        found = self.warehouse.rows("SELECT state FROM plans UNION SELECT state FROM governments")[1]
        return sorted((state for (state,) in found if state), key=STATES.__getitem__)

    @cached_property
    def filed(self) -> dict[str | None, dict[str, Totals]]:
        """By benefit, pensions first."""
        rows = [self._burdened(row, row["fiscal_year"]) for row in self.warehouse.records(queries.FILED, [self.basis])]
        return {
            state: {benefit: Totals(years) for benefit, years in group(own, "benefit").items()}
            for state, own in group(rows, "state").items()
        }

    @cached_property
    def now(self) -> dict[str | None, Row]:
        """Today's value of each area's pensions."""
        months, others = (grouped(self.warehouse, "state", query) for query in (queries.MONTHS, queries.OTHER_RATES))
        payments = grouped(self.warehouse, "state", queries.PAYMENTS)
        return {
            (state := row["state"]): today(
                self._burdened(row, row["as_of"].year), months[state], in_order(payments[state]), others[state]
            )
            for row in self.warehouse.records(queries.TODAY)
        }

    @cached_property
    def plans(self) -> list[Row]:
        return self.warehouse.records(queries.PLANS, [self.basis])

    @cached_property
    def comparable(self) -> list[Row]:
        """Each area's pensions today and in every year that holds nearly all its plans. `when` says which."""
        pensions = [totals["pension"] for totals in self.filed.values() if "pension" in totals]
        years = [row for totals in pensions for row in totals.comparable]
        return [{**row, "when": row.get("fiscal_year", "today")} for row in (*self.now.values(), *years)]

    @cached_property
    def accrued(self) -> dict[str | None, list[Row]]:
        """The ABO in each year, and without a year today."""
        return grouped(self.warehouse, "state", queries.ACCRUED)

    @cached_property
    def census(self) -> dict[str | None, Row]:
        """The share of the Census survey's assets that each area's plans held, in the last year that can tell."""
        whole = {(row["state"], row["when"]) for row in self.comparable}
        rows = self.warehouse.records(queries.CENSUS)
        return {row["state"]: row for row in rows if row["is_rolled"] or (row["state"], row["fiscal_year"]) in whole}

    @cached_property
    def governments(self) -> list[Row]:
        """The largest reported debts first."""
        return self.warehouse.records(queries.GOVERNMENTS)

    @cached_property
    def retiree_health(self) -> dict[str | None, list[Row]]:
        return grouped(self.warehouse, "state", queries.RETIREE_HEALTH)

    @cached_property
    def worst(self) -> tuple[int, list[Row]]:
        """The least size that counts, which is none if few plans are large; and the worst funded on one date."""
        rows = []
        if None in self.now:
            rows = self.warehouse.records(queries.RANKED_TODAY)
        elif nation := self.filed.get(None, {}).get("pension"):
            rows = self.warehouse.records(queries.RANKED, [self.basis, nation.headline["fiscal_year"]])
        large = [row for row in rows if row["reported_liability_usd"] >= _LARGE_PLAN_USD]
        least, rows = (_LARGE_PLAN_USD, large) if len(large) >= 2 * _WORST else (0, rows)
        return least, rows[:_WORST] if len(rows) > 1 else []

    def _burdened(self, row: Row, year: int) -> Row:
        return self._economy.burdened(row, row["state"], year) if row["state"] or self.is_national else row

    @cached_property
    def _economy(self) -> Economy:
        return Economy(self.warehouse)


def area_pages(areas: Areas) -> Iterator[Page]:
    warehouse, basis = areas.warehouse, areas.basis
    parts = {
        "plans": _by_state(areas.plans),
        "missing": grouped(warehouse, "state", queries.MISSING, [basis]),
        "reforms": grouped(warehouse, "state", queries.REFORMS),
        "accrued": areas.accrued,
        "governments": _by_state(areas.governments),
        "retiree_health": areas.retiree_health,
        "cities": grouped(warehouse, "state", queries.CITIES, [basis]),
        "classes": grouped(warehouse, "state", queries.CLASSES, [basis]),
    }
    pensions = {state: totals["pension"] for state, totals in areas.filed.items() if "pension" in totals}
    drawn = [(state or "US", row["fiscal_year"]) for state, totals in pensions.items() for row in totals.drawn]
    cash = grouped(warehouse, "state", AREA_FLOWS, [[area for area, _ in drawn], [year for _, year in drawn]])
    bases = grouped(warehouse, "state", queries.BASES)
    for state in (None, *areas.states):
        totals = areas.filed.get(state, {})
        whole = {year for area, year in drawn if area == (state or "US")}
        content = {
            **{name: rows[state] for name, rows in parts.items()},
            "state": state,
            "totals": totals,
            "now": areas.now.get(state),
            "census": areas.census.get(state),
            "flows": flows(cash[state]),
            "basis_charts": basis_charts(group([row for row in bases[state] if row["fiscal_year"] in whole], "basis")),
        }
        if state:
            screen = warehouse.records(queries.SCREENS[state]) if state in queries.SCREENS else []
            yield Page(state_path(state), "state.html", {**content, "screen": screen})
        else:
            yield Page(
                "index.html",
                "nation.html",
                {**content, **_states_compared(areas), "least_usd": areas.worst[0], "worst": areas.worst[1]},
            )
    yield Page("plans.html", "plans.html", _list_of_plans(areas))
    for name in ("governments.html", "government.html"):
        yield Page(name, name, {"governments": areas.governments, "now": areas.now.get(None), "states": areas.states})
    yield Page("compare.html", "compare.html", {"now": areas.now.get(None), "largest": _largest_states(areas)})


def _by_state(rows: list[Row]) -> dict[str | None, list[Row]]:
    grouped_rows = group(rows, "state")
    grouped_rows[None] = rows
    return grouped_rows


def _states_compared(areas: Areas) -> Row:
    """Today, or else in the nation's latest whole year; and the other times that the map can show."""
    by_time = group([row for row in areas.comparable if row["state"]], "when")
    most = max(map(len, by_time.values()), default=0)
    years = sorted((when for when, rows in by_time.items() if when != "today" and 2 * len(rows) > most), reverse=True)
    nation = areas.filed.get(None, {}).get("pension")
    first = ["today"] if "today" in by_time else [nation.headline["fiscal_year"]] if nation else []
    times = [when for when in dict.fromkeys([*first, *years]) if when in by_time]
    ranking = sorted(by_time[times[0]] if times else [], key=lambda row: (row["market_funded_ratio"], row["state"]))
    return {"ranking": ranking, "surveyed": areas.census, "times": times, "states": areas.states}


def _list_of_plans(areas: Areas) -> Row:
    query = "SELECT DISTINCT fiscal_year FROM restatements WHERE basis = $1 ORDER BY fiscal_year DESC"
    years = [year for (year,) in areas.warehouse.rows(query, [areas.basis])[1]]
    return {"plans": areas.plans, "now": areas.now.get(None), "years": years, "states": areas.states}


def _largest_states(areas: Areas) -> list[str]:
    rows = sorted(areas.comparable, key=lambda row: -row["market_liability_usd"])
    return list(dict.fromkeys(row["state"] for row in rows if row["state"]))[:3]
