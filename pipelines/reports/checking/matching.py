"""Setting the plans found against one balance."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from pipelines.reports.balances.balance import Balance
from pipelines.reports.disclosure import Disclosure

TOLERANCE = 0.01
# Beyond rounding, for a digit that slipped. More would let some choice among many rows add up by chance.
_SLIP = 1e-5
_MOST_IN_GROUP = 3
_MOST_COLUMNS = 6
_MOST_ROWS = 16
_OF_MANY_UNITS = re.compile(r"(?i)component|other|major")


@dataclass(frozen=True)
class Match:
    balance: Balance
    rows: Sequence[Disclosure]
    units: dict[int, str]
    """The heading of the column of component units that carries a row, by the row's place in `rows`."""
    carried: int
    """The government's own total, and that of each column whose plans were found."""
    left_out: int
    """What the other columns carry."""

    @property
    def difference(self) -> int:
        return self.carried - sum(row.current_usd for row in self.rows)

    @property
    def is_exact(self) -> bool:
        return abs(self.difference) <= rounding(self.balance, self.rows)

    @property
    def is_close(self) -> bool:
        return self.is_exact or abs(self.difference) <= TOLERANCE * self.balance.gross

    @property
    def on_own_lines(self) -> list[Disclosure]:
        """The rows that a line or a column bears out, whatever the total does."""
        found = set(self.units)
        lines = self.balance.lines
        for amount in (*lines, sum(line for line in lines if line > 0), sum(line for line in lines if line < 0)):
            free = [i for i, row in enumerate(self.rows) if i not in found and row.current_usd * amount > 0]
            found.update(_adding_up_to(amount, self.balance, self.rows, free))
        return [self.rows[i] for i in sorted(found)]


def match(balance: Balance, rows: Sequence[Disclosure]) -> Match:
    """A column of component units counts only as far as rows equal it, for most units publish their own notes."""
    of_units = sum(map(sum, balance.of_units.values()))
    alone = Match(balance, rows, {}, balance.total, of_units)
    if alone.difference == 0 or not balance.of_units:
        return alone
    units: dict[int, str] = {}
    for name, lines in balance.of_units.items():
        for amount in dict.fromkeys((sum(lines), *lines)):
            if group := _adding_up_to(amount, balance, rows, [i for i in range(len(rows)) if i not in units]):
                units |= dict.fromkeys(group, name)
                if amount == sum(lines):
                    break
    found = sum(rows[i].current_usd for i in units)
    others = [sum(lines) for name, lines in balance.of_units.items() if name not in units.values()]
    apart = Match(balance, rows, units, balance.total + found, of_units - found)
    # A unit may also be a member of the government's own plan, and then has no row of its own.
    joined = (
        Match(balance, rows, units, apart.carried + sum(group), apart.left_out - sum(group))
        for group in groups_of(others[:_MOST_COLUMNS], _MOST_COLUMNS)
    )
    exact = [one for one in joined if one.is_exact]
    return min((apart, alone, *exact), key=lambda one: abs(one.difference))


def rows_left_out(found: Match) -> list[Disclosure]:
    """The fewest rows without which the others tie."""
    for group in groups_of(range(len(found.rows)), min(2, len(found.rows) - 1)):
        if match(found.balance, [row for i, row in enumerate(found.rows) if i not in group]).is_exact:
            return [found.rows[i] for i in group]
    return []


def with_named_units(found: Match) -> Match | None:
    """One column may hold many component units, of which the notes describe a few, each under its own name."""
    named = [i for i, row in enumerate(found.rows) if row.holder and i not in found.units]
    column = next(filter(_OF_MANY_UNITS.search, found.balance.of_units), None)
    for group in (*groups_of(named), tuple(named)) if column and named else ():
        amount = sum(found.rows[i].current_usd for i in group)
        units = found.units | dict.fromkeys(group, column or "")
        wider = Match(found.balance, found.rows, units, found.carried + amount, found.left_out - amount)
        if wider.is_exact and amount <= sum(abs(line) for lines in found.balance.of_units.values() for line in lines):
            return wider
    return None


def rows_unshown(found: Match | None, counted: Sequence[Disclosure]) -> list[Disclosure]:
    """The rows for which the statement has no line: all, or the liabilities or the assets while the others tie."""
    if found is None:
        return list(counted)
    signs = {line > 0 for line in found.balance.lines}
    shown = [row for row in counted if (row.current_usd > 0) in signs]
    is_sound = shown and match(found.balance, shown).is_exact
    return [row for row in counted if (row.current_usd > 0) not in signs] if is_sound else []


def rounding(balance: Balance, rows: Sequence[Disclosure]) -> float:
    units = balance.unit * (len(balance.lines) + 1) + sum(row.printed_unit_usd for row in rows)
    return min(units + _SLIP * balance.gross, max(balance.unit, TOLERANCE * balance.gross))


def groups_of(items: Sequence[int], largest: int = _MOST_IN_GROUP) -> Iterator[tuple[int, ...]]:
    """The smallest first."""
    for size in range(1, largest + 1):
        yield from combinations(items, size)


def _adding_up_to(amount: int, balance: Balance, rows: Sequence[Disclosure], free: Sequence[int]) -> tuple[int, ...]:
    for group in (*groups_of(free[:_MOST_ROWS]), tuple(free)):
        slack = min(sum(max(balance.unit, rows[i].printed_unit_usd) for i in group), TOLERANCE * abs(amount))
        if abs(sum(rows[i].current_usd for i in group) - amount) <= slack:
            return group
    return ()
