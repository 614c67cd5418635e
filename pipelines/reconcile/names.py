"""Plan names, reduced to the words that tell one plan from another."""

import re
from functools import lru_cache

from models.states import STATES

Words = frozenset[str]

_FILLER = frozenset(
    "a and association benefit board defined department dept for fund in of officer pension plan program relief "
    "retirement rs system the trust".split()
)
_SPELLINGS = {
    "ers": "employee",
    "pers": "public employee",
    "pera": "public employee",
    "sers": "state employee",
    "trs": "teacher",
    "worker": "employee",
    "empl": "employee",
    "firefighter": "fire",
    "firemen": "fire",
    "fighter": "",
    "policemen": "police",
    "judicial": "judge",
    "legislative": "legislator",
    "correctional": "correction",
    "saint": "st",
    "fpd": "fire protection district",
    "dist": "district",
    "i": "1",
    "one": "1",
    "ii": "2",
    "two": "2",
    "iii": "3",
    "three": "3",
}
# Sister plans of one sponsor differ in just such a word, or in a number.
_TELLING = frozenset(
    """civilian fire judge legislator miscellaneous non police pre safety staff supplemental teacher tier union
    east north south west""".split()
)
# Words that plans of any place have. The rest of a name says whose plan it is.
_COMMON = _TELLING - {"east", "north", "south", "west"} | frozenset(
    """account administrative airport annuity authority balance cash city closed combined component consolidated
    contributory correction county district education educational emergency employee enforcement general government
    governmental health highway hospital hybrid law legacy library local main medical metropolitan municipal opeb park
    patrol personnel postemployment protection public regional regular retiree sanitary school service sewer state
    town township transit transportation university utility village water""".split()
)


@lru_cache(maxsize=2**18)
def words(name: str, state: str | None) -> Words:
    """The name without its state, fillers, plurals and variant spellings."""
    text = re.sub(r"\([A-Z]{2,}\)", " ", name)  # "(MOSERS)" and "(MO)" only repeat the name
    text = re.sub("['’]s?\\b|['’]", "", text.casefold())
    text = re.sub(r"\b(?:city|town|village|state|commonwealth) of\b", " ", text)
    text = re.sub(r"\b(?:[a-z]{2})?dot\b", "transportation", text)
    if state:
        text = re.sub(rf"\b{STATES[state].casefold()}\b(?! (?:city|county)\b(?! (?:and|&|employees)))", " ", text)
        text = re.sub(rf"^{state.casefold()}\b", " ", text)
    found: set[str] = set()
    for word in re.findall(r"[^\W\d_]+|\d+", text):
        singular = word if word in _SPELLINGS or word in _FILLER else word.removesuffix("s")
        found.update(_SPELLINGS.get(singular, singular).split())
    return frozenset(found - _FILLER)


@lru_cache(maxsize=2**18)
def own_words(name: Words) -> Words:
    """Those that name a place or a body."""
    return frozenset(word for word in name - _COMMON if not word.isdigit())


def marks(name: Words) -> Words:
    """The words in which two names must agree to be much alike: places, numbers and the marks of sister plans."""
    return (name - _COMMON) | (name & _TELLING)


def similarity(one: Words, other: Words) -> float:
    """Shared words over all words; less if they differ in a place, or in a word that marks sister plans."""
    if one == other:
        return 1.0
    share = len(one & other) / len(one | other)
    if own_words(one - other) and own_words(other - one) and not own_words(one & other):
        return min(share, 0.4)
    if any(word in _TELLING or word.isdigit() for word in one ^ other):
        return min(share, 0.5)
    # "Palm Beach Gardens" is not "Palm Beach", nor a county its city.
    is_elsewhere = own_words(one & other) and (own_words(one ^ other) or "county" in one ^ other)
    return min(share, 0.7) if is_elsewhere else share
