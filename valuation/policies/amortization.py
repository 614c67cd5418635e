"""Normal cost plus amortization: the actuarially determined contribution, on which several other policies build."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.curves import Floats
from valuation.projection.policy import LANES, Floor, Paths, Policy, Remark, Setting, Year, floor_rate, inlined, rule
from valuation.projection.promises import Promises
from valuation.projection.settlement import cash_terms, refill, settle_path

_LONGEST_PERIOD = 50
_LONGEST_SMOOTHING = 20
_DEFERRED, _RECENT_GAINS, _PAYMENT, _BALANCE = range(4)

# For a policy that builds on this one: where its own terms and its own rows of memory start.
OWN_TERMS = 7
OWN_MEMORY = 4


@inlined
def smoothed_assets(assets: float, deferred: float, corridor: float) -> float:
    return assets - min(max(deferred, -corridor * assets), corridor * assets)


@rule
def _amortize(terms: Floats, year: Year, paths: Paths, shocks: Floats | None) -> None:
    """Sets the contribution rate to normal cost plus the payments on the unfunded liability; with `shocks`, settles.

    Each year recognises an equal part of every recent gain. Those gains, and the payments and balances of all layers,
    are carried as sums, and two rings say which gain and which payment have run out.
    """
    per_dollar, growth, last_growth, layers, smoothing, corridor, floor = terms[:OWN_TERMS]
    gains = paths.history[year.number % int(smoothing)]
    payments = paths.history[_LONGEST_SMOOTHING + year.number % max(int(layers), 1)]
    # Until a ring has gone round, what it holds counts for nothing.
    gain_expires = 1.0 if year.number >= smoothing else 0.0
    last_growth = last_growth if year.number >= layers else 0.0
    # Without layers, every year starts afresh.
    kept = 1.0 if layers else 0.0
    growth, last_growth = kept * growth, kept * last_growth
    interest, flow_interest = kept * (1 + year.rate), kept * year.flow_interest
    liability, normal_cost, least = year.liability, year.normal_cost, floor * year.payroll
    memory, per_pay, recognised = paths.memory, 1 / year.payroll, 1 / smoothing
    cash, emptied = cash_terms(year), False
    for i in range(LANES):
        assets, extra, gain = paths.assets[i], paths.extra_liability[i], paths.gain[i]
        recent = memory[_RECENT_GAINS, i] + gain - gains[i] * gain_expires
        deferred = memory[_DEFERRED, i] + gain - recent * recognised
        unfunded = liability + extra - smoothed_assets(assets, deferred, corridor)
        new = (unfunded - memory[_BALANCE, i]) * per_dollar
        payment = memory[_PAYMENT, i] * growth - payments[i] * last_growth + new
        memory[_RECENT_GAINS, i], memory[_DEFERRED, i], gains[i], payments[i] = recent, deferred, gain, new
        memory[_PAYMENT, i], memory[_BALANCE, i] = payment, unfunded * interest - payment * flow_interest
        paid_in = max(normal_cost + payment, least)
        paths.contribution_rate[i] = paid_in * per_pay
        if shocks is not None:
            emptied |= settle_path(cash, paths, i, assets, extra, paid_in, shocks[i])
    if shocks is not None:  # noqa: SIM102 (numba drops a branch only for a bare test against None)
        if emptied:
            refill(year, shocks, paths)


@rule
def actuarial_rate(terms: Floats, year: Year, paths: Paths) -> None:
    _amortize(terms, year, paths, None)


@rule
def smoothed_funded_ratio(terms: Floats, year: Year, paths: Paths, i: int) -> float:
    """For a policy that builds on this one, after `actuarial_rate`."""
    assets = smoothed_assets(paths.assets[i], paths.memory[_DEFERRED, i], terms[5])
    return float(assets / (year.liability + paths.extra_liability[i]))


class Amortization(Policy):
    """Normal cost plus payments that clear the unfunded liability."""

    method: Literal["open", "closed", "layered"] = "layered"
    """Open restarts the period every year; closed counts it down; layered gives each year's loss its own."""
    years: int = Field(20, ge=1, le=_LONGEST_PERIOD)
    minimum_years: int = Field(1, ge=1, le=_LONGEST_PERIOD)
    """Where a closed period stops counting down."""
    level: Literal["percent", "dollar"] = "percent"
    smoothing_years: int = Field(5, ge=1, le=_LONGEST_SMOOTHING)
    """Investment gains are recognised in this many equal parts. 1 uses market assets."""
    smoothing_corridor: float = Field(0.2, gt=0, le=1)
    """How far smoothed assets may lie from market assets."""
    floor: Floor = "member_rate"

    @model_validator(mode="after")
    def _nothing_is_idle(self) -> Self:
        if "minimum_years" in self.model_fields_set and self.method != "closed":
            raise ValueError("minimum_years applies only to a closed period")
        if self.minimum_years > self.years:
            raise ValueError("minimum_years is above years")
        if "smoothing_corridor" in self.model_fields_set and self.smoothing_years == 1:
            raise ValueError("smoothing_corridor has no effect while smoothing_years is 1")
        return self

    def payment_per_dollar(self, setting: Setting, promises: Promises) -> float | Floats:
        """The first payment on a dollar of unfunded liability, in each year."""
        growth = self._growth(setting)
        if self.method != "closed":
            return 1 / promises.annuity(self.years, growth)
        left = (max(self.years - year, self.minimum_years) for year in range(setting.simulation.years))
        return np.array([1 / promises.annuity(years, growth) for years in left])

    def terms(self, setting: Setting) -> list[float | Floats]:
        growth = 1 + self._growth(setting)
        return [
            self.payment_per_dollar(setting, setting.promises),
            growth,
            growth**self.years,
            self.years if self.method == "layered" else 0,
            self.smoothing_years,
            self.smoothing_corridor,
            floor_rate(self.floor, setting),
        ]

    def remarks(self, setting: Setting) -> list[Remark]:
        schedule, found = setting.promises, []
        period = self.minimum_years if self.method == "closed" else self.years
        repaid = schedule.flow_interest / schedule.annuity(period, self._growth(setting))
        if self.method != "layered" and 1 + setting.mean_return - repaid > 1 + setting.plan.payroll_growth:
            found.append(Remark("diverges: a gain or a loss outgrows payroll faster than it is amortized", True))
        elif self.method == "open" and repaid < schedule.rate and setting.plan.assets_usd < schedule.liability[0]:
            found.append(Remark("its payments are below the interest on the debt, which never falls in dollars"))
        if self.method == "closed" and self.minimum_years < 5 and self.years - setting.simulation.years < 4:
            found.append(Remark("as the period closes, whole losses fall due within a year or two; see minimum_years"))
        return found

    def _growth(self, setting: Setting) -> float:
        return setting.plan.payroll_growth if self.level == "percent" else 0.0

    decide: ClassVar = staticmethod(actuarial_rate)
    fused: ClassVar = {actuarial_rate: _amortize}


def _fresh_start(years: int) -> Amortization:
    """Ma, "Funding of Public Sector Pension Plans", Table A1. His AM3 is the same rule as RS1."""
    return Amortization(method="open", years=years, level="dollar", smoothing_years=1, floor="none")


POLICIES = {
    "open": Amortization(method="open", years=30),
    "closed": Amortization(method="closed", years=30),
    "layered": Amortization(),
    "am1": _fresh_start(1),
    "am2": _fresh_start(5),
    "am4": _fresh_start(35),
}
