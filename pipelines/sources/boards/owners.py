"""Whose table it is. The boards' columns are everyday ones, and their tables do not name the state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from models.states import STATES, state_code
from pipelines.sources.filings_table.reader import LAYOUT as FILINGS_LAYOUT
from pipelines.tables import TextTable
from pipelines.tables.header import match_header
from pipelines.tables.headings import spellings
from pipelines.tables.sheet import tidy


@dataclass(frozen=True)
class Board:
    state: str
    publisher: str
    """A pattern for the board's name in a title or on a cover."""
    own_headings: tuple[str, ...]
    """Nobody else uses these."""
    usual_headings: tuple[str, ...]
    names: str
    """A pattern that many of the state's plan names fit."""


TEXAS = Board(
    "TX",
    r"pension review board|\bPRB\b|retirement systems in texas|\bTLFFRA\b|texas public (?:pension|retirement)",
    ("plan classification", "asset size category", "net total assets", "effective amortization period"),
    ("plan id", "effective date", "amortization period", "funding period"),
    r"texas|relief (?:&|and) retirement|\b(?:abilene|amarillo|austin|beaumont|brazos|corpus christi|dallas|denton"
    r"|el paso|fort worth|galveston|harris county|houston|irving|laredo|lubbock|plano|san antonio)\b",
)
MISSOURI = Board(
    "MO",
    r"\bJCPER\b|joint committee on public employee retirement|missouri(?:'s)? public (?:employee|pension|retirement)",
    ("political subdivision name",),
    ("interest", "plan year", "political subdivision"),
    r"missouri|\b(?:FPD|MOSERS|LAGERS|MoDOT|bi-state|kansas city|st\.? louis|st\.? joseph|columbia|springfield|joplin"
    r"|sedalia|hannibal|ladue|clayton|bridgeton|creve coeur|hazelwood|florissant|jackson county)\b",
)
_BOARDS = (TEXAS, MISSOURI)
_STATE_NAME = re.compile(rf"\b({'|'.join(STATES.values())})\b(?! (?:city|county|river))", re.IGNORECASE)
_TELLING_SHARE = 0.3


def claim(table: TextTable, board: Board) -> Literal["stated", "inferred"] | None:
    """How the table is known to be the board's, if it is."""
    if table.header.mapping:
        return "stated"
    if not table.rows or {"total_liability", "net_position"} <= {tidy(h).casefold() for h in table.headings}:
        return None
    states = {state_code(tidy(cell)) for cell in _cells(table, "state")} - {None}
    if states - {board.state}:
        return None
    headings = {spellings(heading)[1] for heading in table.headings}

    def uses(known: Sequence[str]) -> bool:
        return any(spellings(heading)[1] in headings for heading in known)

    def is_named(candidate: Board) -> bool:
        return bool(re.search(candidate.publisher, " ".join([*table.titles, table.sheet.cover]), re.IGNORECASE))

    named = [candidate for candidate in _BOARDS if is_named(candidate)]
    if known := named or [candidate for candidate in _BOARDS if uses(candidate.own_headings)]:
        return "stated" if board is known[0] and (named or not _is_elsewhere(table, board)) else None
    if table.sheet.cover and not re.search(STATES[board.state], table.sheet.cover, re.IGNORECASE):
        return None  # an annual financial report, or another state's
    if not match_header([table.headings], FILINGS_LAYOUT).lacks or _is_elsewhere(table, board):
        return None
    if states or any(STATES[board.state].casefold() in title.casefold() for title in table.titles):
        return "stated"
    by_names = max(_BOARDS, key=lambda candidate: _share(table, candidate.names))
    if _share(table, by_names.names) >= _TELLING_SHARE:
        return "inferred" if by_names is board else None
    return "inferred" if [board] == [candidate for candidate in _BOARDS if uses(candidate.usual_headings)] else None


def _cells(table: TextTable, column: str) -> list[str]:
    places = table.header.positions.get(column)
    return table.cells(places[0]) if places else []


def _share(table: TextTable, pattern: str) -> float:
    names = _cells(table, "plan_name")
    return sum(bool(re.search(pattern, name, re.IGNORECASE)) for name in names) / len(names)


def _is_elsewhere(table: TextTable, board: Board) -> bool:
    """Whether the titles, or many of the plans' names, are of other states."""

    def names_another(text: str) -> bool:
        return any(state_code(name) != board.state for name in _STATE_NAME.findall(text))

    names = _cells(table, "plan_name")
    return any(map(names_another, table.titles)) or sum(map(names_another, names)) >= _TELLING_SHARE * len(names)
