"""The headings of GASB's figures, which state boards use too."""

import re

from pipelines.tables import TextTable

NET = ("NPL", "net pension liability", "NOL", "net OPEB liability", "net liability")
TOTAL = ("TPL", "total pension liability", "TOL", "total OPEB liability", "total liability")
YEAR_ALONE = r"^(?:19|20)\d\d$"
OPEB = r"(?i)\bOPEB\b|\b[NT]OL\b|post-? ?employment|retiree (?:health|medical)"


def stated_benefit(table: TextTable) -> str | None:
    """The one benefit that the headings of the columns read name, or else the titles."""
    titles = [title for title in table.titles if len(title) < 100]
    for texts in ([table.headings[place] for place in table.places], titles):
        text = " ".join(texts)
        is_opeb, is_pension = re.search(OPEB, text), re.search(r"(?i)(?<!than )pension (?!review)|\b[NT]PL\b", text)
        if is_opeb or is_pension:
            return None if is_opeb and is_pension else "opeb" if is_opeb else "pension"
    return None
