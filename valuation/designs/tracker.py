"""The Tracker Plan (sections 4 to 6): an account that is topped up when it falls behind."""

import numpy as np

from models.designs import GlidePath, Tracker
from valuation.designs.market import AGES, Market, Outcome, risky_shares


def tracker(market: Market, glide: GlidePath, rate: float, design: Tracker) -> Outcome:
    """The target is the median account without top-ups. The cost is `rate` plus the career's mean top-up."""
    growth = market.growth(risky_shares(glide))
    plain, balance, extra = np.zeros((3, growth.shape[1]))
    for age, pay, factor in zip(AGES, market.pay, growth, strict=True):
        target = np.median(plain)
        _, trigger = max((step for step in design.triggers if step[0] <= age), default=(0, 1.0))
        top_up = np.minimum((target - balance) / design.correction_years / pay, design.cap * rate)
        top_up[balance >= (1 - trigger) * target] = 0
        plain, balance, extra = (
            (plain + rate * pay) * factor,
            (balance + (rate + top_up) * pay) * factor,
            extra + top_up,
        )
    return Outcome(rate + extra / len(AGES), balance / market.annuity_price)
