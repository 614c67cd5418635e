"""Reads the user's own member and mortality tables. Unlike a filing, one bad row refuses the whole table."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.tables import Column, Layout, matches, read_table
from valuation.cohort.members import AGES, YOUNGEST_HIRE, Group, Members, Status, check_group
from valuation.cohort.mortality import Mortality

_MEMBERS = Layout(
    "member_table",
    (
        Column("status", ("member status",), kind="text", required=True),
        Column("age", ("ages", "age band"), kind="text", required=True),
        Column("service", ("years of service", "service band"), kind="text"),
        Column("members", ("count", "number"), kind="number"),
        Column("pay", ("salary", "average pay", "average salary"), kind="money"),
        Column("pension", ("benefit", "average pension", "average benefit"), kind="money"),
    ),
)
_MORTALITY = Layout(
    "mortality_table",
    (
        Column("age", kind="integer", required=True),
        Column("death_rate", ("qx", "q", "rate"), kind="number", required=True),
        Column("retiree_death_rate", kind="number"),
    ),
    has_totals=False,
)
_STATUSES: dict[str, Status] = {
    "active": "active",
    "deferred": "deferred",
    "vested": "deferred",
    "retired": "retired",
    "retiree": "retired",
    "beneficiary": "retired",
}
_BAND = re.compile(r"(\d{1,3})(?:[.,]0+)?(?:\s*(?:[-–—]|to)\s*(\d{1,3}))?")
_OLDEST_TABLE_END = 95


def read_members(path: str | Path, *, amounts: bool = True) -> Members:
    """A row is one member, or with a `members` column a group. Ages and service may be bands, such as 25-29.

    A band is spread evenly. Without `amounts`, no pay or pension is needed.
    """
    rows = _rows(path, _MEMBERS, "status, age, service, members, pay and pension")
    is_census = all(row["members"] is None for row in rows)
    groups: list[Group] = []
    seen: dict[tuple[str, int, int], int] = {}
    for row in rows:
        try:
            for group in _groups(row | {"members": 1} if is_census else row, amounts):
                check_group(group)
                if not is_census and seen.setdefault(group[:3], row["row"]) != row["row"]:
                    raise InputError(f"it covers the same members as row {seen[group[:3]]}")
                groups.append(group)
        except InputError as error:
            raise InputError(f"{path}: row {row['row']}: {error}") from None
    for status in () if is_census else sorted({group.status for group in groups}):
        if gap := _first_gap({group.age for group in groups if group.status == status}):
            raise InputError(
                f"{path}: there is no row for {status} members of {gap}; if there are none, give 0 members"
            )
    if not any(group.members for group in groups):
        raise InputError(f"{path}: the table holds no members")
    return Members.of(groups)


def read_mortality(path: str | Path) -> Mortality:
    """Yearly death rates for every age in a range. Below it the first rate holds, and nobody outlives it."""
    rows = _rows(path, _MORTALITY, "age and death_rate")
    columns = ["death_rate"] + ["retiree_death_rate"] * any(row["retiree_death_rate"] is not None for row in rows)
    rates: dict[int, list[float]] = {}
    for row in rows:
        for name, most in (("age", AGES - 1), *((column, 1) for column in columns)):
            if row[name] is None or not 0 <= row[name] <= most:
                found = "is blank" if row[name] is None else f"must be 0 to {most} (found {row[name]:g})"
                raise InputError(f"{path}: row {row['row']}: {name} {found}")
        if row["age"] in rates:
            raise InputError(f"{path}: row {row['row']}: age {row['age']} is given twice")
        rates[row["age"]] = [row[column] for column in columns]
    if gap := _first_gap(set(rates)):
        raise InputError(f"{path}: there is no rate for {gap}")
    if max(rates) < _OLDEST_TABLE_END and min(rates[max(rates)]) < 1:
        raise InputError(
            f"{path}: the table stops at age {max(rates)}; carry it on to {_OLDEST_TABLE_END} or to a rate of 1"
        )
    return Mortality.static(*np.array([rates[max(age, min(rates))] for age in range(max(rates) + 1)]).T)


def _rows(path: str | Path, layout: Layout, columns: str) -> list[dict[str, Any]]:
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file")
    document, findings = Document(Path(path), str(path)), Findings()
    if not matches(document, layout):
        raise InputError(f"{path}: holds no table with the columns {columns}")
    rows = read_table(document, layout, findings)
    for finding in findings.frame().drop_nulls("row").iter_rows(named=True):
        cell = f"{finding['field']} ({finding['value']}): " if finding["field"] else ""
        raise InputError(f"{path}: row {finding['row']}: {cell}{finding['detail']}")
    return rows.to_dicts()


def _groups(row: dict[str, Any], amounts: bool) -> Iterator[Group]:
    word = (row["status"] or "").casefold()
    status = _STATUSES.get(word) or _STATUSES.get(word.removesuffix("s"))
    if status is None:
        raise InputError(f"status must be active, deferred or retired (found {row['status'] or 'a blank'})")
    column, other = ("pay", "pension") if status == "active" else ("pension", "pay")
    for name in ("members", *[column] * (amounts and bool(row["members"]))):
        if row[name] is None:
            raise InputError(f"{name} is blank")
    if row[other]:
        raise InputError(f"{status} members have a {column}, and their {other} must be blank")
    ages, service = _band(row, "age"), _band(row, "service") if status == "active" else range(1)
    # A band may reach past what its youngest members can have served. If no cell is possible, the check says so.
    cells = [(age, years) for age in ages for years in service if status != "active" or age - years >= YOUNGEST_HIRE]
    for age, years in cells or [(ages[-1], service[0])]:
        yield Group(status, age, years, row["members"] / max(len(cells), 1), (row[column] or 0) if amounts else 1)


def _band(row: dict[str, Any], column: str) -> range:
    if row[column] is None:
        raise InputError(f"{column} is blank")
    found = _BAND.fullmatch(row[column].strip())
    band = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not band:
        raise InputError(f"{column} must be whole years or a closed band such as 25-29 (found {row[column]})")
    return band


def _first_gap(ages: set[int]) -> str | None:
    absent = sorted(set(range(min(ages), max(ages))) - ages)
    if not absent:
        return None
    last = min(age for age in ages if age > absent[0]) - 1
    return f"age {last}" if last == absent[0] else f"ages {absent[0]} to {last}"
