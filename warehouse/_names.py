"""How well what a user typed fits a name, and tests in SQL that rule most names out first."""

import re
from collections.abc import Iterator, Sequence

from models.government_names import unaccented
from models.states import STATES
from warehouse._sql import literal

WHOLE, RUN, WORDS, PARTS = 4, 3, 2, 1


def storable(text: str) -> str:
    return text if text.isprintable() else ""


def _in_states(codes: Sequence[str]) -> str:
    return f"state IN ({', '.join(map(literal, codes))})" if codes else "false"


def has_all(wanted: list[str]) -> str:
    """A test in SQL: each word is part of the names, or of the state's."""
    tests = []
    for word in wanted:
        states = [code for code in STATES if any(word in own for own in place_words(code))]
        tests.append(f"(contains(text, {literal(word)}) OR {_in_states(states)})")
    return f"({' AND '.join(tests)})" if tests else "false"


def may_abbreviate(wanted: list[str]) -> Iterator[str]:
    """Tests in SQL that pass every plan of which one of the words is a short form, and some others."""
    for word in wanted if len(wanted) <= 5 else ():
        if len(word) < 3:
            continue
        for short in (word, word[0] + word[2:]) if len(word) > 5 else (word,):
            for cut in range(min(4, len(short))):
                letters = [*short[cut:-1], "[sf]" if short[-1] == "s" else short[-1]]
                initials = ".*".join(rf"\b{letter}" for letter in letters)
                if states := [code for code in STATES if short[:cut] in _prefixes(place_words(code))]:
                    yield f"({_in_states(states) if cut else 'true'} AND regexp_matches(text, {literal(initials)}))"


def place_words(state: str | None) -> list[str]:
    """The state's code, then the words of its name."""
    return [state.casefold(), *STATES[state].casefold().split()] if state else []


def _prefixes(place: list[str]) -> tuple[str, ...]:
    return ("", place[0], place[1][:3], "".join(word[0] for word in place[1:])) if place else ("",)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("['’]", "", unaccented(text).casefold()))


def abbreviations(words: list[str], place: list[str]) -> set[str]:
    """TRS, and with the state in front as OPERS, MOSERS, NYSTRS, or CalPERS."""
    plain = "".join(word[0] for word in words if word not in ("of", "the", "and", *place))
    initials = {plain, re.sub("^st", "t", plain), re.sub("rf$", "rs", plain)}
    return {short for state in _prefixes(place) for own in initials if len(short := state + own) >= 3}


def fit_of(wanted: list[str], names: list[str], state: str | None, *, abbreviated: bool = True) -> int:
    """A whole name or a short form of it, a run of its words, its words, parts of them, or 0."""
    spelled = [words_of(name) for name in names]
    if wanted in spelled or wanted in (words_of(name.rpartition("(")[2]) for name in names if name.endswith(")")):
        return WHOLE
    place = place_words(state)
    rest = [word for word in wanted if word not in place]
    if abbreviated and len(rest) == 1:
        shorts = {short for words in spelled for short in abbreviations(words, place)}
        if rest[0] in shorts:
            return WHOLE
        # LAGERS has a letter more than its initials, and must not lose to the plan of its own staff.
        if len(rest[0]) > 5 and rest[0][0] + rest[0][2:] in shorts:
            return RUN
    if any(f" {' '.join(wanted)} " in f" {' '.join(words)} " for words in spelled):
        return RUN
    known = {*place, *(word for words in spelled for word in words)}
    if known.issuperset(wanted):
        return WORDS
    return PARTS if all(any(part in word for word in known) for part in wanted) else 0
