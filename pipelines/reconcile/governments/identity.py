"""Which listed rows, reports and plan sponsors are the same government."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from models.states import STATES
from models.tables.governments import GOVERNMENT_PLANS, GOVERNMENTS
from pipelines.reconcile.governments.names import Name, parse, proper, slug

# Among namesakes, a report is that of the one whose listed debt is nearest, if it is within this factor.
_LIKE_SIZE = 3


class Identities(NamedTuple):
    governments: pl.DataFrame
    plans: pl.DataFrame
    reports: pl.DataFrame
    """`file_sha256` and `government_id`."""


@dataclass
class _Government:
    government_id: str
    government_name: str
    state: str | None
    government_type: str
    form: str | None
    other_name: str | None = None
    population: int | None = None
    sponsor_id: str | None = None
    report_url: str | None = None
    debt: float = 0


class _Directory:
    def __init__(self) -> None:
        self.by_id: dict[str, _Government] = {}
        self._by_stem: dict[tuple[str | None, str], list[_Government]] = defaultdict(list)

    def add(self, text: str, name: Name, state: str | None) -> _Government:
        stem = name.stems[0] if name.government_type != "school_district" else text
        own = first = slug(f"gov {state or ''} {stem}")
        if own in self.by_id and name.form:
            own = first = f"{first}-{name.form}"
        number = 1
        while own in self.by_id:
            number += 1
            own = f"{first}-{number}"
        shown = f"State of {STATES[state]}" if state and name.government_type == "state" else proper(text)
        self.by_id[own] = government = _Government(own, shown, state, name.government_type, name.form)
        self.index(government, name)
        return government

    def index(self, government: _Government, name: Name) -> None:
        if government not in (namesakes := self._by_stem[government.state, name.stems[0]]):
            namesakes.append(government)

    def find(self, text: str, name: Name, state: str | None, debt: float = 0) -> _Government | None:
        for stem in name.stems:
            found = self._by_stem.get((state, stem), [])
            found = [one for one in found if None in (one.form, name.form) or one.form == name.form]
            if len(found) > 1:
                found = [one for one in found if slug(one.government_name) == slug(text)] or found
            if len(found) > 1 and debt:
                nearest = min(found, key=lambda one: _gap(one.debt, debt))
                found = [nearest] if _gap(nearest.debt, debt) < math.log(_LIKE_SIZE) else []
            if len(found) == 1:
                return found[0]
        return None

    def find_or_add(self, text: str, state: str | None, debt: float = 0) -> _Government:
        name = parse(text, state)
        government = self.find(text, name, state, debt) or self.add(text, name, state)
        government.form = government.form or name.form
        return government


def _gap(one: float, other: float) -> float:
    return abs(math.log((1 + abs(one)) / (1 + abs(other))))


def identify(
    listed: pl.DataFrame, listings: pl.DataFrame, debts: pl.DataFrame, plans: pl.DataFrame, cities: pl.DataFrame
) -> Identities:
    """From `sponsor_liabilities`, `sponsor_listings`, the disclosures that count, `plans` and `plan_groups`."""
    directory = _Directory()
    _add_listed(directory, listed, listings)
    reports = _add_reports(directory, debts)
    sponsored = _add_sponsors(directory, plans, cities)
    columns = {name: [getattr(one, name) for one in directory.by_id.values()] for name in GOVERNMENTS.columns}
    return Identities(pl.DataFrame(columns, GOVERNMENTS.dtypes), sponsored, reports)


def _add_listed(directory: _Directory, listed: pl.DataFrame, listings: pl.DataFrame) -> None:
    newest = listed.sort("fiscal_year").unique("sponsor_id", keep="last", maintain_order=True)
    # A consolidated city and county has a name in each of two lists.
    others = (
        listings.select("sponsor_id", "state", other_name="sponsor_name")
        .join(newest.select("sponsor_id", "sponsor_name"), on="sponsor_id")
        .filter(pl.col("other_name") != pl.col("sponsor_name"))
        .group_by("sponsor_id", "state")
        .agg(pl.col("other_name").min())
    )
    rows = (
        newest.join(others, on=["sponsor_id", "state"], how="left")
        .with_columns(debt=pl.sum_horizontal("net_pension_liability_usd", "net_opeb_liability_usd"))
        .sort("population", "sponsor_id", descending=[True, False], nulls_last=True)
        .select(
            "sponsor_name", "state", "government_type", "other_name", "population", "sponsor_id", "report_url", "debt"
        )
    )
    for text, state, kind, other, *facts in rows.iter_rows():
        name = parse(text, state, None if kind == "other" else kind)
        government = directory.add(text, name if kind == "other" else name._replace(government_type=kind), state)
        government.population, government.sponsor_id, government.report_url, government.debt = facts
        if other:
            government.other_name = proper(other)
            directory.index(government, parse(other, state, "municipality"))


def _add_reports(directory: _Directory, debts: pl.DataFrame) -> pl.DataFrame:
    """A government takes its name from its newest report."""
    reports = (
        debts.group_by("file_sha256")
        .agg(
            pl.col("sponsor_name", "state", "report_year").first(),
            debt=pl.col("current_usd").filter(pl.col("owed_by") == "sponsor").clip(0).sum(),
        )
        .sort("report_year", "debt", "file_sha256", descending=True, nulls_last=True)
    )
    found: dict[tuple[str, str | None], _Government] = {}
    named: set[str] = set()
    ids = []
    for _, text, state, _, debt in reports.iter_rows():
        key = (slug(text), state)
        government = found[key] = found.get(key) or directory.find_or_add(text, state, debt)
        if government.government_id not in named and slug(government.government_name) != slug(text):
            government.other_name = government.other_name or government.government_name
            government.government_name = proper(text)
        named.add(government.government_id)
        ids.append(government.government_id)
    return reports.select("file_sha256", government_id=pl.Series(ids, dtype=pl.String))


def _add_sponsors(directory: _Directory, plans: pl.DataFrame, cities: pl.DataFrame) -> pl.DataFrame:
    """A state's plans are mostly those of many employers, and so are left to the state as an area."""
    rows = (
        plans.join(cities.select("plan_id", "city"), on="plan_id", how="left")
        .with_columns(sponsor=pl.coalesce(pl.format("City of {}", "city"), "sponsor_name"))
        .filter(pl.col("sponsor").is_not_null(), pl.col("sponsor_level").ne_missing("state"))
        .sort("plan_id")
    )
    links = []
    for plan_id, plan, state, sponsor, members in rows.select(
        "plan_id", "plan_name", "state", "sponsor", "employee_type"
    ).iter_rows():
        text = f"{sponsor} County" if plan.startswith(f"{sponsor} County") else sponsor
        name = parse(text, state)
        if name.government_type == "state":
            continue
        # A city's teachers work for its school district, which is mostly a government of its own.
        is_elsewhere = members == "teacher" and name.government_type != "school_district"
        schools = f"{text} schools"
        district = directory.find(schools, parse(schools, state), state) if is_elsewhere else None
        government = district or directory.find_or_add(text, state)
        links.append((government.government_id, plan_id, not is_elsewhere or district is not None))
    return pl.DataFrame(links, GOVERNMENT_PLANS.dtypes, orient="row")
