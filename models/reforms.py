"""Reforms, and the scenario in which a user describes them."""

import datetime as dt
from typing import Literal, Self

from pydantic import Field, model_validator

from models.cohort import Assumptions, Cola, ProfileName
from models.field import MAX_USD
from models.parameters import Parameters

ReformKind = Literal["performance_linked", "conditional_indexation", "cola_cut", "cola_freeze", "new_cola"]

# The keys that each kind needs, and those that it may have.
_KEYS: dict[ReformKind, tuple[set[str], set[str]]] = {
    "performance_linked": ({"hurdle"}, {"floor", "volatility"}),
    "conditional_indexation": ({"hurdle"}, {"volatility"}),
    "cola_cut": ({"cut"}, set()),
    "cola_freeze": (set(), {"years"}),
    "new_cola": ({"cola"}, set()),
}
_DEFAULT_VOLATILITY = 0.12


class Reform(Parameters):
    """A change in how pensions rise once they are in payment."""

    kind: ReformKind
    members: Literal["all", "actives"] = "all"
    hurdle: float = Field(default=0.0, ge=0, le=0.15)
    """Pensions move each year by the fund's return less this."""
    floor: bool = False
    """Whether a pension is kept from falling below its first amount."""
    volatility: float = Field(default=_DEFAULT_VOLATILITY, ge=0, le=0.5)
    cut: float = Field(default=0.0, ge=0, le=0.1)
    """What comes off the yearly COLA, which stops at zero."""
    years: int | None = Field(default=None, ge=1, le=100)
    """How long a freeze lasts; for ever if left out."""
    cola: Cola | None = None

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        needed, optional = _KEYS[self.kind]
        given = {key for key in self.model_fields_set if getattr(self, key) is not None} - {"kind", "members"}
        if missing := needed - given:
            raise ValueError(f"{self.kind} needs {', '.join(sorted(missing))}")
        if idle := given - needed - optional:
            raise ValueError(f"{', '.join(sorted(idle))} has no effect on {self.kind}")
        if self.kind == "performance_linked" and "volatility" in given and not self.floor:
            raise ValueError("volatility has an effect only with a floor")
        return self

    @property
    def name(self) -> str:
        """Such as linked_5pct_floor_all. Reforms that differ have different names."""
        return f"{self._words()[0]}_{self.members}"

    @property
    def description(self) -> str:
        return f"{self._words()[1]}; {'everyone' if self.members == 'all' else 'actives only'}"

    def _words(self) -> tuple[str, str]:
        if self.kind == "cola_cut":
            return f"cola_cut_{_pct(self.cut)}", f"COLA cut by {self.cut * 100:g}% a year"
        if self.kind == "cola_freeze" and self.years:
            return f"cola_freeze_{self.years}y", f"COLA frozen for {self.years} years"
        if self.kind == "cola_freeze":
            return "cola_freeze", "COLA ended"
        if self.cola:
            terms = self.cola.model_dump(exclude_defaults=True)
            parts = [f"{key}_{_pct(value)}" if key != "compound" else "simple" for key, value in terms.items()]
            words = ", ".join(parts).replace("_", " ").replace("pct", "%").replace("cpi", "CPI")
            return "_".join(["new_cola", *parts]), f"New COLA: {words}"
        hurdle = f"{self.hurdle * 100:g}% hurdle"
        if self.kind == "conditional_indexation":
            name, words = f"conditional_{_pct(self.hurdle)}", f"Conditional indexation, {hurdle}"
        else:
            name = f"linked_{_pct(self.hurdle)}{'_floor' * self.floor}"
            words = f"Linked to returns, {hurdle}, {'floor' if self.floor else 'no floor'}"
        if self.volatility == _DEFAULT_VOLATILITY:
            return name, words
        return f"{name}_vol_{_pct(self.volatility)}", f"{words}, {self.volatility * 100:g}% volatility"


def _pct(fraction: float) -> str:
    return f"{fraction * 100:g}pct"


