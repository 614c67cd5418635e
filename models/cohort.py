"""The benefit rules and assumptions of the cohort model, and the default profiles."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from models.parameters import Parameters

ProfileName = Literal["general", "teacher", "safety"]
CostMethod = Literal["abo", "puc", "ean", "pvb"]
COST_METHODS: tuple[CostMethod, ...] = ("abo", "puc", "ean", "pvb")

Years = Annotated[int, Field(ge=0, le=120)]
Probabilities = Annotated[dict[Years, Annotated[float, Field(ge=0, le=1)]], Field(min_length=1)]
"""Rates at some ages or lengths of service; linear between them and flat beyond."""
Raises = Annotated[dict[Years, Annotated[float, Field(ge=0, le=0.3)]], Field(min_length=1)]


class Cola(Parameters):
    """A cost-of-living adjustment: a fixed `rate` plus `cpi_share` of inflation, never negative and at most `cap`.

    With `inflation_volatility`, each year's inflation is normal, and the cap has value even above its mean.
    """

    rate: float | None = Field(default=None, ge=0, le=0.1)
    cpi_share: float | None = Field(default=None, gt=0, le=2)
    cap: float | None = Field(default=None, gt=0, le=0.15)
    inflation_volatility: float | None = Field(default=None, gt=0, le=0.1)
    compound: bool = True

    @model_validator(mode="after")
    def _has_a_rule(self) -> Self:
        if self.rate is None and self.cpi_share is None:
            raise ValueError("give rate, cpi_share or both")
        if self.cpi_share is None and (self.cap or self.inflation_volatility):
            raise ValueError("cap and inflation_volatility have an effect only with cpi_share")
        return self


class Assumptions(Parameters):
    """The defaults are the general employees' profile; docs/reforms.md says what they rest on."""

    inflation: float = Field(default=0.025, ge=0, le=0.1)
    real_wage_growth: float = Field(default=0.006, ge=0, le=0.05)
    merit: Raises = Field(default={0: 0.05, 5: 0.022, 10: 0.012, 20: 0.005, 30: 0.002})
    """Pay rises on top of inflation and real_wage_growth, by service."""
    termination: Probabilities = Field(default={0: 0.183, 1: 0.13, 2: 0.096, 5: 0.056, 10: 0.023, 20: 0.018})
    """By service, until the member may retire."""
    retirement: Probabilities = Field(default={50: 0.17, 60: 0.17, 65: 0.22, 74: 0.22, 75: 1.0})
    """By age, once the pension is unreduced."""
    early_retirement_rate: float = Field(default=0.05, ge=0, le=1)

    multiplier: float = Field(default=0.02, gt=0, le=0.5)
    """Pension for each year of service, as a share of final average pay."""
    final_average_years: int = Field(default=3, ge=1, le=45)
    max_replacement: float | None = Field(default=None, gt=0, le=2)
    vesting_years: int = Field(default=5, ge=0, le=30)
    normal_age: int = Field(default=62, ge=40, le=75)
    early_age: int = Field(default=55, ge=35, le=75)
    unreduced_service: int = Field(default=30, ge=10, le=80)
    """Service that earns an unreduced pension at any age."""
    early_reduction: float = Field(default=0.05, ge=0, le=0.15)
    """Share of the pension lost for each year before normal_age."""
    cola: Cola = Cola(cpi_share=0.6)
    survivor_share: float = Field(default=0.0, ge=0, le=1)
    """Expected share of a future pension that goes on to a survivor at the plan's cost."""
    retiree_survivor_share: float = Field(default=0.2, ge=0, le=1)
    """The same for pensions in payment, which are already reduced for any survivor option."""
    employee_rate: float = Field(default=0.07, ge=0, le=0.3)
    refund_interest: float = Field(default=0.03, ge=0, le=0.15)
    payment_timing: Literal["start", "middle"] = "middle"

    mortality: str = "pub2010_general"
    """pub2010_general, pub2010_teacher, pub2010_safety, rp2000, or the path of a table."""
    improvement: Literal["mp2020", "scale_aa", "none"] = "mp2020"
    female_share: float = Field(default=0.55, ge=0, le=1)

    @model_validator(mode="after")
    def _early_before_normal(self) -> Self:
        if {"early_age", "normal_age"} <= self.model_fields_set and self.early_age > self.normal_age:
            raise ValueError(f"early_age ({self.early_age}) is above normal_age ({self.normal_age})")
        return self

    @property
    def wage_growth(self) -> float:
        return self.inflation + self.real_wage_growth

    @property
    def given(self) -> dict[str, Any]:
        """The values that were set, without the defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set}

    def changed(self, **changes: Any) -> Self:
        """A checked copy. Lowering normal_age alone takes early_age down with it; a user's table stands as it is."""
        values = {"normal_age": self.normal_age} | changes
        if "early_age" not in changes:
            values["early_age"] = min(self.early_age, values["normal_age"])
        if "improvement" not in changes and not changes.get("mortality", "pub2010").startswith(("pub2010", "rp2000")):
            values["improvement"] = "none"
        return self.model_copy(update=self.parse(values, "assumptions").given)


class Population(Parameters):
    """The few means from which a default member table is drawn."""

    active_age: float = Field(ge=25, le=65)
    active_service: float = Field(ge=1, le=35)
    beneficiary_age: float = Field(ge=50, le=88)
    deferred_per_active: float = Field(ge=0, le=5)

    @model_validator(mode="after")
    def _hired_as_adults(self) -> Self:
        if self.active_age - self.active_service < 21:
            raise ValueError("active_age less active_service, the mean age at hire, must be at least 21")
        return self


class Profile(Parameters):
    assumptions: Assumptions
    population: Population


PROFILES: dict[ProfileName, Profile] = {
    "general": Profile(
        assumptions=Assumptions(),
        population=Population(active_age=46, active_service=11, beneficiary_age=71, deferred_per_active=0.17),
    ),
    "teacher": Profile(
        assumptions=Assumptions(
            merit={0: 0.05, 5: 0.028, 10: 0.018, 20: 0.005, 30: 0.002},
            termination={0: 0.153, 1: 0.118, 2: 0.098, 5: 0.055, 10: 0.021, 20: 0.018},
            retirement={50: 0.18, 55: 0.25, 74: 0.25, 75: 1.0},
            normal_age=60,
            employee_rate=0.08,
            mortality="pub2010_teacher",
            female_share=0.75,
        ),
        population=Population(active_age=44.5, active_service=11, beneficiary_age=72, deferred_per_active=0.14),
    ),
    "safety": Profile(
        assumptions=Assumptions(
            merit={0: 0.07, 5: 0.025, 10: 0.012, 20: 0.008, 30: 0.005},
            termination={0: 0.076, 1: 0.029, 2: 0.02, 5: 0.012, 10: 0.008, 15: 0.004},
            retirement={45: 0.12, 55: 0.17, 60: 0.25, 64: 0.3, 65: 1.0},
            multiplier=0.025,
            normal_age=53,
            early_age=50,
            unreduced_service=25,
            survivor_share=0.4,
            retiree_survivor_share=0.4,
            employee_rate=0.09,
            mortality="pub2010_safety",
            female_share=0.12,
        ),
        population=Population(active_age=40.5, active_service=12.5, beneficiary_age=66, deferred_per_active=0.04),
    ),
}
