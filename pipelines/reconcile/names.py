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
_INITIALS = re.compile(r"\([A-Z]{2,}\)")  # "(MOSERS)" and "(MO)" only repeat the name
_APOSTROPHE = re.compile("['’]s?\\b|['’]")
_KIND_OF_PLACE = re.compile(r"\b(?:city|town|village|state|commonwealth) of\b")
_DOT = re.compile(r"\b(?:[a-z]{2})?dot\b")
_MARKED_STATE = re.compile(r"(?<![\w\0])\0(?![\w\0])(?! (?:city|county)\b(?! (?:and|&|employees)))")
_WORD = re.compile(r"[^\W\d_]+|\d+")


@lru_cache(maxsize=2**18)
def words(name: str, state: str | None) -> Words:
    """The name without its state, fillers, plurals and variant spellings."""
    text = _INITIALS.sub(" ", name)
    text = _KIND_OF_PLACE.sub(" ", _APOSTROPHE.sub("", text.casefold()))
    text = _DOT.sub("transportation", text)
    if state:
        # A mark stands in for the state's name, since a pattern for each state costs more to compile than to use.
        own = STATES[state].casefold()
        text = _MARKED_STATE.sub(" ", text.replace(own, "\0")).replace("\0", own)
        if text[:2] == state.casefold() and not text[2:3].isalnum():
            text = text[2:]
    found: set[str] = set()
    for word in _WORD.findall(text):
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
    shared, differing = one & other, one ^ other
    share = len(shared) / (len(shared) + len(differing))
    places, other_places = own_words(one), own_words(other)
    if places and other_places and places.isdisjoint(other_places):
        return min(share, 0.4)
    if not _TELLING.isdisjoint(differing) or any(map(str.isdigit, differing)):
        return min(share, 0.5)
    # "Palm Beach Gardens" is not "Palm Beach", nor a county its city.
    is_elsewhere = places & other_places and (places != other_places or "county" in differing)
    return min(share, 0.7) if is_elsewhere else share
