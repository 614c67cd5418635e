"""Finds the plans that are parts of other plans."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import numpy.typing as npt

from models.overrides import Crosswalk
from pipelines.reconcile.evidence import agreeing_digits
from pipelines.reconcile.matching import Identities, Plan, by_state
from pipelines.reconcile.names import Words, own_words, words

_Floats = npt.NDArray[np.float64]

# Among a hundred plans, some sum is near any figure by chance. So a sum must hold in three years, or else to the
# last printed digit in both liability and assets, where the names are kin or the digits many.
_DIGITS_OF_A_SUM = 14
_SUM_GAP = 0.002
_SUM_YEARS = 3
_ROUNDING_GAP = 0.00002
_SMALLEST_PART = 0.005
_LARGEST_PARTS_TRIED = 40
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
    found: dict[tuple[Plan, Plan], Relation] = {}
    for rule in crosswalk.part:
        part, whole = (identities.plan_of(identities.series(reference)) for reference in (rule.plan, rule.whole))
        found[part, whole] = Relation(part, whole, "part", "crosswalk.toml")
    for state, plans in by_state(identities.plans):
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


def _amounts(plans: list[Plan]) -> tuple[_Floats, _Floats]:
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


def _stated_parts(plans: list[Plan], liabilities: _Floats, state: str | None) -> Iterator[Relation]:
    """Plans whose source names their whole. Of several plans with that name, it is the largest."""
    stated = [(plan, series) for plan in plans for series in plan.members if series.part_of]
    if not stated:
        return
    named: dict[str | Words, Plan] = {}
    for index in np.argsort(np.nan_to_num(liabilities).max(axis=1, initial=0), kind="stable"):
        for series in plans[index].shifts:
            named |= dict.fromkeys([series.reference, *(words(name, state) for name in series.names)], plans[index])
    for plan, series in stated:
        whole = named.get(series.part_of or "") or named.get(words(series.part_of, state))
        if whole and whole is not plan:
            yield Relation(plan, whole, "part", f"{series.source} says so")


def _sums(plans: list[Plan], liabilities: _Floats, assets: _Floats, state: str | None) -> Iterator[Relation]:
    """Wholes whose liability is that of two or three other plans together."""
    for whole, plan in enumerate(plans):
        known = np.flatnonzero(~np.isnan(liabilities[whole]))
        tried = [_groups_adding_up(liabilities[:, year], whole) for year in known[::-3][:4]]
        for size in (0, 1) if tried else ():
            groups = np.unique(np.concatenate([both[size] for both in tried]), axis=0)
            if not len(groups):
                continue
            gaps = np.abs(liabilities[groups].sum(axis=1) / liabilities[whole] - 1)
            asset_gaps = np.abs(assets[groups].sum(axis=1) / assets[whole] - 1)
            years, agreeing = (~np.isnan(gaps)).sum(axis=1), (gaps <= _SUM_GAP).sum(axis=1)
            assets_follow = (asset_gaps > 10 * _SUM_GAP).sum(axis=1) <= years / 4
            to_the_digit = ((gaps <= _ROUNDING_GAP) & (asset_gaps <= _ROUNDING_GAP)).sum(axis=1)
            holds = (agreeing >= np.maximum(_SUM_YEARS, 0.75 * years)) & assets_follow
            for index in np.flatnonzero((to_the_digit == years) & ~holds) if size == 0 else ():
                last = np.flatnonzero(~np.isnan(gaps[index]))[-1]
                digits = sum(
                    agreeing_digits(of[whole, last], of[groups[index], last].sum()) for of in (liabilities, assets)
                )
                is_kin = all(_may_be_within(plans[part], plan, state) for part in groups[index])
                holds[index] = is_kin or digits >= _DIGITS_OF_A_SUM
            accepted = [
                (group, agreeing[index])
                for index, group in zip(np.flatnonzero(holds), groups[holds], strict=True)
                if not any(plans[part].is_known_apart_from(plan) for part in group)
            ]
            if accepted:
                group, count = max(accepted, key=lambda pair: pair[1])
                evidence = f"the liabilities of {len(group)} parts add up to the whole's in {count} years"
                yield from (Relation(plans[part], plan, "sum", evidence) for part in group)
                break


def _may_be_within(part: Plan, whole: Plan, state: str | None) -> bool:
    """Whether the two name one place, or none."""
    own, wholes = (own_words(words(plan.facts["plan_name"], state)) for plan in (part, whole))
    return bool(own & wholes) or not (own or wholes)


def _groups_adding_up(liabilities: _Floats, whole: int) -> tuple[npt.NDArray[np.intp], npt.NDArray[np.intp]]:
    """The pairs, and the triples, of plans whose liabilities in one year add up to the whole's."""
    shares = liabilities / liabilities[whole]
    parts = np.flatnonzero((shares >= _SMALLEST_PART) & (shares <= 1 - _SMALLEST_PART))
    parts = parts[np.argsort(shares[parts], kind="stable")]
    ascending = shares[parts]

    def completed(chosen: npt.NDArray[np.intp]) -> npt.NDArray[np.intp]:
        """Each row of `chosen` with every smaller part that fills it up."""
        lacking = 1 - ascending[chosen].sum(axis=1)
        start = np.searchsorted(ascending, lacking - _SUM_GAP)
        stop = np.minimum(np.searchsorted(ascending, lacking + _SUM_GAP), chosen[:, 0])
        counts = np.maximum(stop - start, 0)
        last = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts - start, counts)
        return np.sort(parts[np.column_stack([last, np.repeat(chosen, counts, axis=0)])], axis=1)

    largest = np.arange(len(parts))[-_LARGEST_PARTS_TRIED:]
    return completed(np.arange(len(parts))[:, None]), completed(
        largest[np.column_stack(np.triu_indices(len(largest), 1))]
    )


def _main_parts(plans: list[Plan], liabilities: _Floats, assets: _Floats, state: str | None) -> Iterator[Relation]:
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


def _tiers(plans: list[Plan], liabilities: _Floats, state: str | None) -> Iterator[Relation]:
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
