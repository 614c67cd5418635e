"""Death rates by age, improving with the calendar year."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.errors import InputError
from valuation.cohort.members import AGES
from valuation.curves import Floats


@dataclass(frozen=True, eq=False)
class Mortality:
    """Yearly death rates by [age at the valuation date, age reached], before and after the pension starts."""

    employee: Floats
    retiree: Floats

    @classmethod
    def static(cls, rates: ArrayLike, retiree_rates: ArrayLike | None = None) -> Self:
        """Rates from age 0 that do not improve. Nobody outlives the table."""
        employee = _by_age(rates)
        retiree = employee if retiree_rates is None else _by_age(retiree_rates)
        return cls(np.tile(employee, (AGES, 1)), np.tile(retiree, (AGES, 1)))

    def improved(self, scale: Floats, first_year: int, *, base_year: int, year: int) -> Self:
        """The generational table in `year`, from one that stands for `base_year`.

        `scale[age, n]` is the fall in the death rate from the year before to the year `first_year` + n; its first and
        last columns hold for all other years. q(x, y) = q(x, base) · Π (1 − scale), as the Society of Actuaries'
        MP scales prescribe.
        """
        ages = np.arange(AGES)
        years = np.arange(min(year, base_year) - AGES, max(year, base_year) + AGES)
        falls = scale[:, np.clip(years - first_year, 0, scale.shape[1] - 1)]
        level = np.cumprod(1 - falls, axis=1)
        reached_in = year + ages - ages[:, None]
        factor = level[ages, reached_in - years[0]] / level[:, base_year - years[0]]

        def improve(rates: Floats) -> Floats:
            return np.where(rates < 1, np.minimum(rates * factor, 1), 1)

        return type(self)(improve(self.employee), improve(self.retiree))

    def blend(self, other: Self, share: float) -> Self:
        """The rates of a group in which `share` follow `other`, at every age."""
        return type(self)(
            self.employee + share * (other.employee - self.employee),
            self.retiree + share * (other.retiree - self.retiree),
        )

    def survival(self, age: int, years_ahead: int = 0) -> Floats:
        """The chance that someone who retires at `age`, `years_ahead` from now, lives 0, 1, 2, … more years."""
        if not 0 <= years_ahead <= age < AGES:
            raise InputError(f"the age must be {years_ahead} to {AGES - 1} (found {age})")
        return np.cumprod(np.append(1.0, 1 - self.retiree[age - years_ahead, age:-1]))


def _by_age(rates: ArrayLike) -> Floats:
    rates = np.asarray(rates, dtype=float)
    if rates.ndim != 1 or not 0 < len(rates) <= AGES or not ((rates >= 0) & (rates <= 1)).all():
        raise InputError(f"a mortality table needs a rate from 0 to 1 for each age from 0 up to at most {AGES - 1}")
    return np.append(rates[: AGES - 1], np.ones(max(1, AGES - len(rates))))
