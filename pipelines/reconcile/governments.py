"""Which listed rows, reports and plan sponsors are the same government."""

import math
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import polars as pl

from models.government_names import Name, consolidated_names, parse, proper, slug
from models.states import STATES
from models.tables.governments import GOVERNMENT_PLANS, GOVERNMENTS

# Among namesakes, a report is that of the one whose listed debt is nearest, if it is within this factor.
_LIKE_SIZE = 3
# Two governments of one state do not owe the same amount of this size to the dollar.
TELLING_AMOUNT = 100_000


class Identities(NamedTuple):
    governments: pl.DataFrame
    plans: pl.DataFrame
    reports: pl.DataFrame
    """`file_sha256` and `government_id`."""


@dataclass(eq=False, slots=True)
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


def _gap(one: float, other: float) -> float:
    return abs(math.log((1 + abs(one)) / (1 + abs(other))))


def identify(listed: pl.DataFrame, debts: pl.DataFrame, plans: pl.DataFrame, cities: pl.DataFrame) -> Identities:
    """From `sponsor_liabilities`, the disclosures that count, `plans` and `plan_groups`."""
    directory = _Directory()
    _add_listed(directory, listed)
    reports = _add_reports(directory, debts, listed)
    sponsored = _add_sponsors(directory, plans, cities)
    columns = {name: list(map(attrgetter(name), directory.by_id.values())) for name in GOVERNMENTS.columns}
    return Identities(pl.DataFrame(columns, GOVERNMENTS.dtypes), sponsored, reports)


def _add_listed(directory: _Directory, listed: pl.DataFrame) -> None:
    rows = (
        listed.sort("fiscal_year")
        .unique("sponsor_id", keep="last")
        .with_columns(debt=pl.sum_horizontal("net_pension_liability_usd", "net_opeb_liability_usd"))
        .sort("population", "sponsor_id", descending=[True, False], nulls_last=True)
    )
    facts = ("population", "sponsor_id", "report_url", "debt")
    for text, state, kind, is_consolidated, *known in rows.select(
        "sponsor_name", "state", "government_type", "is_consolidated", *facts
    ).iter_rows():
        name = parse(text, state, None if kind == "other" else kind)
        if kind not in ("other", name.government_type):
            name = name._replace(government_type=kind)
        government = directory.add(text, name, state)
        government.population, government.sponsor_id, government.report_url, government.debt = known
        if is_consolidated:
            others = consolidated_names(text)
            government.other_name = proper(others[0]) if others[0] != text.casefold() else None
            for other in others:
                directory.index(government, parse(other, state))


def _add_reports(directory: _Directory, debts: pl.DataFrame, listed: pl.DataFrame) -> pl.DataFrame:
    """A report is known by its name, or else by an amount that a list repeats. The newest names its government."""
    owed = pl.col("current_usd").clip(0) * (pl.col("owed_by") == "sponsor")
    reports = (
        debts.group_by("file_sha256")
        .agg(pl.col("sponsor_name", "state", "report_year").first(), debt=owed.sum())
        .join(_listed_by_amount(debts, owed, listed), on="file_sha256", how="left")
        .sort("report_year", "debt", "file_sha256", descending=True, nulls_last=True)
    )
    by_sponsor_id = {one.sponsor_id: one for one in directory.by_id.values() if one.sponsor_id}
    found: dict[tuple[str, str | None], _Government] = {}
    named: set[str] = set()
    ids = []
    for _, text, state, _, debt, sponsor_id in reports.iter_rows():
        key, name = (slug(text), state), parse(text, state)
        government = found.get(key) or directory.find(text, name, state, debt) or by_sponsor_id.get(sponsor_id)
        government = found[key] = government or directory.add(text, name, state)
        government.form = government.form or name.form
        directory.index(government, name)
        if government.government_id not in named and slug(government.government_name) != slug(text):
            government.other_name = government.other_name or government.government_name
            government.government_name = proper(text)
        named.add(government.government_id)
        ids.append(government.government_id)
    return reports.select("file_sha256", government_id=pl.Series(ids, dtype=pl.String))


def _listed_by_amount(debts: pl.DataFrame, owed: pl.Expr, listed: pl.DataFrame) -> pl.DataFrame:
    amounts = listed.select(
        "sponsor_id", "state", report_year="fiscal_year", amount=pl.concat_list("^net_.*_liability_usd$")
    ).explode("amount")
    return (
        debts.group_by("file_sha256", "state", "report_year", "benefit")
        .agg(amount=owed.sum())
        .filter(pl.col("amount") > TELLING_AMOUNT, pl.col("amount") % 1000 != 0)
        .join(amounts, on=["state", "report_year", "amount"])
        .select("file_sha256", "sponsor_id")
        .unique()
        .unique("file_sha256", keep="none")
    )


def _add_sponsors(directory: _Directory, plans: pl.DataFrame, cities: pl.DataFrame) -> pl.DataFrame:
    """A state's plans are mostly those of many employers, and so are left to the state as an area."""
    rows = (
        plans.join(cities.select("plan_id", "city"), on="plan_id", how="left")
        .with_columns(sponsor=pl.coalesce("city", "sponsor_name"))
        .filter(pl.col("sponsor").is_not_null(), pl.col("sponsor_level").ne_missing("state"))
        .sort("plan_id")
    )
    links = []
    for plan_id, plan, state, sponsor, members, city in rows.select(
        "plan_id", "plan_name", "state", "sponsor", "employee_type", "city"
    ).iter_rows():
        text = f"{sponsor} County" if plan.startswith(f"{sponsor} County") else sponsor
        name = parse(text, state, "municipality" if city else None)
        if name.government_type == "state":
            continue
        # A city's teachers work for its school district, which is mostly a government of its own.
        is_elsewhere = (members == "teacher" or "Teachers" in plan) and name.government_type != "school_district"
        schools = f"{text} schools"
        district = directory.find(schools, parse(schools, state), state) if is_elsewhere else None
        government = district or directory.find(text, name, state) or directory.add(text, name, state)
        links.append((government.government_id, plan_id, not is_elsewhere or district is not None))
    return pl.DataFrame(links, GOVERNMENT_PLANS.dtypes, orient="row")
