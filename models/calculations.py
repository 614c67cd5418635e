"""The terms of the calculations that stand apart from any plan in the warehouse."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.cohort import Probabilities, Years
from models.parameters import Parameters

DollarsByAge = Annotated[dict[Years, Annotated[float, Field(ge=0, le=1e7)]], Field(min_length=1)]


class CollectiveDC(Parameters):
    """One career of saving in a pooled fund. The defaults are the base case of Novy-Marx and Rauh's Figure 1.

    They do not give the growth of pay; the default is 1% over inflation.
    """

    start_age: int = Field(default=25, ge=16, le=74)
    retirement_age: int = Field(default=60, ge=40, le=75)
    savings_rate: float = Field(default=0.145, gt=0, le=0.6)
    inflation: float = Field(default=0.02, ge=0, le=0.1)
    real_pay_growth: float = Field(default=0.01, ge=-0.02, le=0.08)
    stock_share: float = Field(default=2 / 3, ge=0, le=1)
    real_bond_return: float = Field(default=0.017, ge=-0.03, le=0.08)
    term_premium: float = Field(default=0.015, ge=0, le=0.05)
    """Of bonds over the short rate, to which `equity_premium` is added."""
    equity_premium: float = Field(default=0.05, ge=0, le=0.12)
    stock_volatility: float = Field(default=0.16, ge=0, le=0.5)
    inflation_protection: float = Field(default=0.5, ge=0, le=1)
    """The share of inflation by which the annuity rises."""

    @model_validator(mode="after")
    def _works_first(self) -> Self:
        if self.retirement_age <= self.start_age:
            raise ValueError(f"retirement_age ({self.retirement_age}) must be above start_age ({self.start_age})")
        return self


class GreaterOf(Parameters):
    """Wisconsin's formula for general employees and teachers (Novy-Marx and Rauh, Table 2), and its annuity rate."""

    multiplier: float = Field(default=0.016, gt=0, le=0.05)
    max_replacement: float = Field(default=0.7, gt=0, le=1.5)
    final_average_years: int = Field(default=3, ge=1, le=10)
    hurdle: float = Field(default=0.05, ge=0, le=0.15)


class PlanDesigns(Parameters):
    """A cash balance and a DC plan to set beside a defined benefit one. Both vest at once."""

    hire_age: int = Field(default=25, ge=16, le=65)
    savings_rate: float = Field(default=0.14, gt=0, le=0.6)
    """Paid into either account by member and employer together."""
    interest_credit: float = Field(default=0.05, ge=0, le=0.12)
    dc_return: float = Field(default=0.06, ge=-0.02, le=0.15)
    annuity_rate: float = Field(default=0.04, ge=0, le=0.12)


class RetireeHealth(Parameters):
    """A retiree-health plan. Claims and premiums are for a person in the coming year, by age."""

    discount_rate: float = Field(ge=0, le=0.15)
    claims: DollarsByAge
    premiums: DollarsByAge
    """What a retiree pays."""
    trend: tuple[Annotated[float, Field(ge=-0.05, le=0.25)], ...] = Field(min_length=1)
    """The rise in claims and premiums into the second year, the third, …; the last holds for ever."""
    enrollment: Probabilities = Field(default={0: 1.0})
    """The share who take the cover, by age at retirement."""
    required_service: int = Field(default=0, ge=0, le=40)
    coverage_ends_age: int = Field(default=65, ge=50, le=121)
    spouse_share: float = Field(default=0, ge=0, le=1)
    """Of future retirees, who cover a spouse of their own age. Spouses now covered are listed as retired members."""
    spouse_premiums: DollarsByAge | None = None

    @model_validator(mode="after")
    def _spouses_are_covered(self) -> Self:
        if self.spouse_premiums and not self.spouse_share:
            raise ValueError("spouse_premiums has no effect without spouse_share")
        return self