STANDARD_GRID = (
    *(
        Reform(kind="performance_linked", hurdle=hurdle, floor=floor, members=members)
        for floor in (False, True)
        for members in ("actives", "all")
        for hurdle in (0.03, 0.05, 0.07)
    ),
    Reform(kind="conditional_indexation", hurdle=0.05),
    Reform(kind="cola_cut", cut=0.01),
    Reform(kind="cola_freeze", years=5),
    Reform(kind="cola_freeze"),
)
"""The twelve reforms of Novy-Marx and Rauh's Tables 4 to 7, and four more that legislatures often weigh."""


class FullFunding(Parameters):
    """The terms on which the contribution that reaches full funding is found."""

    years: int = Field(default=30, ge=1, le=100)
    payroll_growth: float | Literal["wages", "state_gdp"] = "wages"
    """A yearly rate; or that of wages; or that of the state's GDP over the ten years before, in current dollars."""
    wage_risk_premium: float = Field(default=0.0051, ge=0, le=0.03)
    social_security_rate: float = Field(default=0.124, ge=0, le=0.25)

    @model_validator(mode="after")
    def _growth_in_range(self) -> Self:
        if isinstance(self.payroll_growth, float) and not -0.1 <= self.payroll_growth <= 0.1:
            raise ValueError(f"payroll_growth must be between -0.1 and 0.1 (found {self.payroll_growth})")
        return self


class PlanFacts(Parameters):
    """Figures that the warehouse lacks for a plan, or has wrong."""

    liability_usd: int | None = Field(default=None, gt=0, le=MAX_USD)
    discount_rate: float | None = Field(default=None, gt=0, le=0.15)
    assets_usd: int | None = Field(default=None, ge=0, le=MAX_USD)
    payroll_usd: int | None = Field(default=None, gt=0, le=MAX_USD)
    benefit_payments_usd: int | None = Field(default=None, ge=0, le=MAX_USD)
    employer_contributions_usd: int | None = Field(default=None, ge=0, le=MAX_USD)
    active_age: float | None = Field(default=None, ge=25, le=65)
    active_service: float | None = Field(default=None, ge=1, le=35)
    beneficiary_age: float | None = Field(default=None, ge=50, le=88)
    social_security_covered: bool | None = None


class Scenario(Parameters):
    """Everything that `pensionmark reform` can be told. With no `reforms`, the standard grid is priced."""

    reforms: tuple[Reform, ...] = STANDARD_GRID
    year: int | None = Field(default=None, ge=1900, le=2200)
    sponsor_level: Literal["state", "local"] | None = None
    basis: str = "treasury"
    rate: float | None = Field(default=None, ge=-0.02, le=0.2)
    curve_date: dt.date | None = None
    inflation: float | None = Field(default=None, ge=0, le=0.1)
    """Replaces the plan's own assumption after the fit; pay and CPI-linked COLAs follow."""
    profile: ProfileName | None = None
    member_table: str | None = None
    fit: bool = True
    infer_cola: bool = False
    """Price reforms on an inferred COLA where no source states one. Too rough for one plan, but fair for a total."""
    funding: FullFunding = FullFunding()
    plan: PlanFacts = PlanFacts()
    assumptions: Assumptions = Assumptions()

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        given = self.model_fields_set
        if not self.reforms:
            raise ValueError("reforms is empty; leave it out for the standard grid")
        if self.rate is not None and (idle := given & {"basis", "curve_date"}):
            raise ValueError(f"{min(idle)} has no effect with rate")
        if self.infer_cola and "cola" in self.assumptions.model_fields_set:
            raise ValueError("infer_cola has no effect when the COLA is given")
        names = [reform.name for reform in self.reforms]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"the reform {twice[0]} is given twice")
        if self.member_table:
            kept = {"assets_usd", "employer_contributions_usd", "social_security_covered"}
            idle = {f"plan.{key}" for key in self.plan.model_fields_set - kept} | given & {"fit"}
            if idle:
                raise ValueError(f"{min(idle)} has no effect with member_table, which is valued as it stands")
        return self
