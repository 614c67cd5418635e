"""Finds the plans that are parts of other plans."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import product

import numpy as np

from models.errors import InputError
from models.overrides import Crosswalk
from pipelines.reconcile.matching import Identities, Plan, by_state
from pipelines.reconcile.names import Words, own_words, words
from pipelines.reconcile.sums import find_sums
from valuation.curves import Floats

# A plan that carries another's name and a steady share this large cannot be a sister plan.
_MAIN_PART_SHARE = 0.75
_STEADY = 0.05
_TIER_WORDS = words("legacy hybrid closed", None)


@dataclass(frozen=True)
class Relation:
    part: Plan
    whole: Plan
    relation: str
    evidence: str


def find_relations(identities: Identities, crosswalk: Crosswalk) -> list[Relation]:
    found = _declared_parts(identities, crosswalk)
    for state, plans in by_state(identities.plans):
        if len(plans) < 2:
            continue
        liabilities, assets = _amounts(plans)
        for relation in (
            *_stated_parts(plans, liabilities, state),
            *_sums(plans, liabilities, assets, state),
            *_main_parts(plans, liabilities, assets, state),
            *_tiers(plans, liabilities, state),
        ):
            pair = relation.part, relation.whole
            if pair[::-1] not in found and not identities.is_forbidden(*pair):
                found.setdefault(pair, relation)
    return list(found.values())


def _declared_parts(identities: Identities, crosswalk: Crosswalk) -> dict[tuple[Plan, Plan], Relation]:
    found: dict[tuple[Plan, Plan], Relation] = {}
    wholes: TopologicalSorter[Plan] = TopologicalSorter()
    for rule in crosswalk.part:
        part, whole = (identities.plan_of(identities.series(reference)) for reference in (rule.plan, rule.whole))
        found[part, whole] = Relation(part, whole, "part", "crosswalk.toml")
        wholes.add(whole, part)
    try:
        wholes.prepare()
    except CycleError as error:
        # Each would be counted within the next, and so none at all.
        circle = " in ".join(plan.members[0].reference for plan in error.args[1])
        raise InputError(f"crosswalk.toml: a plan is declared a part of itself: {circle}") from None
    return found


def _amounts(plans: list[Plan]) -> tuple[Floats, Floats]:
    """Liabilities and assets by plan and year, NaN where unknown, from each plan's best-ranked source."""
    years = sorted({year + shift for plan in plans for series, shift in plan.shifts.items() for year in series.years})
    column = {year: index for index, year in enumerate(years)}
    liabilities, assets = np.full((2, len(plans), len(years)), np.nan)
    for row, plan in enumerate(plans):
        for series in reversed(plan.members):
            for year, amounts in series.years.items():
                if amounts.liability:
                    place = row, column[year + plan.shifts[series]]
                    liabilities[place] = amounts.liability
                    assets[place] = amounts.market_assets or amounts.smoothed_assets or np.nan
    return liabilities, assets


def _stated_parts(plans: list[Plan], liabilities: Floats, state: str | None) -> Iterator[Relation]:
    """Plans whose source names their whole. Of several plans with that name, it is the largest."""
    stated = [(plan, series) for plan in plans for series in plan.members if series.part_of]
    if not stated:
        return
    named: dict[str | Words, Plan] = {}
    for index in np.argsort(np.nan_to_num(liabilities).max(axis=1, initial=0), kind="stable"):
        for series in plans[index].shifts:
            named |= dict.fromkeys([series.reference, *(words(name, state) for name in series.names)], plans[index])
    for plan, series in stated:
        spellings = (series.part_of or "").split("; ")
        whole = next(filter(None, (named.get(name) or named.get(words(name, state)) for name in spellings)), None)
        if whole and whole is not plan:
            yield Relation(plan, whole, "part", f"{series.source} says so")


def _sums(plans: list[Plan], liabilities: Floats, assets: Floats, state: str | None) -> Iterator[Relation]:
    for whole, parts, years in find_sums(plans, liabilities, assets, state):
        evidence = f"the liabilities of {len(parts)} parts add up to the whole's in {years} years"
        yield from (Relation(part, whole, "sum", evidence) for part in parts)


def _main_parts(plans: list[Plan], liabilities: Floats, assets: Floats, state: str | None) -> Iterator[Relation]:
    """Plans with another's name and a word or two more, and most of its liability and assets, year after year."""
    names = [{words(name, state) for series in plan.shifts for name in series.names} for plan in plans]
    named: dict[Words, set[int]] = defaultdict(set)
    for index, spellings in enumerate(names):
        for name in spellings:
            named[name].add(index)
    for part, spellings in enumerate(names):
        # Without a place's word, it would be a neighbour: West Hartford is no part of Hartford.
        spare = {name: name - own_words(name) - {"county", "city", "town", "township"} for name in spellings}
        shorter = {name - {a, b} for name in spellings for a, b in product(spare[name], repeat=2)}
        for whole in sorted({index for name in shorter for index in named.get(name, ())} - {part}):
            shares = np.stack([liabilities[part] / liabilities[whole], assets[part] / assets[whole]])
            shares = shares[:, ~np.isnan(shares).any(axis=0)]
            if not shares.size or plans[part].is_known_apart_from(plans[whole]):
                continue
            share = float(np.median(shares[0]))
            if _MAIN_PART_SHARE <= share < 1 and np.median(np.abs(shares - share), axis=1).max() <= _STEADY:
                evidence = f"carries the whole's name, and {share:.0%} of its liability over {shares.shape[1]} years"
                yield Relation(plans[part], plans[whole], "part", evidence)


def _tiers(plans: list[Plan], liabilities: Floats, state: str | None) -> Iterator[Relation]:
    """A system's report may list apart the plans that others sum up: "Teacher Legacy" within "State and Teachers"."""
    statewide = [index for index, plan in enumerate(plans) if plan.facts["sponsor_level"] == "state"]
    for part, plan in enumerate(plans):
        if any(series.source != "report" for series in plan.shifts) or plan.facts["sponsor_name"]:
            continue
        own = words(plan.facts["plan_name"], state) - _TIER_WORDS
        wholes = [
            whole
            for whole in statewide
            if any(own and own <= words(name, state) for series in plans[whole].shifts for name in series.names)
            and (liabilities[part] < liabilities[whole]).any()
            and not plan.is_listed_beside(plans[whole])
        ]
        if len(wholes) == 1:
            yield Relation(plan, plans[wholes[0]], "part", "known only from a report, under part of the whole's name")
