"""Kentucky's cash balance plan (Appendix B), for a member who stays until retirement."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.designs import CashBalance
from valuation.designs.market import Market, Outcome


def cash_balance(market: Market, risky_share: float, rate: float, design: CashBalance) -> Outcome:
    """Pay credits of `rate` earn the guarantee, plus a share of what the fund's recent compound return exceeds it by.

    The cost is the level share of pay that, invested in the fund, pays for the account.
    """
    growth = market.growth(risky_share)
    recent = np.exp(sliding_window_view(np.log(growth), design.averaging_years, axis=0).mean(axis=2)) - 1
    credit = design.guarantee + design.participation * np.maximum(recent - design.guarantee, 0)
    account = rate * market.accumulate(1 + credit)
    return Outcome(account / market.accumulate(growth), account / market.annuity_price)
