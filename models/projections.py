"""The inputs of a funding projection: the plan, the economy and the size of the simulation."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from models.field import MAX_USD
from models.parameters import Parameters

MAX_YEARS = 100
MAX_PATH_YEARS = 5_000_000
# Actuaries review their assumptions about every five years, so today's can stay too hopeful for that long.
DRIFT_YEARS = 5

Rate = Annotated[float, Field(ge=0, le=0.2)]
Growth = Annotated[float, Field(ge=-0.2, le=0.2)]
Share = Annotated[float, Field(ge=0, le=1)]
ShareOfPay = Annotated[float, Field(ge=0, le=10)]
Dollars = Annotated[float, Field(ge=0, le=MAX_USD)]
PositiveDollars = Annotated[float, Field(gt=0, le=MAX_USD)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class Plan(Parameters):
    """A plan on its valuation date. Payroll and benefits are those of the year that follows.

    The liability, its parts, the normal cost and the duration must all be measured at `discount_rate`.
    """

    assets_usd: Dollars
    liability_usd: PositiveDollars
    payroll_usd: PositiveDollars
    benefit_payments_usd: PositiveDollars
    contribution_rate: ShareOfPay
    """What all payers together contribute today."""
    normal_cost_rate: ShareOfPay
    discount_rate: Rate
    member_rate: ShareOfPay = 0.0
    """The members' part of `contribution_rate`."""
    expected_return: Rate | None = None
    """The return that the plan assumes, if it is not `discount_rate`."""
    payroll_growth: Growth = 0.03
    inflation_rate: Rate = 0.025
    retired_liability_usd: PositiveDollars | None = None
    benefit_growth: Growth | None = None
    """A fixed growth of benefit payments. Without it they follow the retirees' liability as the plan matures."""
    cola_pass_through: Share = 0.0
    """The share of unexpected inflation that pensions in payment follow."""
    future_pay_years: float = Field(9.0, ge=1, le=40)
    """Present value of the future pay of today's active members, over this year's payroll."""
    past_service_liability_usd: Dollars | None = None
    """Value of the benefits that active members have earned so far (unit credit)."""
    duration: float | None = Field(None, ge=2, le=40)
    convexity: float | None = Field(None, gt=0)
    timing: Literal["start", "middle", "end"] = "middle"
    """When in the year contributions and benefits are paid."""
    expense_ratio: float = Field(0.0, ge=0, le=0.05)
    """The yearly cost of administration, as a share of assets. It comes out of the return."""
    liability_volatility: float = Field(0.0, ge=0, le=0.1)
    """Standard deviation of a year's surprise in the liability, as a share of it. Surprises are paid as benefits."""
    liability_drift: float = Field(0.0, ge=-0.05, le=0.05)
    """The mean of that surprise in each of the first `DRIFT_YEARS`."""

    @model_validator(mode="after")
    def _parts_fit_their_wholes(self) -> Self:
        if (self.retired_liability_usd or 0) > self.liability_usd:
            raise ValueError("retired_liability_usd is above liability_usd")
        if self.benefit_payments_usd > (self.retired_liability_usd or self.liability_usd) / 2:
            raise ValueError("one year's benefit_payments_usd is over half of the liability that it pays off")
        if self.member_rate > self.contribution_rate:
            raise ValueError("member_rate is above contribution_rate, which includes it")
        return self

    @classmethod
    def check_each(cls, values: Mapping[str, Any], where: str) -> dict[str, Any]:
        """Some of a plan's inputs, with "2%" as 0.02. An unknown name or an impossible value is refused."""
        return _some_inputs().parse(values, where).model_dump(exclude_unset=True)

    @property
    def assumed_return(self) -> float:
        return self.discount_rate if self.expected_return is None else self.expected_return

    def without_surprises(self) -> Self:
        """The plan whose liability does just what its actuary expects."""
        return self.model_copy(update={"liability_volatility": 0.0, "liability_drift": 0.0})

    @property
    def funded_ratio(self) -> float:
        return self.assets_usd / self.liability_usd


@cache
def _some_inputs() -> type[Parameters]:
    optional: dict[str, Any] = {name: (field.rebuild_annotation(), None) for name, field in Plan.model_fields.items()}
    return create_model("SomeInputs", __base__=Parameters, **optional)


class Returns(Parameters):
    """Yearly returns, independent from year to year. `given` fixes the first years, and the rest are drawn."""

    mean: Growth | None = None
    """By default the plan's assumed return."""
    volatility: float = Field(0.12, ge=0, le=0.5)
    """Standard deviation of the return; with a compound mean, of log(1 + return)."""
    distribution: Literal["lognormal", "normal"] = "lognormal"
    mean_is: Literal["compound", "arithmetic"] | None = None
    """By default compound for lognormal returns, so that half of all paths beat `mean` in the long run."""
    given: tuple[Annotated[float, Field(gt=-1, le=1)], ...] = ()

    @model_validator(mode="after")
    def _normal_means_are_arithmetic(self) -> Self:
        if self.distribution == "normal" and self.mean_is == "compound":
            raise ValueError("normal returns take an arithmetic mean; use lognormal ones for a compound mean")
        return self

    @property
    def is_compound(self) -> bool:
        return self.distribution == "lognormal" and self.mean_is != "arithmetic"


class Inflation(Parameters):
    """Yearly inflation. Pay follows it in full, and pensions as far as the plan or the policy says."""

    mean: Growth | None = None
    """By default the plan's assumption."""
    volatility: float = Field(0.0, ge=0, le=0.05)
    persistence: float = Field(0.6, ge=0, lt=1)
    """The share of one year's deviation from the mean that carries into the next."""
    correlation: float = Field(0.0, ge=-1, le=1)
    """Between the surprises in inflation and in returns."""
    given: tuple[Annotated[float, Field(ge=-0.2, le=0.5)], ...] = ()

    @model_validator(mode="after")
    def _shape_needs_volatility(self) -> Self:
        if not self.volatility and (idle := sorted(self.model_fields_set & {"persistence", "correlation"})):
            raise ValueError(f"{idle[0]} has no effect while volatility is 0")
        return self


class Simulation(Parameters):
    """Everything about a projection but the plan and the policy. The same settings give the same random paths."""

    years: int = Field(30, ge=1, le=MAX_YEARS)
    paths: int = Field(10_000, ge=100)
    seed: Seed = 0
    returns: Returns = Returns()
    inflation: Inflation = Inflation()
    discount_rate: Rate | None = None
    """Value the liability and the normal cost at this rate instead of the plan's own."""
    funded_threshold: float = Field(0.4, gt=0, le=10)
    contribution_threshold: ShareOfPay | None = None
    """By default ten points of pay above today's rate."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.paths * self.years > MAX_PATH_YEARS:
            raise ValueError(
                f"{self.paths:,} paths of {self.years} years are too many; paths × years may be {MAX_PATH_YEARS:,}"
            )
        for name, process in (("returns", self.returns), ("inflation", self.inflation)):
            if len(process.given) > self.years:
                raise ValueError(f"{name}.given has {len(process.given)} years, and the projection only {self.years}")
            if len(process.given) == self.years and "volatility" in process.model_fields_set and process.volatility:
                raise ValueError(f"{name}.given covers every year, so {name}.volatility would have no effect")
        return self
