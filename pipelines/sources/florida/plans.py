"""How Florida names a plan: by its city or district, and the classes of its members."""

import re
from collections.abc import Iterable

CLASSES = {
    "G": "General Employees",
    "P": "Police",
    "F": "Fire",
    "PF": "Police and Fire",
    "GP": "General Employees and Police",
    "GF": "General Employees and Fire",
    "GPF": "General Employees, Police and Fire",
    "GS": "General and Sanitation Employees",
    "ERP": "Early Retirement Plan",
    "CO": "Corrections Officers",
}
_WORDS = {"G": "general", "P": "police", "F": "fire", "S": "sanitation", "ERP": "early ret", "CO": "correction"}
# "TEQUESTA [PF]" is one trust for police and firefighters.
_TRUST = re.compile(r" ?\[(.*)\]")
_TYPED = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("‘’", "'"))
_CAPITALS = frozenset("ATU COLA EMS FCD FIPO GESE PF PM".split())


def code_of(printed: str) -> str:
    """The code of a class that is printed as a code or spelt out. One that is unknown stays as it is."""
    text = " ".join(printed.split()).upper().rstrip(".")
    spelt = "".join(code for code, word in _WORDS.items() if word.upper() in text)
    return spelt or (joint_code(text) if re.fullmatch(r"[GPF][GPF,/& ]*", text) else text)


def joint_code(codes: Iterable[str]) -> str:
    letters = "".join(codes)
    return "".join(letter for letter in "GPF" if letter in letters)


def key_of(city: str, code: str) -> str:
    """A word processor's dashes and apostrophes make no new plan."""
    return f"{' '.join(city.translate(_TYPED).split()).upper().rstrip('.')}|{code}"


def place_of(key: str) -> str:
    return _TRUST.sub("", key.rpartition("|")[0])


def trust_of(key: str) -> str | None:
    """The key of the whole trust, where the city's name has its classes in brackets."""
    found = _TRUST.search(key)
    code = found and joint_code(word for word in re.findall(r"\w+", found[1]) if set(word) <= set("GPF"))
    return key_of(place_of(key), code) if code else None


def place_name(key: str) -> str:
    def cased(word: re.Match[str]) -> str:
        return (
            word[0] if word[0] in _CAPITALS else word[0].lower() if word[0] in ("OF", "THE") else word[0].capitalize()
        )

    return re.sub(r"(?:[^\W\d]|')+", cased, place_of(key)).replace(" - ", " ")


def name_of(key: str) -> str:
    code = key.rpartition("|")[2]
    return f"{place_name(key)} {CLASSES.get(code, code.title())}"
