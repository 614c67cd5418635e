"""What a heading says: its words, reduced so that spellings agree, and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_SCALES = {
    10**3: r"thousands|\$\s*thousand\b|\$\s*'?000'?s?(?![\d,])|\(\s*(?:in\s+)?'?000'?s?(?:\s+omitted)?\s*\)|\b000'?s\b"
    r"|\$\s*k\b|\(\s*(?:thousand|k)\s*\)|\$\s*1,?000'?s\b|\bx ?\$? ?1,?000(?![\d,])",
    10**6: r"millions|\$\s*(?:million|mill?|mm|mn|m)\b|\(\s*(?:million|mil|mm|mn)\s*\)",
    10**9: r"billions|\$\s*(?:billion|bil|bn|b)\b|\(\s*(?:billion|bil|bn)\s*\)",
    1: r"whole dollars|actual dollars|\bin dollars",
}
_SCALE_PATTERNS = {scale: re.compile(pattern) for scale, pattern in _SCALES.items()}
_UNIT_WORDS = re.compile(
    "|".join(_SCALES.values())
    + r"|\b(?:amounts?|expressed)(?= in\b)|\b(?:current )?(?:dollars|usd|percent|percentage|pct)\b"
)
# "(AAL)", "(1)", "(b - a)", "(6%)" and "[2]" explain a heading without changing its meaning.
_ASIDE = re.compile(
    r"(?<=.)[(\[]\s*(?:\d|(?!1 ?%)\d\d?(?:\.\d+)? ?%|[a-z]+ ?=[^()]*"
    r"|[a-z](?:\s*[-+/]\s*[a-z])*|u?aal|ual|[tn][po]l|fnp|mva|ava|arc|adc)\s*[)\]]"
)
_STATEMENT = re.compile(
    r"\([^()]{0,80}\)|^.{0,30}$|[-,:;] (?:\$|thousands|millions|billions).{0,25}$|^(?:thousands|[mb]illions) of dollars"
    r"|(?:\bin|\$) ?(?:\$ ?)?(?:thousands|millions|billions|(?:whole |actual )?dollars|'?000'?s?|[mb]illion|k)"
    r"(?: of (?:[\w.]+ )?dollars| of \$)?(?= ?(?:$|[-.,;:(]|unless|except|as of|at |for (?:the|fiscal|plan year|fy)))"
    r"|\b(?:amounts|figures|dollars|values|numbers) (?:\w+ ){0,2}in (?:\$ ?)?(?:thousands|[mb]illions)(?! of (?!do|u))"
)
_HINT = re.compile(r"(?<![\d\s])\s*\b(?:thousand|[mb]illion)s?\b(?! of (?!dollars))|(?<![\d,.])000\b")
_FILLERS = {"of", "the", "in", "s"}
_SHORT_FORMS = {
    "accr": "accrued",
    "act": "actuarial",
    "amort": "amortization",
    "beg": "beginning",
    "begin": "beginning",
    "contrib": "contribution",
    "ending": "end",
    "liab": "liability",
    "liabilities": "liability",
    "mkt": "market",
    "mo": "month",
    "mos": "month",
    "yr": "year",
    "yrs": "year",
}


def _plain(text: str) -> str:
    text = re.sub("[¹²³⁰-⁹]", "", text)
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text)).casefold().replace("_", " ").replace("’", "'")


@lru_cache(maxsize=8192)
def spellings(heading: str) -> tuple[str, str]:
    """The heading's letters as they stand, and its words without units, asides, plurals and short forms."""
    text = re.sub(r"\+\s*(?=\d)", " plus ", _plain(heading))
    text = re.sub(r"-\s*(?=1(?:\.0+)?\s*%)|(?<!\w)-(?=\d)", " minus ", text)
    text = re.sub(r"^current (?:actuarial )?valuation (?!date$)(?=.)", "", text)
    return re.sub(r"\W", "", text), "".join(meant_words(text))


@lru_cache(maxsize=2048)
def meant_words(text: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W\d]+|\d+", _UNIT_WORDS.sub(" ", _ASIDE.sub(" ", _plain(text))))
    return tuple(_SHORT_FORMS.get(word, word).removesuffix("s") for word in words if word not in _FILLERS)


def _with_dollar_sign(text: str) -> str:
    return re.sub(r"\busd\b|\bus ?\$", "$", _plain(text))


def stated_scales(text: str) -> set[int]:
    """The units of money that a heading, title or note states: {1000} for "in thousands"."""
    text = _with_dollar_sign(text)
    return {scale for scale, pattern in _SCALE_PATTERNS.items() if pattern.search(text)}


def units_in(lines: Iterable[str]) -> set[int]:
    """The units that titles or notes state for a whole table. Prose about "billions of dollars" states none."""
    return {
        scale
        for line in lines
        for found in _STATEMENT.finditer(_with_dollar_sign(line))
        for scale in stated_scales(found[0])
    }


def hints_at_unit(line: str) -> bool:
    """True for "figures rounded to the thousand", but not for "plans above $1 million"."""
    return bool(_HINT.search(_plain(line)))


def says_percent(heading: str) -> bool:
    """True for "Rate (%)" and "% of pay", but not for "Liability at 1% decrease"."""
    return bool(re.search(r"(?<![\d ]) *(?:%|\b(?:percent|percentage|pct)\b)", _plain(heading)))


def says_dollars(heading: str) -> bool:
    return "$" in heading or bool(stated_scales(heading))
