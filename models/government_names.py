"""Governments' names, reduced to what tells one from another."""

import re
import unicodedata
from typing import NamedTuple

from models.states import STATES

_SCHOOL = re.compile(r"\b(?:schools?|board of education|[cui]sd)\b")
_SCHOOL_FILLER = frozenset(
    """and area board borough central city community consolidated csd district education free independent isd local no
    number of public school schools the town unified usd""".split()
)
_BEFORE = re.compile(r"(city and county|city|town|village|borough|(?:charter )?township|county|parish|state) of (.+)")
_AFTER = re.compile(r"(.+?) (city|town|village|borough|(?:charter )?township|county|parish)(?: commission)?")
_CONSOLIDATED = re.compile(r"^.* of | (?:urban county|county|parish|municipality|city and borough)\b.*")
_KIND_LAST = re.compile(r"(.+?),? \(?(\w+ of)\)?")
_ASIDES = re.compile(r"['’]|\(.*?\)|^the ")
_WORD = re.compile(r"[^\W_]+|&")
_SPELLINGS = {"&": "and", "saint": "st", "commonwealth": "state"}
_SMALL_WORDS = re.compile(r" (?:And|At|For|In|Of|The)\b|['’](?<=\w.)S\b")
_CAPITALS = re.compile(r"(?<=\bMc)[a-z]|\b(?:I[iv]i?|Vii?i?|[CIU]sd)\b")


class Name(NamedTuple):
    government_type: str
    stems: tuple[str, ...]
    """The place, with "county" or "township" if it is one; then other ways in which a list may write it."""
    form: str | None
    """City, town, village or borough. A town and a village may share a name, and lists mostly leave the word out."""


def parse(name: str, state: str | None, government_type: str | None = None) -> Name:
    text = unaccented(name).casefold()
    own_state = STATES[state].casefold() if state else None
    if own_state:
        text = text.removesuffix(f", {own_state}")
    if text.endswith(("of", "of)")) and (turned := _KIND_LAST.fullmatch(text)):  # "Elm (City of)"
        text = f"{turned[2]} {turned[1]}"
    text = " ".join([_SPELLINGS.get(word, word) for word in _WORD.findall(_ASIDES.sub("", text))])
    if government_type == "school_district" or _SCHOOL.search(text):
        words = (word for word in text.split() if word not in _SCHOOL_FILLER)
        place = " ".join(sorted(words, key=lambda word: not word.isalpha()))  # its number may stand first or last
        return Name("school_district", (f"{place} schools",), None)
    if government_type == "state" or (government_type is None and text.removeprefix("state of ") == own_state):
        return Name("state", ("state",), None)
    if before := _BEFORE.fullmatch(text):
        kind, place = before[1].removeprefix("charter "), before[2]
    elif after := _AFTER.fullmatch(text):
        place, kind = after[1], after[2].removeprefix("charter ")
    else:
        return Name(government_type or "other", (text,), None)
    if kind in ("county", "parish"):
        return Name("county", (f"{place} {kind}",), None)
    if kind == "city and county":
        return Name("county", (place, f"{place} county"), None)
    if kind == "township":
        return Name("municipality", (f"{place} township",), None)
    # "City of Union" is not "Union City", but "Little Rock City" may be Little Rock.
    return Name("municipality", (place, f"{place} {kind}") if before else (text, place), kind if before else None)


def consolidated_names(name: str) -> list[str]:
    """What else a city that is also a county is called: Elm, Elm-Oak and Elm-Oak County."""
    both = _CONSOLIDATED.sub("", name.casefold()).strip()
    return [re.split("[-/,]", both)[0], both, f"{both} county"]


def proper(name: str) -> str:
    """A name that a list gives in one letter case, with capitals where they usually stand."""
    if not (name.islower() or name.isupper()):
        return name
    name = name.title()
    if name.removesuffix(" County").isalpha() and not name.startswith("Mc"):
        return name
    name = _SMALL_WORDS.sub(lambda word: word[0].lower(), name)
    return _CAPITALS.sub(lambda letters: letters[0].upper(), name)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def slug(text: str) -> str:
    if text.isascii() and text.replace(" ", "").isalnum():
        return "-".join(text.lower().split())
    return "-".join(_WORD.findall(unaccented(text).casefold().replace("&", " and ")))
