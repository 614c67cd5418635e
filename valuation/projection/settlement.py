"""What happens in a year once contributions are set: cash flows, returns, inflation and surprises in the liability."""

from typing import Any

from valuation.curves import Floats
from valuation.projection.policy import LANES, rule

# The most that surprises can take off the retirees' liability, so that some benefits are always due.
LARGEST_RELIEF = 0.9


@rule
def settle(year: Any, shocks: Floats, paths: Any) -> None:
    """A' = A·(1 + r) + (contributions − benefits)·(1 + w·r). What an empty fund cannot pay is contributed."""
    payroll, benefits, payout, invested, rate = year.payroll, year.benefits, year.payout, year.invested, year.rate
    level, scale, emptied = year.growth_level - 1, year.growth_scale, False
    for i in range(LANES):
        earned = max(level + scale * shocks[i], -1.0)
        flow = paths.contribution_rate[i] * payroll - (benefits + payout * paths.extra_liability[i])
        at_work = paths.assets[i] + invested * flow
        assets = paths.assets[i] + flow + at_work * earned
        paths.assets[i], paths.gain[i] = assets, at_work * (earned - rate)
        emptied |= assets < 0
    if emptied:
        for i in range(LANES):
            earned = max(level + scale * shocks[i], -1.0)
            top_up = max(-paths.assets[i], 0.0) / max(1 + invested * earned, 1e-9)
            paths.contribution_rate[i] += top_up * (1 / payroll)
            paths.gain[i] += invested * top_up * (earned - rate)
            paths.assets[i] = max(paths.assets[i], 0.0)


@rule
def surprise(year: Any, shocks: Floats, paths: Any, benefits_move: bool) -> None:
    """Adds the year's unforeseen liability to what is left of earlier years'. `settle_moving` has run off its own."""
    level, scale, liability = year.surprise_level, year.surprise_scale, year.next_liability
    run_off, retired = 1 + year.rate - year.payout * year.flow_interest, year.next_retired_liability
    for i in range(LANES):
        left = paths.unforeseen[i] * run_off
        total = max(left + (liability + left) * (level + scale * shocks[i]), -LARGEST_RELIEF * retired)
        paths.unforeseen[i] = total
        paths.extra_liability[i] = max(paths.extra_liability[i] + total - left, -retired) if benefits_move else total


@rule
def draw_inflation(year: Any, shocks: Floats, paths: Any) -> None:
    level, scale, assumed, passed = year.price_level, year.price_scale, year.assumed_prices, year.cola_pass_through
    for i in range(LANES):
        prices = level + scale * shocks[i]
        paths.inflation[i], paths.extra_cola[i] = prices - 1, passed * (prices / assumed - 1)


@rule
def settle_moving(year: Any, shocks: Floats, paths: Any) -> None:
    """`settle`, where the policy or inflation moves pensions.

    Pay and the active members' liability follow prices, so in deflated dollars they stay on schedule, and unexpected
    inflation shrinks only assets and pensions in payment.
    """
    payroll, benefits, invested, rate = year.payroll, year.benefits, year.invested, year.rate
    level, scale, payout, retired = year.growth_level - 1, year.growth_scale, year.payout, year.next_retired_liability
    run_off, assumed = 1 + rate - payout * year.flow_interest, year.assumed_prices
    for i in range(LANES):
        earned, deflator = max(level + scale * shocks[i], -1.0), assumed / (1 + paths.inflation[i])
        paid = max(benefits + payout * paths.extra_liability[i], 0.0) * paths.paid_share[i]
        flow = paths.contribution_rate[i] * payroll - paid
        assets = paths.assets[i] * (1 + earned) + flow * (1 + invested * earned)
        top_up = max(-assets, 0.0) / max(1 + invested * earned, 1e-9)
        paths.gain[i] = (paths.assets[i] + invested * (flow + top_up)) * (earned - rate) * deflator
        paths.assets[i] = max(assets, 0.0) * deflator
        paths.contribution_rate[i] += top_up * (1 / payroll)
        owed = retired + paths.extra_liability[i] * run_off + paths.linked_liability[i] * (earned - rate)
        paths.extra_liability[i] = max(owed, 0.0) * (1 + paths.extra_cola[i]) * deflator - retired
        paths.benefit_level[i] = paid / (benefits + payout * paths.unforeseen[i])
        paths.price_index[i] /= deflator
        paths.growth[i] = (1 + earned) * deflator
