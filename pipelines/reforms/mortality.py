"""The Society of Actuaries' mortality tables, as shipped in pymort, and the user's own."""

import re
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from models.cohort import Assumptions
from models.errors import InputError, PensionmarkError
from valuation.cohort.members import AGES
from valuation.cohort.mortality import Mortality
from valuation.curves import Floats

# Base year, then the Society's table ids for (employees, retirees): women's, and men's.
TABLES = {
    "pub2010_general": (2010, (3397, 3399), (3398, 3400)),
    "pub2010_teacher": (2010, (3387, 3389), (3388, 3390)),
    "pub2010_safety": (2010, (3391, 3393), (3392, 3394)),
    "rp2000": (2000, (991, 991), (987, 987)),
}
_SCALES = {"mp2020": (3609, 3610), "scale_aa": (923, 924)}
_AGE_AXIS, _CELL = re.compile(r'<Axis t="(\d+)">'), re.compile(r'<Y t="(\d+)">([^<]+)')


def mortality_of(assumptions: Assumptions, year: int) -> Mortality:
    """The table that `assumptions` names, in `year`. A user's table stands for that year, and improves from it."""
    a = assumptions
    if a.mortality in TABLES:
        return published_mortality(a.mortality, year, a.female_share, a.improvement)
    if not Path(a.mortality).is_file():
        raise InputError(f"mortality: {a.mortality} is neither a file nor one of {', '.join(TABLES)}")
    from pipelines.reforms.member_tables import read_mortality  # the table reader is a slow import

    table = read_mortality(Path(a.mortality))
    return _blend([table, table], year, year, a.female_share, a.improvement)


@lru_cache(maxsize=64)
def published_mortality(name: str, year: int, female_share: float = 0.5, improvement: str = "mp2020") -> Mortality:
    """Each of the employees' and the retirees' tables fills the ages that the other lacks."""
    base_year, *sexes = TABLES[name]
    tables = []
    for ids in sexes:
        employee, retiree = (_values(table)[0][:, 0] for table in ids)
        tables.append(Mortality.static(_filled(employee, retiree), _filled(retiree, employee)))
    return _blend(tables, base_year, year, female_share, improvement)


def _blend(sexes: list[Mortality], base_year: int, year: int, female_share: float, improvement: str) -> Mortality:
    if improvement != "none":
        scales = [_values(table) for table in _SCALES[improvement]]
        sexes = [
            table.improved(np.nan_to_num(scale), first_year, base_year=base_year, year=year)
            for table, (scale, first_year) in zip(sexes, scales, strict=True)
        ]
    women, men = sexes
    return men.blend(women, female_share)


def _filled(rates: Floats, others: Floats) -> Floats:
    rates = np.where(np.isnan(rates), others, rates)
    known = np.flatnonzero(~np.isnan(rates))
    return np.asarray(np.interp(np.arange(AGES), known, rates[known]))


@cache
def _values(table_id: int) -> tuple[Floats, int]:
    """Rates by [age, year], NaN where there are none, and the first year; a table by age alone has one column.

    Importing pymort loads pandas and takes a second, and an XML parser takes longer than valuing a hundred plans.
    """
    package = find_spec("pymort")
    if package is None or package.origin is None:
        raise PensionmarkError("the package pymort, which holds the mortality tables, is not installed")
    path = Path(package.origin).parent / "table_xml" / f"t{table_id}.xml"
    text = path.read_text(encoding="utf-8")
    _, *by_age = _AGE_AXIS.split(text)
    if not by_age:
        ages, rates = zip(*_CELL.findall(text), strict=True)
        values = np.full((AGES, 1), np.nan)
        values[list(map(int, ages)), 0] = list(map(float, rates))
        return values, 0
    rows = [_CELL.findall(row) for row in by_age[1::2]]
    values = np.full((AGES, len(rows[0])), np.nan)
    values[list(map(int, by_age[::2]))] = [[float(rate) for _, rate in row] for row in rows]
    return values, int(rows[0][0][0])
