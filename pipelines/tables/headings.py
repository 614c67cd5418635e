"""What a heading says: its words, reduced so that spellings agree, and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_MILLION = r"(?:million|mill?s?|mln|mio|mm|mn|m)"
_SCALES = {
    10**3: r"thousands|\$\s*thousand\b|\$\s*'?000'?s?(?![\d,])|\(\s*(?:in\s+)?'?000'?s?(?:\s+omitted)?\s*\)"
    r"|(?<!000,)\b000'?s\b"
    r"|\$\s*k\b|\(\s*(?:thousand|thous?\.?|k)\s*\)|\bk\$|\$\s*1,?000'?s\b|\bx ?\$? ?1,?000(?![\d,])",
    10**6: rf"millions|\$\s*{_MILLION}\b|\(\s*(?:in\s+)?(?!m\) *\w){_MILLION}\.?\s*\)|\b{_MILLION} ?\$(?! ?\d)"
    r"|\bin (?:mm|mn|mil)\b|(?<![\d,])000,000'?s?\b",
    10**9: r"billions|\$\s*(?:billion|bil|bln|bn|b)\b|\(\s*(?:in\s+)?(?:billion|bil|bln|bn)\s*\)|\bin bn\b"
    r"|\b(?:billion|bn) ?\$(?! ?\d)",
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
    r"|(?:\bin|\$) ?(?:\$ ?)?(?:thousands|millions|billions|(?:whole |actual )?dollars|'?000'?s?|[mb]illion|k"
    r"|mill?s?|[mb]ln|mio|mm|[mb]n|[mb]|000,000'?s?)(?: ?\$)?"
    r"(?: of (?:[\w.]+ )?dollars| of \$)?(?= ?(?:$|[-.,;:(]|unless|except|as of|at |for (?:the|fiscal|plan year|fy)))"
    r"|\b(?:amounts|figures|dollars|values|numbers) (?:\w+ ){0,2}in (?:\$ ?)?(?:thousands|[mb]illions)(?! of (?!do|u))"
)
_HINT = re.compile(r"(?<![\d\s])\s*\b(?:thousand|[mb]illion)s?\b(?! of (?!dollars))|(?<![\d,.])000\b")
_ODD_UNIT = (
    r"(?:(?:tens|hundreds|thousands) of (?:thousands|millions)|tens|hundreds|'?100?'?s|10,000'?s|trillions?|tr?n|lakhs?"
    r"|crores?|cents|euros?|eur|pounds|gbp|cad|yen|pesos|[€£¥]\w*)"
)
_END = r"(?= ?(?:$|[-.,;:)]|of dollars|unless|except))"
_UNKNOWN_UNIT = re.compile(
    rf"(?:\bin |\(|\$ ?){_ODD_UNIT}{_END}|(?:\bin |\()\$ ?[a-z]+{_END}|^(?:units?|scale) ?[:=] ?[^\s$].*"
    r"|(?:\b(?:amounts|figures|dollars)|\$) (?:(?:are|shown|stated|expressed|reported) )*in "
    rf"(?!bold|italic|parenthes|bracket|red\b|blue|gr[ae]y|percent|table|column|full|total)[a-z]+{_END}"
)
_LETTER = re.compile(r"\(\s*([a-z])\s*\)\W*$")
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
    words = re.findall(r"[^\W\d]+|\d+", _UNIT_WORDS.sub(" ", _ASIDE.sub(" ", _with_dollar_sign(text))))
    return tuple(_SHORT_FORMS.get(word, word).removesuffix("s") for word in words if word not in _FILLERS)


def _with_dollar_sign(text: str) -> str:
    """The letter in "401(k)" is no unit."""
    return re.sub(r"\busd\b|\bus ?\$", "$", re.sub(r"\b4\d\d ?(?:\(\w\))+", "", _plain(text)))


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


def unknown_unit(line: str) -> str | None:
    """The words in which a heading, title or note states a unit that is none of ours, such as "in hundreds"."""
    for found in _UNKNOWN_UNIT.finditer(_with_dollar_sign(line)):
        if re.search(rf"(?<![a-z]){_ODD_UNIT}$", found[0]) or not (
            stated_scales(found[0]) or "dollar" in found[0].split()[-1]
        ):
            return found[0].lstrip("(")
    return None


def closing_letter(heading: str) -> str | None:
    """The "b" of "Assets (B)", which may be a unit, a footnote or the column's label."""
    found = _LETTER.search(_plain(heading))
    return found[1] if found else None


def hints_at_unit(line: str) -> bool:
    """True for "figures rounded to the thousand", but not for "plans above $1 million"."""
    return bool(_HINT.search(_plain(line)))


def says_percent(heading: str) -> bool:
    """True for "Rate (%)" and "% of pay", but not for "Liability at 1% decrease"."""
    return bool(re.search(r"(?<![\d ]) *(?:%|\b(?:percent|percentage|pct)\b)", _plain(heading)))


def says_dollars(heading: str) -> bool:
    return "$" in heading or bool(stated_scales(heading))
