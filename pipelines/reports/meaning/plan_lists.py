"""Sentences and rows that give several plans' or years' figures, as in "5.90% for ERS and 6.95% for TRS"."""

import re
from collections.abc import Sequence

from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.qualifiers import COMMON_WORDS, words_of
from pipelines.reports.meaning.wording import benefit_of, leaning
from pipelines.reports.text.numerals import PERCENT, YEAR

_WHOSE = r"((?:,? (?:for|at|as of|in) (?:(?!\. )[^%;($])*?)?)"
_ITEM = re.compile(rf"{PERCENT}{_WHOSE}(?:(?P<more>(?:,| and|, and) (?={PERCENT}))|(?=\. |[;($]|\.?$|, [a-z]))")
_ALONE = re.compile(PERCENT)
EARLIER = re.compile(r"(?i)prior|previous|beginning|last year")


def own_percent(text: str, start: int, context: Context, qualifier: str, place: int | None = None) -> float | None:
    """The table's own, of the percentages listed from `start` on; None if the words do not tell which.

    `place` is its amount's place in a list of amounts that came before.
    """
    items = _items(text, start)
    if len({value for value, _ in items}) == 1:
        return items[0][0]
    if named := _named(items, qualifier):
        return named
    sign = 1 if benefit_of(context) == "opeb" else -1
    leanings = [sign * leaning(whose) for _, whose in items]
    if sorted(leanings) == [-1, 1]:
        return items[leanings.index(1)][0]
    if place is not None and len(items) == 2:
        return items[place][0]
    sentence = text[text.rfind(". ", 0, start) + 1 :].partition(". ")[0]
    years = [YEAR.findall(whose)[:1] for _, whose in items]
    if not all(years) and len(in_sentence := YEAR.findall(sentence)) == len(items):
        years = [[year] for year in in_sentence]
    by_year = {int(year[0]): value for year, (value, _) in zip(years, items, strict=True) if year}
    if len(by_year) == len(items):
        return by_year.get(context.year_among(by_year))
    return items[0][0] if all(EARLIER.search(whose) for _, whose in items[1:]) else None


def rows_by_plan(context: Context, qualifier: str, label: str, value: str) -> list[str | None]:
    """From each of the note's rows with this label and several values, the one under the plan's name."""
    lines, wanted = context.section.split("\n"), words_of(qualifier)
    found: list[str | None] = []
    for index, line in enumerate(lines):
        row = re.fullmatch(rf"(?i)(?:{label})\W*((?:\s+{value}){{2,}})\s*", line)
        values = [one[0] for one in re.finditer(value, row[1], re.IGNORECASE)] if row else []
        if values:
            heads = (
                above.split("\t" if "\t" in above else None) for above in reversed(lines[max(0, index - 12) : index])
            )
            places = (
                place
                for cells in heads
                if len(cells) - len(values) in (0, 1)
                for place, cell in enumerate(cells[-len(values) :])
                if (own := words_of(cell) - COMMON_WORDS) and own <= wanted
            )
            place = 0 if len(set(values)) == 1 else next(places, None)
            found.append(None if place is None else values[place])
    return found


def is_list(text: str, start: int) -> bool:
    return len(_items(text, start)) > 1


def _items(text: str, start: int) -> list[tuple[float, str]]:
    items = []
    while found := _ITEM.match(text, start):
        items.append((float(found[1]), found[2]))
        if not found["more"]:
            return items
        start = found.end()
    last = _ALONE.match(text, start)
    return [*items, (float(last[1]), "")] if last else items


def _named(items: Sequence[tuple[float, str]], qualifier: str) -> float | None:
    """ "Hazardous" is also in "non-hazardous", so the fewest other words win."""
    wanted = words_of(qualifier) - COMMON_WORDS
    fitting = sorted(
        (len(words_of(whose) - COMMON_WORDS), value) for value, whose in items if wanted and wanted <= words_of(whose)
    )
    return fitting[0][1] if fitting and (len(fitting) == 1 or fitting[0][0] < fitting[1][0]) else None
