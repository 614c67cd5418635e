"""Bases: the rules that say at what rates a liability is restated."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.parameters import Parameters

Method = Literal["cashflow", "taylor", "perc_2021", "duration_15", "duration_13"]
METHODS: tuple[Method, ...] = ("cashflow", "taylor", "perc_2021", "duration_15", "duration_13")
CurveName = Literal["treasury", "tips", "corporate"]


class Basis(Parameters):
    """Exactly one of `curve`, `rate`, `real_rate` and `municipal_tax_rate`, plus an optional `spread`.

    `default_inflation` stands in for plans that give no inflation assumption in any year.
    """

    description: str = ""
    curve: CurveName | None = None
    rate: float | None = Field(None, ge=-0.02, le=0.2)
    real_rate: float | None = Field(None, ge=-0.05, le=0.1)
    municipal_tax_rate: float | None = Field(None, ge=0, le=0.6)
    spread: float = Field(0, ge=-0.05, le=0.1)
    default_inflation: float | None = Field(None, ge=0, le=0.1)

    @property
    def needs_inflation(self) -> bool:
        return self.curve == "tips" or self.real_rate is not None

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if [self.curve, self.rate, self.real_rate, self.municipal_tax_rate].count(None) != 3:
            raise ValueError("give exactly one of curve, rate, real_rate and municipal_tax_rate")
        if self.default_inflation is not None and not self.needs_inflation:
            raise ValueError('default_inflation has an effect only with real_rate or curve = "tips"')
        return self


BASES = {
    "treasury": Basis(curve="treasury", description="Treasury zero curve on the measurement date"),
    "tips": Basis(curve="tips", description="Treasury real curve, with payments deflated at the plan's inflation"),
    "corporate": Basis(curve="corporate", description="High-quality corporate spot curve"),
    "real_plus_inflation": Basis(real_rate=0.025, description="2.5% plus the plan's inflation assumption"),
    "muni_tax_adjusted": Basis(municipal_tax_rate=0.25, description="The filing's municipal bond rate / (1 - 25%)"),
    "fixed_4pct": Basis(rate=0.04, description="A flat 4%"),
}
