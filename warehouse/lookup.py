"""Finds the plan, government or state that a user means."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from models.errors import InputError
from models.government_names import parse
from models.states import STATES, state_code
from warehouse._names import WHOLE, abbreviations, fit_of, has_all, may_abbreviate, place_words, storable, words_of
from warehouse._sql import literal
from warehouse.reader import Warehouse

_NATION = ("us", "usa", "nation", "united states")
_MOST_LISTED = 15
# Of namesakes, one with this many times the people of any other is the one that is meant.
_BEST_KNOWN = 10

_PLANS = """
WITH names AS (
    SELECT plan_id, list(DISTINCT name ORDER BY name) AS names, bool_and(source = 'report') AS is_from_report
    FROM (
        SELECT plan_id, source, unnest([plan_name, other_name]) AS name
        FROM plan_sources JOIN (SELECT DISTINCT source, source_key, plan_name, other_name FROM source_filings)
        USING (source, source_key)
    ) WHERE name IS NOT NULL GROUP BY plan_id
), sizes AS (SELECT plan_id, max(liability_usd) AS size FROM plan_years GROUP BY plan_id)
SELECT plan_id, plan_name, state, benefit, list_prepend(plan_name, names) AS names, is_from_report, size FROM (
    SELECT *, translate(lower(strip_accents(concat_ws(' ', plan_name, array_to_string(names, ' ')))), '''’', '') AS text
    FROM plans LEFT JOIN names USING (plan_id) LEFT JOIN sizes USING (plan_id)
) WHERE {} ORDER BY size DESC NULLS LAST, plan_id
"""
_GOVERNMENTS = """
SELECT government_id, government_name, state, government_type, other_name, population,
    government_id IN (SELECT government_id FROM sponsor_restatements WHERE government_id IS NOT NULL)
FROM (
    SELECT *, translate(lower(strip_accents(concat_ws(' ', government_name, other_name))), '''’', '') AS text
    FROM governments
) WHERE {} ORDER BY population DESC NULLS LAST, government_id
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


@dataclass(frozen=True)
class Government:
    government_id: str
    government_name: str
    state: str | None
    government_type: str
    namesakes: tuple["Government", ...] = field(default=(), compare=False)
    """Its school district, and lesser known governments that the name fits as well."""

    @property
    def name(self) -> str:
        is_placed = self.state is None or self.government_type == "state"
        return self.government_name if is_placed else f"{self.government_name}, {self.state}"


class Searchable(NamedTuple):
    kind: Literal["nation", "state", "plan", "government"]
    id: str
    name: str
    state: str | None
    size: int | None
    """A plan's largest reported liability; a government's people or pupils."""
    other_names: list[str]
    """With the short forms, in lower case."""


class _Match(NamedTuple):
    fit: int
    subject: Any
    size: int
    is_from_report: bool


def find(warehouse: Warehouse, text: str) -> Plan | Area:
    """A state by its name or postal code, the nation as "US", or else a plan."""
    return _area(text) or find_plan(warehouse, text)


def find_plan(warehouse: Warehouse, text: str) -> Plan:
    """The one plan with this id, this name in any source, or all these words. If several fit, it lists them."""
    plans: list[Plan] = [match.subject for match in _best(_plans(warehouse, text))]
    if not plans:
        raise InputError(f"no plan has {text!r} in its name; `pensionmark sql 'FROM plans'` lists them all")
    if len(plans) > 1:
        raise _ambiguous(text, plans, [])
    return plans[0]


def find_subject(warehouse: Warehouse, text: str) -> Plan | Area | Government:
    """As `find`, with governments. A government's whole name wins over words in the names of its plans."""
    if area := _area(text):
        return area
    alike = list(_governments(warehouse, text))
    plans, governments = _best(_plans(warehouse, text)), _best(alike)
    plan_fit, government_fit = (found[0].fit if found else 0 for found in (plans, governments))
    if plan_fit == government_fit == WHOLE:
        # A report's plan often has no name but its government's, and initials may spell a town.
        is_plan = text.isupper() or any(
            not match.is_from_report and words_of(text) == words_of(match.subject.plan_name) for match in plans
        )
    else:
        is_own_plans = len(plans) > 1 and len(governments) == 1 and all(match.is_from_report for match in plans)
        is_plan = plan_fit >= government_fit + is_own_plans
    if is_plan and len(plans) == 1:
        plan: Plan = plans[0].subject
        return plan
    if not is_plan and (government := _best_known(governments)):
        return replace(government, namesakes=(*_its_schools(government, alike), *government.namesakes))
    if not plans and not governments:
        raise InputError(
            f"no plan or government has {text!r} in its name; `pensionmark sql 'FROM plans'` and "
            "`pensionmark sql 'FROM governments'` list them all"
        )
    raise _ambiguous(text, [m.subject for m in plans] if is_plan else [], [m.subject for m in governments])


def searchable(warehouse: Warehouse) -> list[Searchable]:
    """Everything that `find_subject` knows, with every name by which it knows it."""
    found = [Searchable("nation", "US", Area(None).name, None, None, list(_NATION))]
    found += [Searchable("state", code, name, code, None, [code.casefold()]) for code, name in STATES.items()]
    for plan_id, name, state, _, names, _, size in warehouse.rows(_PLANS.format("true"))[1]:
        shorts = {short for own in names for short in abbreviations(words_of(own), place_words(state))}
        found.append(Searchable("plan", plan_id, name, state, size, sorted(set(names) - {name}) + sorted(shorts)))
    for own_id, name, state, _, other, population, _ in _government_rows(warehouse, "true"):
        found.append(Searchable("government", own_id, name, state, population, [other] if other else []))
    return found


def _area(text: str) -> Area | None:
    if " ".join(text.casefold().split()) in _NATION:
        return Area(None)
    return Area(code) if (code := state_code(text)) else None


def _best(matches: Iterable[_Match]) -> list[_Match]:
    found = [match for match in matches if match.fit]
    best = max((match.fit for match in found), default=0)
    return [match for match in found if match.fit == best]


def _best_known(matches: list[_Match]) -> Government | None:
    """The only one; or of those with just this name, the one with a report or with by far the most people."""
    chosen = matches
    if len(matches) > 1 and matches[0].fit >= WHOLE:
        reported = [match for match in matches if match.is_from_report]
        is_by_far = matches[0].size > _BEST_KNOWN * matches[1].size > 0
        chosen = reported if len(reported) == 1 else matches[:1] if is_by_far else matches
    if len(chosen) != 1:
        return None
    one: Government = chosen[0].subject
    others = tuple(match.subject for match in matches if match.subject != one)
    return replace(one, namesakes=others)


def _its_schools(government: Government, alike: list[_Match]) -> list[Government]:
    """A city's school district is a government of its own."""
    if government.government_type == "school_district":
        return []
    place = parse(government.government_name, government.state, government.government_type).stems[0]
    own = (match.subject for match in alike if match.subject.state == government.state)
    return [one for one in own if parse(one.government_name, one.state).stems[0] == f"{place} schools"]


def _ambiguous(text: str, plans: Sequence[Plan], governments: Sequence[Government]) -> InputError:
    counts, lines = [], []
    for noun, named in (
        ("plan", [(plan.plan_id, plan.plan_name + f" ({plan.state})" * bool(plan.state)) for plan in plans]),
        ("government", [(one.government_id, one.name) for one in governments]),
    ):
        if named:
            counts.append(f"{len(named)} {noun}{'s' if len(named) > 1 else ''}")
            lines += [f"  {own_id}  {name}" for own_id, name in named[:_MOST_LISTED]]
            lines += [f"  and {len(named) - _MOST_LISTED} smaller ones"] if len(named) > _MOST_LISTED else []
    advice = "give more of the name, the state, or the id"
    return InputError("\n".join([f"{' and '.join(counts)} fit {text!r}; {advice}:", *lines]))


def _plans(warehouse: Warehouse, text: str) -> Iterator[_Match]:
    """The database passes over the plans that cannot fit, as most of tens of thousands cannot."""
    wanted, own_id = words_of(text), text.strip().casefold()
    tests = [f"plan_id = {literal(storable(own_id))}", has_all(wanted), *may_abbreviate(wanted)]
    for *columns, names, is_from_report, size in warehouse.rows(_PLANS.format(" OR ".join(tests)))[1]:
        plan = Plan(*columns)
        fit = WHOLE + 1 if plan.plan_id == own_id else fit_of(wanted, names, plan.state) if wanted else 0
        yield _Match(fit, plan, size or 0, bool(is_from_report))


def _governments(warehouse: Warehouse, text: str) -> Iterator[_Match]:
    wanted, own_id = words_of(text), text.strip().casefold()
    # "Elm", "Elm OH" or "Elm, New York".
    splits = [(len(wanted), None), *((-n, code) for n in (1, 2, 3) if (code := state_code(" ".join(wanted[-n:]))))]
    readings = [(parse(" ".join(wanted[:end]), state), state) for end, state in splits if wanted[:end]]
    telling = [max(name.stems[-1].removesuffix(" schools").split(" "), key=len) for name, _ in readings]
    tests = [f"government_id = {literal(storable(own_id))}", has_all(wanted), *(has_all([w]) for w in telling)]
    for *columns, other, population, has_report in _government_rows(warehouse, " OR ".join(tests)):
        one = Government(*columns)
        names = [one.government_name, *([other] if other else [])]
        own = [parse(name, one.state, one.government_type) for name in names]
        is_named = any(
            state in (None, one.state)
            and name.stems[0] in asked.stems
            and asked.form in (None, own[0].form or asked.form)
            for asked, state in readings
            for name in own
        )
        fit = WHOLE if is_named else fit_of(wanted, names, one.state, abbreviated=False) if wanted else 0
        yield _Match(WHOLE + 1 if one.government_id == own_id else fit, one, population or 0, has_report)


def _government_rows(warehouse: Warehouse, where: str) -> list[tuple[Any, ...]]:
    return warehouse.rows(_GOVERNMENTS.format(where))[1] if has_table(warehouse, "governments") else []


def has_table(warehouse: Warehouse, name: str) -> bool:
    """A warehouse that an earlier release built lacks the newer tables until the next run."""
    return name in warehouse.rows("SELECT managed_objects FROM warehouse_info")[1][0][0].split()
