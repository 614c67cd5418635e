"""Normal cost plus amortization: the actuarially determined contribution, on which several other policies build."""

from functools import lru_cache
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.curves import Floats
from valuation.projection.fused import run_fused
from valuation.projection.policy import LANES, Floor, Paths, Policy, Remark, Setting, Year, floor_rate, inlined, rule
from valuation.projection.promises import Promises
from valuation.projection.vectors import WIDTH, Vector, larger, load, smaller, spread, store

_LONGEST_PERIOD = 50
_LONGEST_SMOOTHING = 20
_GAIN_SLOT, _GAIN_EXPIRES, _RECOGNISED, _LOWEST, _HIGHEST, _FRESH_START, _INTEREST, _FLOW_INTEREST = range(8)
_LOSS_SLOT, _PER_DOLLAR, _GROWTH, _LAST_PAYMENT, _COST_CHANGE, _LEAST_FLOW = range(8, 14)
# Gains that are not yet recognised; the recent gains; smoothed assets; and the year's flow, before its floor.
_State = tuple[Vector, Vector, Vector, Vector]

# For a policy that builds on this one: where its own terms and its own rows of memory start.
OWN_TERMS = 14
OWN_MEMORY = 4


@inlined
def _step(
    terms: Floats, year: Year, rings: Floats, state: _State, assets: Vector, extra: Vector, gain: Vector
) -> tuple[Vector, _State]:
    """Normal cost plus the payments on the unfunded liability, less benefits, in dollars.

    Each year recognises an equal part of every recent gain. The new layer is the loss: what smoothed assets lack of the
    value that last year's would have reached at the discount rate. Gains and payments are carried as sums, and two
    rings say which gain and which layer have run out.
    """
    deferred, recent, smoothed, flow = state
    gain_slot, loss_slot = int(terms[_GAIN_SLOT]), int(terms[_LOSS_SLOT])
    expected = (terms[_FRESH_START] + smoothed * terms[_INTEREST]) + flow * terms[_FLOW_INTEREST]
    flow = (terms[_COST_CHANGE] + flow * terms[_GROWTH]) - load(rings, loss_slot) * terms[_LAST_PAYMENT]
    recent = (recent - load(rings, gain_slot) * terms[_GAIN_EXPIRES]) + gain
    deferred = (deferred + gain) - recent * terms[_RECOGNISED]
    store(rings, gain_slot, gain)
    smoothed = smaller(larger(assets - deferred, assets * terms[_LOWEST]), assets * terms[_HIGHEST]) - extra
    loss = expected - smoothed
    store(rings, loss_slot, loss)
    flow = flow + loss * terms[_PER_DOLLAR]
    return larger(flow, terms[_LEAST_FLOW]), (deferred, recent, smoothed, flow)


@rule
def actuarial_rate(terms: Floats, year: Year, paths: Paths) -> None:
    """Sets the contribution rate to normal cost plus the payments on the unfunded liability."""
    memory, per_pay = paths.memory, 1 / year.payroll
    for i in range(0, LANES, WIDTH):
        state = load(memory[0], i), load(memory[1], i), load(memory[2], i), load(memory[3], i)
        known = load(paths.assets, i), load(paths.extra_liability, i), load(paths.gain, i)
        flow, state = _step(terms, year, paths.history[i // WIDTH], state, known[0], known[1], known[2])
        store(paths.contribution_rate, i, (flow + year.benefits) * per_pay)
        for row in range(OWN_MEMORY):
            store(memory[row], i, state[row])


@rule
def _fused(terms: Floats, years: Any, assets: float, record: Floats, shared: Any) -> None:
    zero = spread(0.0)
    run_fused(_step, (zero, zero, zero, zero), terms, years, assets, record, shared)


@rule
def smoothed_funded_ratio(terms: Floats, year: Year, paths: Paths, i: int) -> float:
    """For a policy that builds on this one, after `actuarial_rate`."""
    assets = paths.assets[i]
    smoothed = min(max(assets - paths.memory[0, i], assets * terms[_LOWEST]), assets * terms[_HIGHEST])
    return float(smoothed / (year.liability + paths.extra_liability[i]))


@lru_cache(maxsize=32)
def _ring(first_slot: int, length: int, years: int) -> tuple[Floats, Floats]:
    """Each year's place in a ring, and 1 once the ring has gone round. Until then what it holds counts for nothing."""
    number = np.arange(years, dtype=float)
    return WIDTH * (first_slot + number % length), (number >= length).astype(float)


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
        schedule, years, growth = setting.promises, setting.simulation.years, 1 + self._growth(setting)
        gain_slot, gain_expires = _ring(0, self.smoothing_years, years)
        loss_slot, loss_expires = _ring(_LONGEST_SMOOTHING, self.years, years)
        layered, per_dollar = self.method == "layered", self.payment_per_dollar(setting, schedule)
        carried = float(layered)
        net_cost = schedule.normal_cost - schedule.benefits
        fresh_start, cost_change = schedule.liability[:-1].copy(), net_cost.copy()
        # The first year's loss is the whole unfunded liability, and without layers so is every year's. With them, the
        # schedule's liability drops out, since it rolls forward by the same interest and net cost as expected assets.
        if layered:
            fresh_start[1:] = 0.0
            cost_change[1:] -= growth * net_cost[:-1]
        return [
            gain_slot,
            gain_expires,
            1 / self.smoothing_years,
            1 - self.smoothing_corridor,
            1 + self.smoothing_corridor,
            fresh_start,
            carried * (1 + schedule.rate),
            carried * schedule.flow_interest,
            loss_slot,
            per_dollar,
            carried * growth,
            carried * per_dollar * growth**self.years * loss_expires,
            cost_change,
            floor_rate(self.floor, setting) * schedule.payroll - schedule.benefits,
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
    fused: ClassVar = {actuarial_rate: _fused}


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
