"""From the words in which a COLA is described to its terms."""

import re
import statistics
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

# No plan promises more. A larger figure is something else, such as a year's inflation or a limit in dollars.
HIGHEST_RATE = 0.06


class Terms(NamedTuple):
    """As `COLA_TERMS`. Each is None where the words do not say, so `Terms()` is a COLA of which nothing is known."""

    kind: str | None = None
    rate: float | None = None
    cap: float | None = None
    cpi_share: float | None = None
    base_usd: int | None = None
    compounds: bool | None = None


NONE, AD_HOC = Terms("none", 0.0), Terms("ad_hoc", 0.0)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_PERCENT = r"(?<![\d.])(\d{0,3}\.?\d+) ?(?:%|percent\b)"
_PRICES = r"(?:cpi|consumer price|inflation)"
_NONE = _words(
    r"^\W*(?:no|none|nil|n/?a|not applicable)\W*$|(?:^|[:=-] ?)none\b|\bnone (?:is |are )?assumed"
    r"|\bno (?:\w+ ){0,3}(?:colas?|cost.of.living|increases?|adjustments?|provision)\b|\bsuspended\b"
    r"|\b(?:does|do) not (?:provide|have|include)\b"
)
_AD_HOC = _words(
    r"\bad.?hoc\b|\b(?:not|no) (?:\w+ ){0,3}automatic|\bone.time\b|\bdiscretion|\b(?:if|when) (?:approved|granted)"
)
_SHARED_RISK = _words(
    r"\b(?:based|depend\w*|contingent|conditional|linked|tied) (?:up)?(?:on|to) (?:the )?(?:[\w'’]+ ){0,2}"
    r"(?:investment|returns?\b|funded|funding|earnings)|\bearnings\b.* in excess of"
    r"|\bif (?:\w+ )?gains\b|\bshared.risk|\brisk.shar|\bdividends?\b"
)
_LINKED = _words(_PRICES)
# Only a COLA that follows prices can be without limit, and the figures beside it are other members' caps.
_UNCAPPED = _words(r"\bun(?:limited|capped)\b")
ASSUMED = _words(r"assum(?!ed (?:ror|return|rate(?! of (?:cola|increase|inflation)))\b)")
_SHARE = _words(rf"(?:{_PERCENT}|(half|1/2)) (?:of )?(?:[a-z/]+ ){{0,7}}{_PRICES}")
_CAP = _words(r"\bup to\b|\bmax|\bcap(?:ped)?\b|\blesser\b|\blower\b|\bleast of\b|\bnot (?:to )?exceed|\blimited\b")
_RANGE = _words(rf"{_PERCENT} ?(?:-|–|to|and) ?{_PERCENT}(?! ?\w*:)")
_BASE = _words(r"(?:\bfirst \$?|\b(?:on|of) \$)(\d{1,3}(?:,?\d{3}))")
_YEARLY_LIMIT = _words(r"(?:\b(?:and|or|to)|^) ?\$(\d{3})\b(?![,/])")
_SIMPLE = _words(r"\bsimple\b|\b(?:non|not|un)[- ]?compound|\b(?:base|original|initial) (?:benefit|pension|annuity)")
_PARTIAL = _words(r"\bfor (?:1st |the first )?1?\d (?:yrs|years)|\bto (?:age )?6\d\b|\b\dx\b|\bhalf of\b")
_TIMES_A_YEAR = (
    (_words(r"semi.?annual|every (?:six|6) months"), 2),
    (_words(r"odd.numbered|biennial|every (?:two|2|other) y"), 1 / 2),
    (_words(r"triennial|every (?:three|3) y"), 1 / 3),
    (_words(r"every (?:five|5) y"), 1 / 5),
)
# Tiers are listed from the oldest, which holds most of the liability. These are the exceptions.
_FEW_MEMBERS = _words(
    r"\belected class|\bsupplemental payment|\b(?:hired|retire\w*)\W+(?:\w\W+)?(?:before|prior to) [\w ,/]*?"
    r"(?:19[5-9]\d|/[5-9]\d)\b|^\W*(?:through|until)\b|\bwhen minimum\b"
)
_NEXT_CLAUSE = _words(r";|(?<=[%a-z)]) ?[,&] (?=tier|others|members|groups?\b|plan \w|pension|mip|pera)")


