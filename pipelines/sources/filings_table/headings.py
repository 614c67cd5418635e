"""The headings of GASB's figures, which state boards use too."""

import re

import polars as pl

from pipelines.tables import TextTable

NET = ("NPL", "net pension liability", "NOL", "net OPEB liability", "net liability")
TOTAL = ("TPL", "total pension liability", "TOL", "total OPEB liability", "total liability")
YEAR_ALONE = r"^(?:19|20)\d\d$"
_OPEB = (
    r"\bOPEBs?\b|\b[NT]OL\b|post-? ?employment|other post-? ?retirement|\bGASB\W*(?:4[35]|7[45])\b"
    r"|(?:retirees?'?s?|post-? ?retirement)[ _-](?:group )?(?:health|medical|life|insurance|welfare)"
)
OPEB = f"(?i){_OPEB}"
_HEALTH = r"(?:health ?(?:care)?|medical|dental|life insurance)"
# As a kind of plan, "Health" means retiree health. In a name it may be a hospital's.
_OPEB_KIND = rf"{_OPEB}|\b{_HEALTH}(?:\W*$| ?[/&,(]| (?:and|plans?|benefits?|insurance|trusts?|funds?|subsidy)\b)"
_PENSION_KIND = r"\bpensions?\b|\bdefined[ -]benefit|\bretirement (?:plans|systems)|\bGASB\W*(?:2[57]|6[78])\b"
_KIND = f"{_OPEB_KIND}|{_PENSION_KIND}"
# A heading begins with the kind, or has it in the plural. A plan's name on a row without figures does neither.
SECTIONS = (
    rf"^(?=.{{0,70}}$)(?:(?:\w+ )?\w{{1,3}}[.:)] |\W+)?(?:other )?(?:{_KIND})"
    rf"|^(?=.{{0,70}}$)(?!notes?\b|sources?\b|\W)(?=.*\b(?:plans|trusts|systems|funds)\b).*(?:{_KIND})"
)


def benefit_of_kind(kind: pl.Expr) -> pl.Expr:
    """What a section's heading or a column of types says. Null where it names both benefits, or neither."""
    text = kind.str.replace_all(r"(?i)(?:other than|non-?) ?pensions?", "OPEB")
    is_opeb = text.str.contains(f"(?i){_OPEB_KIND}")
    is_both = is_opeb & text.str.contains(r"(?i)\bpensions?\b")
    is_pension = text.str.contains(f"(?i){_PENSION_KIND}")
    return pl.when(is_both).then(None).when(is_opeb).then(pl.lit("opeb")).when(is_pension).then(pl.lit("pension"))


def stated_benefit(table: TextTable) -> str | None:
    """The one benefit that the headings of the columns read name, or else the titles."""
    titles = [title for title in table.titles if len(title) < 100]
    for texts in ([table.headings[place] for place in table.places], titles):
        text = " ".join(texts)
        is_opeb, is_pension = re.search(OPEB, text), re.search(r"(?i)(?<!than )pension (?!review)|\b[NT]PL\b", text)
        if is_opeb or is_pension:
            return None if is_opeb and is_pension else "opeb" if is_opeb else "pension"
    return None
