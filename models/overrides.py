"""What a user can declare about the data: which plans are one, and which values are wrong."""

import datetime as dt
from typing import Self

from pydantic import Field, model_validator

from models.fields import dictionary
from models.parameters import Parameters
from models.tables.filings import MEASUREMENT_COLUMNS

_REFERENCE = Field(pattern=r"^[a-z_]+:.+$")


class Same(Parameters):
    """`year_shift` is added to the years of `plan` to line them up with those of `other`."""

    plan: str = _REFERENCE
    other: str = _REFERENCE
    year_shift: int = Field(0, ge=-1, le=1)


class Separate(Parameters):
    plan: str = _REFERENCE
    other: str = _REFERENCE


class Part(Parameters):
    plan: str = _REFERENCE
    whole: str = _REFERENCE


class Crosswalk(Parameters):
    """`crosswalk.toml`. A plan is named as source:source_key, as in `plan_sources`."""

    same: tuple[Same, ...] = ()
    separate: tuple[Separate, ...] = ()
    part: tuple[Part, ...] = ()


class Correction(Parameters):
    """Applies only while the source still says `found`; leave that out for an empty cell."""

    plan_id: str
    source: str
    fiscal_year: int
    field: str
    found: int | float | dt.date | None = None
    value: int | float | dt.date
    reason: str = Field(min_length=1)

    @model_validator(mode="after")
    def _value_fits_field(self) -> Self:
        allowed = [name for name in MEASUREMENT_COLUMNS if dictionary()[name].type in ("integer", "number", "date")]
        if self.field not in allowed:
            raise ValueError(f"field {self.field} cannot be corrected; choose from {', '.join(allowed)}")
        field = dictionary()[self.field]
        for value in (self.value, self.found):
            if value is not None and isinstance(value, dt.date) != (field.type == "date"):
                raise ValueError(f"{self.field} takes a {'date' if field.type == 'date' else 'number'}, not {value}")
        if not isinstance(self.value, dt.date) and not field.admits(self.value):
            raise ValueError(f"value {self.value} is outside {field.limits} for {self.field} ({field.unit})")
        return self


class Confirmation(Parameters):
    """A filing that is right although its witnesses say otherwise. It holds while the liability is as given."""

    plan_id: str
    source: str
    fiscal_year: int
    liability_usd: int
    reason: str = Field(min_length=1)


class Corrections(Parameters):
    """`corrections.toml`."""

    correction: tuple[Correction, ...] = ()
    confirm: tuple[Confirmation, ...] = ()


class _CorrectedRate(Parameters):
    fiscal_year: int
    found: tuple[float, ...] = Field(min_length=1)
    value: float = Field(gt=0, le=0.15)
    reason: str = Field(min_length=1)
    reference: str = Field(min_length=1)


class _CorrectedPlan(Parameters):
    """Known by its key in the source or, in a file that has no keys, by its name."""

    source: str
    source_key: str
    plan_name: str
    state: str
    rate: tuple[_CorrectedRate, ...]


class BuiltInCorrections(Parameters):
    """The corrections that ship with pensionmark."""

    plan: tuple[_CorrectedPlan, ...]
