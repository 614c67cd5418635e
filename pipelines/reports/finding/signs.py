"""Signs, in a page's plain text, that it holds a sensitivity table."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

TOPIC = ("pension", "opeb", "postemployment", "post-employment", "retire")
_LOWERED = ("decrease", "lower", "minus", "-1", "- 1", "below", "less")
ANNOUNCES = re.compile(r"would be.{0,160}?(?:discount|trend).{0,160}?(?:lower|higher)", re.IGNORECASE | re.DOTALL)
_ONE_WAY = re.compile(
    r"(?:1(?:\.0+)? ?%|1[\s-]*percent|one[\s-]*percent)[\s\S]{0,120}?(?:decrease|lower|increase|higher)"
    r"|(?:decrease|minus|-|less)(?: of| by)? ?1(?:\.0+)? ?(?:%|percent)"
)
AMOUNT_LINE = re.compile(r"\d,\d{3}.*\d,\d{3}.*\d,\d{3}")


def may_hold_table(text: str) -> bool:
    if "sensitivity" in text and ("discount" in text or "trend" in text or "net pension" in text):
        return True
    if "%" not in text and "percent" not in text:
        return False
    if not any(word in text for word in ("discount", "trend", "current")) or not any(word in text for word in _LOWERED):
        return False
    return (
        ("liabilit" in text or "discount" in text or "trend" in text)
        and bool(_ONE_WAY.search(text))
        and _both_ways(text)
    )


def _both_ways(text: str) -> bool:
    return (
        ("decrease" in text and "increase" in text)
        or ("lower" in text and "higher" in text)
        or "+" in text
        or "plus" in text
    )


def runs_of(pages: Iterable[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(sorted(pages)), key=lambda pair: pair[1] - pair[0]):
        yield [page for _, page in run]
