"""Groups series into plans, strongest evidence first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, Protocol, TypeVar

from models.errors import InputError
from models.overrides import Crosswalk
from models.tables.filings import PLAN_COLUMNS
from pipelines.reconcile.candidates import candidates
from pipelines.reconcile.evidence import Evidence, weigh
from pipelines.reconcile.series import ID_COLUMNS, Series


@dataclass(eq=False)
class Plan:
    shifts: dict[Series, int]
    """Each of the plan's series, with the years to add to its own."""
    evidence: dict[Series, str] = field(default_factory=dict)
    plan_id: str = ""

    @cached_property
    def members(self) -> list[Series]:
        return sorted(self.shifts, key=lambda series: series.rank)

    @cached_property
    def facts(self) -> dict[str, Any]:
        known = {name: fact for series in reversed(self.members) for name, fact in series.facts.items() if fact}
        return dict.fromkeys(PLAN_COLUMNS) | known

    def is_known_apart_from(self, other: "Plan") -> bool:
        """True if they are in different states, or have different ids in one register."""
        return any(_differ(a, b, ("state", *ID_COLUMNS)) for a, b in product(self.shifts, other.shifts))

    def is_listed_beside(self, other: "Plan") -> bool:
        return any(a.is_listed_beside(b) for a, b in product(self.shifts, other.shifts))


class _HasFacts(Protocol):
    @property
    def facts(self) -> dict[str, Any]: ...


_Item = TypeVar("_Item", bound=_HasFacts)


def by_state(items: Sequence[_Item]) -> Iterator[tuple[str | None, list[_Item]]]:
    """Groups with one state and benefit. What has no state could be anywhere, and is in every state's group."""
    groups: dict[tuple[str | None, str], list[_Item]] = defaultdict(list)
    for item in items:
        facts = item.facts
        groups[facts["state"], facts["benefit"]].append(item)
    for (state, benefit), group in groups.items():
        yield state, group + (groups.get((None, benefit), []) if state else [])


class Identities:
    """The plans behind a list of series, and the pairs that were too doubtful to merge."""

    def __init__(self, series: list[Series], crosswalk: Crosswalk) -> None:
        self._plan_of = {one: Plan({one: 0}) for one in series}
        self._by_reference = {one.reference: one for one in series}
        self._forbidden = [(self.series(rule.plan), self.series(rule.other)) for rule in crosswalk.separate]
        self._forbidden += [(self.series(rule.plan), self.series(rule.whole)) for rule in crosswalk.part]
        for rule in crosswalk.same:
            one, other = self.series(rule.other), self.series(rule.plan)
            if self.is_forbidden(self.plan_of(one), self.plan_of(other)):
                raise InputError(f"crosswalk.toml: {rule.plan} and {rule.other} are declared both one plan and two")
            if one.facts["benefit"] != other.facts["benefit"]:
                raise InputError(f"crosswalk.toml: of {rule.plan} and {rule.other}, one is a pension and one is OPEB")
            self._merge(one, other, rule.year_shift, "crosswalk.toml")
            shifts = self.plan_of(one).shifts
            if other not in shifts or shifts[other] - shifts[one] != rule.year_shift:
                raise InputError(
                    f"crosswalk.toml: the year_shift of {rule.plan} against {rule.other} contradicts an earlier one, "
                    "or with it moves a source by more than a year"
                )
        self._doubts: list[Evidence] = []
        for evidence in sorted(_all_evidence(series), key=_strongest_first):
            if not (evidence.is_match and self._accept(evidence)):
                self._doubts.append(evidence)

    def series(self, reference: str) -> Series:
        if reference not in self._by_reference:
            raise InputError(
                f"crosswalk.toml: no source has a plan {reference}; write source:source_key, as in plan_sources"
            )
        return self._by_reference[reference]

    def plan_of(self, series: Series) -> Plan:
        return self._plan_of[series]

    @property
    def plans(self) -> list[Plan]:
        return list(dict.fromkeys(self._plan_of.values()))

    @property
    def doubts(self) -> list[Evidence]:
        """The strongest evidence for each pair of plans that nothing shows to be two."""
        open_pairs: dict[frozenset[Plan], Evidence] = {}
        for evidence in self._doubts:
            one, other = self.plan_of(evidence.one), self.plan_of(evidence.other)
            apart = one.is_known_apart_from(other) or one.is_listed_beside(other) or self.is_forbidden(one, other)
            if one is not other and not apart:
                open_pairs.setdefault(frozenset((one, other)), evidence)
        return list(open_pairs.values())

    @property
    def declared_apart(self) -> list[tuple[Plan, Plan]]:
        return [(self.plan_of(one), self.plan_of(other)) for one, other in self._forbidden]

    def is_forbidden(self, one: Plan, other: Plan) -> bool:
        return any({self.plan_of(a), self.plan_of(b)} == {one, other} for a, b in self._forbidden)

    def _accept(self, evidence: Evidence) -> bool:
        one, other = self.plan_of(evidence.one), self.plan_of(evidence.other)
        if one is other:
            return True
        if one.is_known_apart_from(other) or self.is_forbidden(one, other):
            return False
        if evidence.strength < 3 and one.is_listed_beside(other):
            return False
        return self._merge(evidence.one, evidence.other, evidence.year_shift, evidence.wording)

    def _merge(self, one: Series, other: Series, year_shift: int | None, wording: str) -> bool:
        kept, joining = self.plan_of(one), self.plan_of(other)
        offset = 0 if year_shift is None else kept.shifts[one] + year_shift - joining.shifts[other]
        shifts = {series: shift + offset for series, shift in joining.shifts.items()} | kept.shifts
        lead = min(shifts, key=lambda series: series.rank)
        shifts = {series: shift - shifts[lead] for series, shift in shifts.items()}
        if any(abs(shift) > 1 for shift in shifts.values()):
            return False
        merged = Plan(shifts, kept.evidence | joining.evidence)
        for series, partner in ((one, other), (other, one)):
            if series is not lead:
                merged.evidence.setdefault(series, f"{wording} ({partner.reference})")
        self._plan_of.update(dict.fromkeys(shifts, merged))
        return True


def _differ(one: Series, other: Series, columns: Sequence[str]) -> bool:
    return any(one.facts[name] and other.facts[name] and one.facts[name] != other.facts[name] for name in columns)


def _strongest_first(evidence: Evidence) -> tuple[Any, ...]:
    gap = 1.0 if evidence.amount_gap is None else evidence.amount_gap
    return -evidence.strength, -evidence.name_similarity, gap, evidence.one.rank, evidence.other.rank


def _all_evidence(series: list[Series]) -> Iterator[Evidence]:
    for state, one, other in candidates(list(by_state(series))):
        if (one.state or other.state) == state and (evidence := weigh(one, other, state)):
            yield evidence
