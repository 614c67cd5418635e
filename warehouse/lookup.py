"""Finds the plan or state that a user means."""

import re
from dataclasses import dataclass

from models.errors import InputError
from models.states import STATES
from warehouse.reader import Warehouse

_NATION = ("us", "usa", "nation", "united states")
_MOST_LISTED = 15
_PLANS = """
SELECT plan_id, plan_name, state, benefit,
    (SELECT list(DISTINCT name) FROM (
        SELECT unnest([source_filings.plan_name, other_name]) AS name
        FROM plan_sources JOIN source_filings USING (source, source_key)
        WHERE plan_sources.plan_id = plans.plan_id
    ) WHERE name IS NOT NULL) AS names
FROM plans
ORDER BY (SELECT max(liability_usd) FROM plan_years WHERE plan_id = plans.plan_id) DESC NULLS LAST, plan_id
"""


@dataclass(frozen=True)
class Plan:
    plan_id: str
    plan_name: str
    state: str | None
    benefit: str


@dataclass(frozen=True)
class Area:
    """A state, or with `state` None the nation."""

    state: str | None

    @property
    def name(self) -> str:
        return STATES[self.state] if self.state else "United States"


def find(warehouse: Warehouse, text: str) -> Plan | Area:
    """A state by its name or postal code, the nation as "US", or else a plan."""
    wanted = " ".join(text.casefold().split())
    if wanted in _NATION:
        return Area(None)
    for code, name in STATES.items():
        if wanted in (code.casefold(), name.casefold()):
            return Area(code)
    return find_plan(warehouse, text)


def find_plan(warehouse: Warehouse, text: str) -> Plan:
    """The one plan with this id, this name in any source, or all these words. If several fit, it lists them."""
    wanted = _words(text)
    ranked: dict[int, list[Plan]] = {}
    for *columns, names in warehouse.rows(_PLANS)[1]:
        plan = Plan(*columns)
        if plan.plan_id == text.strip().casefold():
            return plan
        if wanted and (fit := _fit(wanted, [plan.plan_name, *(names or ())], plan.state)):
            ranked.setdefault(fit, []).append(plan)
    if not ranked:
        raise InputError(f"no plan has {text!r} in its name; `pensionmark sql 'FROM plans'` lists them all")
    best = ranked[max(ranked)]
    if len(best) == 1:
        return best[0]
    listed = "".join(f"\n  {plan.plan_id}  {plan.plan_name} ({plan.state})" for plan in best[:_MOST_LISTED])
    more = f"\n  and {len(best) - _MOST_LISTED} smaller ones" if len(best) > _MOST_LISTED else ""
    raise InputError(f"{len(best)} plans fit {text!r}; give more of the name, or the id:{listed}{more}")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("['’]", "", text.casefold()))


def _abbreviations(words: list[str], place: list[str]) -> set[str]:
    """TRS, and with the state in front as OPERS, MOSERS, NYSTRS, or CalPERS. `place` is the state's code and name."""
    plain = "".join(word[0] for word in words if word not in ("of", "the", "and", *place))
    initials = {plain, re.sub("^st", "t", plain), re.sub("rf$", "rs", plain)}
    states = ("", place[0], place[1][:3], "".join(word[0] for word in place[1:])) if place else ("",)
    return {short for state in states for own in initials if len(short := state + own) >= 3}


def _fit(wanted: list[str], names: list[str], state: str | None) -> int:
    """4 for a whole name or a short form of it, 3 for a run of its words, 2 for words, 1 for parts."""
    spelled = [_words(name) for name in names]
    if wanted in spelled or wanted in (_words(name.rpartition("(")[2]) for name in names if name.endswith(")")):
        return 4
    place = [state.casefold(), *_words(STATES[state])] if state else []
    rest = [word for word in wanted if word not in place]
    shorts = {short for words in spelled for short in _abbreviations(words, place)} if len(rest) == 1 else set()
    if shorts and rest[0] in shorts:
        return 4
    # LAGERS has a letter more than its initials, and must not lose to the plan of its own staff.
    if shorts and len(rest[0]) > 5 and rest[0][0] + rest[0][2:] in shorts:
        return 3
    if any(f" {' '.join(wanted)} " in f" {' '.join(words)} " for words in spelled):
        return 3
    known = {*place, *(word for words in spelled for word in words)}
    if known.issuperset(wanted):
        return 2
    return int(all(any(part in word for word in known) for part in wanted))
