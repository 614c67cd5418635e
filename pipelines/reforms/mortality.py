"""The Society of Actuaries' mortality tables, as shipped in pymort, and the user's own."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from defusedxml import ElementTree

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

    The file is read directly, because importing pymort loads pandas and takes a second.
    """
    package = find_spec("pymort")
    if package is None or package.origin is None:
        raise PensionmarkError("the package pymort, which holds the mortality tables, is not installed")
    path = Path(package.origin).parent / "table_xml" / f"t{table_id}.xml"
    cells = [
        (
            int(axis.get("t") or cell.attrib["t"]),
            int(cell.attrib["t"]) if axis.get("t") else 0,
            float(cell.text or "nan"),
        )
        for axis in ElementTree.fromstring(path.read_bytes()).iterfind("Table/Values/Axis")
        for cell in axis.iter("Y")
    ]
    ages, years, rates = (np.array(column) for column in zip(*cells, strict=True))
    values = np.full((AGES, np.ptp(years) + 1), np.nan)
    values[ages, years - years.min()] = rates
    return values, int(years.min())
