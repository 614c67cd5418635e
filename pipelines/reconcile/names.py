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
    "civilian fire judge legislator miscellaneous non police pre safety staff supplemental teacher tier union".split()
)


@lru_cache(maxsize=65536)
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


def similarity(one: Words, other: Words) -> float:
    """Shared words over all words; at most a half if they differ in a word that marks sister plans."""
    if one == other:
        return 1.0
    share = len(one & other) / len(one | other)
    return min(share, 0.5) if any(word in _TELLING or word.isdigit() for word in one ^ other) else share
