"""The classes of Table 1 in the Private Enterprise Research Center's study of Texas pensions (2021), and cities."""

import re
from collections.abc import Sequence

_BIG_FOUR = (
    r"^(?:texas )?(?:teachers?|TRS|ERS|employees'? retirement system|municipal|county (?:&|and) district)"
    r"(?: retirement system)?(?: of texas)?$"
)
# The plans of the big systems' own staffs go by the same names.
_LEAST_BIG_USD = 10**9
_STATEWIDE = (
    r"^(?:texas|missouri)\b(?! city| higher)|of (?:texas|missouri)$|judicial|law enforcement|^modot|^MOSERS|^LAGERS$"
    r"|^(?:local government|county|public education) employees|^public school retirement|^prosecuting|^sheriff"
)
_UNIFORMED = r"fire|police|\bFPD\b"
_NOT_UNIFORMED = r"civilian|staff"
_DISTRICT = (
    r"\bdist(?:rict)?\b|\bFPD\b|\bESD\b|authority|\bauth\b|school|hospital|health|medical|transit|agency|bi-state"
    r"|library|airport|energy|public service|wharves|\bMTA\b|\bDART\b|university(?! park| city)|LAGERS"
)
_CITY = re.compile(
    r".*\bcity of (?P<after>[a-z. ]+?)(?: (?:fire|police|employee|general|retirement|pension).*)?$"
    r"|(?P<before>[a-z.' ]+?)(?: missouri| texas| \(\w\w\))? "
    r"(?:fire|police|civilian|(?:city |general |salaried )?employee|ERS\b"
    r"|ERF\b|municipal|(?:non-?)?uniformed|supplemental|city council|pension|retirement)",
    re.IGNORECASE,
)
_SHORT_CITIES = ("Kansas", "North Kansas", "Texas", "University", "Jefferson", "Missouri")


def _fits(pattern: str, names: Sequence[str]) -> bool:
    return any(re.search(pattern, name, re.IGNORECASE) for name in names)


def plan_group(state: str, names: Sequence[str], plan_class: str | None, sponsor_level: str | None, size: int) -> str:
    """By the board's own class where there is one, and else by the plan's names in all sources."""
    if plan_class == "Statewide" or (not plan_class and sponsor_level != "local" and _fits(_STATEWIDE, names)):
        if state != "TX":
            return "Statewide"
        return "Big 4 Statewide" if _fits(_BIG_FOUR, names) and size > _LEAST_BIG_USD else "Other Statewide"
    if plan_class == "810":
        return "Special Districts"
    if plan_class == "TLFFRA" or (_fits(_UNIFORMED, names) and not _fits(_NOT_UNIFORMED, names)):
        return "Firefighters and Police"
    if plan_class != "Municipal" and _fits(_DISTRICT, names):
        return "Special Districts"
    return "Counties" if _fits(r"\bcounty\b", names) else "Municipalities"


def city_of(names: Sequence[str], group: str) -> str | None:
    """What stands before the words that say whom the plan covers, in the longest of its names that has such words."""
    if group not in ("Firefighters and Police", "Municipalities") or _fits(rf"{_DISTRICT}|county", names):
        return None
    for name in sorted(names, key=lambda name: (-len(name), name)):
        if found := _CITY.match(name):
            city = re.sub(r"^(?:St|Saint)\.? ", "St. ", found["after"] or found["before"])
            city = city.title() if city.isupper() or city.islower() else city
            return f"{city} City" if city in _SHORT_CITIES else city
    return None
