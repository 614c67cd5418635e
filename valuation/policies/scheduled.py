"""Contributions that a law or an actuary has set out year by year."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import field_validator, model_validator

from models.projections import Dollars, ShareOfPay
from valuation.curves import Floats
from valuation.policies.fixed_rate import FixedRate
from valuation.projection.policy import Policy, Remark, Setting


class Scheduled(Policy):
    """Each year's contributions are given, and after the last of them its share of pay holds."""

    rates: tuple[ShareOfPay, ...] = ()
    """From all payers, as shares of pay."""
    amounts_usd: tuple[Dollars, ...] = ()
    """Instead, in dollars at the inflation that the plan assumes."""

    @field_validator("rates", "amounts_usd", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if self.rates and self.amounts_usd:
            raise ValueError("give rates or amounts_usd, not both")
        return self

    def terms(self, setting: Setting) -> list[Floats]:
        payroll = setting.promises.payroll
        rates = [amount / pay for amount, pay in zip(self.amounts_usd, payroll, strict=False)] or self.rates
        given = np.array(rates or [setting.plan.contribution_rate])[: len(payroll)]
        return [np.pad(given, (0, len(payroll) - len(given)), mode="edge")]

    def remarks(self, setting: Setting) -> list[Remark]:
        unset = [] if self.rates or self.amounts_usd else [Remark("today's rate is paid; give rates or amounts_usd")]
        return [*unset, *FixedRate().remarks(setting)]

    decide: ClassVar = staticmethod(FixedRate.decide)


POLICIES = {"scheduled": Scheduled()}