@lru_cache(maxsize=4096)
def read_terms(text: str) -> Terms:
    """The COLA of the first group of members in `text` that is not a small one. A bare number is a fixed rate."""
    text = " ".join(text.replace("½", ".5").split()).replace(" .5", ".5")
    if (number := read_rate(text)) is not None:
        return Terms("fixed", number) if number else NONE
    clauses = [clause for clause in _NEXT_CLAUSE.split(text) if not _FEW_MEMBERS.search(clause)]
    terms = next((terms for clause in clauses if (terms := _read_clause(clause)).kind), Terms())
    if terms.kind == "none" and _AD_HOC.search(text):
        return AD_HOC
    return terms


def read_rate(text: str) -> float | None:
    """A cell that holds only a rate: 0.03, 3 or 3%."""
    if not (found := re.fullmatch(r"(\d*[.,]?\d+(?:[eE][-+]?\d+)?) ?(%?)\.?", normalize("NFKC", text).strip())):
        return None
    number = float(found[1].replace(",", "."))
    rate = round(number / 100 if found[2] or number > 0.2 else number, 8)
    return rate if rate <= HIGHEST_RATE else None


def _read_clause(clause: str) -> Terms:
    if _AD_HOC.search(clause) and not re.search(r"(?i)^\W*(?:automatic|fixed)", clause):
        return AD_HOC
    if _NONE.search(re.sub(r"(?i)\bno minimum \w+", "", clause)):
        return NONE
    share = next((s for s in _SHARE.finditer(clause) if s[2] or float(s[1]) >= 20), None)
    rates = [rate for found in re.findall(f"(?i){_PERCENT}", clause) if (rate := _fraction(found)) <= HIGHEST_RATE]
    limit = _BASE.search(clause)
    base, simple = int(limit[1].replace(",", "")) if limit else None, _SIMPLE.search(clause)
    compounds = False if simple and "compound" not in clause[: simple.start()].casefold() else None
    if _SHARED_RISK.search(clause):
        is_limit = _CAP.search(clause) or _RANGE.search(clause) or "excess" in clause.casefold()
        return Terms("shared_risk", rates[0] if rates and not is_limit else None)
    if rates and (dollars := _YEARLY_LIMIT.search(clause)) and rates[0]:
        return Terms("fixed", rates[0], base_usd=round(int(dollars[1]) / rates[0]))
    is_assumed = rates and (ASSUMED.search(clause) or re.search(rf"(?i)^[^(]*{_PERCENT}[^(]*\(.*{_PRICES}", clause))
    if _UNCAPPED.search(clause) and not is_assumed:
        return Terms("inflation", None, None, 1.0, base, compounds)
    if _LINKED.search(clause) and not is_assumed:
        cap = max(rates) if rates and (_CAP.search(clause) or _RANGE.search(clause)) else None
        cpi_share = 1.0 if share is None else 0.5 if share[2] else _fraction(share[1])
        return Terms("capped" if cap else "inflation", None, cap, cpi_share, base, compounds)
    if not rates:
        return Terms()
    if _PARTIAL.search(clause):
        return Terms("fixed")  # no yearly rate for life stands for it
    if (ends := _RANGE.search(clause)) and _fraction(ends[1]) < _fraction(ends[2]) <= HIGHEST_RATE:
        low, high = _fraction(ends[1]), _fraction(ends[2])
        return Terms("capped", round((low + high) / 2, 8), high, None, base, compounds)
    is_list = len(rates) > 2 and not re.search("[a-z]", clause, re.IGNORECASE)
    times = next((times for words, times in _TIMES_A_YEAR if words.search(clause)), 1)
    rate = round(times * (statistics.median(rates) if is_list else rates[0]), 8)
    if not rate:
        return NONE
    if _CAP.search(clause) and not ASSUMED.search(clause):
        return Terms("capped", None, rate, 1.0, base, compounds)
    kind = "inflation" if _LINKED.search(clause) else "fixed" if compounds is None else "simple"
    return Terms(kind, rate, None, None, base, compounds)


def _fraction(percent: str) -> float:
    return round(float(percent) / 100, 8)
