"""Davis's evaluation of a design against plain DB and DC plans and their equivalent mix (sections 3 and 7.4)."""

from dataclasses import dataclass

import numpy as np

from models.designs import CashBalance, GlidePath, Tracker
from models.errors import InputError
from valuation.designs.cash_balance import cash_balance
from valuation.designs.market import Market, Outcome, risky_shares
from valuation.designs.tracker import tracker
from valuation.projection.summary import Estimate, Fan, fan


def defined_contribution(market: Market, glide: GlidePath, rate: float) -> Outcome:
    balance = rate * market.accumulate(market.growth(risky_shares(glide)))
    return Outcome(np.full_like(balance, rate), balance / market.annuity_price)


def defined_benefit(market: Market, risky_share: float, pension: float) -> Outcome:
    cost = pension * market.annuity_price / market.accumulate(market.growth(risky_share))
    return Outcome(cost, np.full_like(cost, pension))


def level_risky_share(market: Market, glide: GlidePath) -> float:
    """The one share that gives the same mean account as the glide path."""
    from scipy.optimize import brentq  # slow to import

    wanted = market.accumulate(market.growth(risky_shares(glide))).mean()

    def lead(share: float) -> float:
        return float(market.accumulate(market.growth(share)).mean() - wanted)

    if lead(glide.start) * lead(glide.end) >= 0:
        return (glide.start + glide.end) / 2
    return float(brentq(lead, glide.start, glide.end, xtol=1e-6))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The fans have one row. Replacement ratios include Social Security."""

    rate: float | None
    """The base contribution or pay credit; a DB plan has none."""
    cost: Fan
    replacement: Fan
    shortfall: Estimate
    """The chance of replacing less than the target."""
    equivalent_db_share: float | None
    """The DB share of the DB-DC mix that meets the same goal at the same mean cost. Above 1 or below 0, none does."""
    equivalent_cost_risk: float | None
    """The mean cost of that mix's worst fifth, to set against the design's own."""


def evaluate(
    market: Market,
    glide: GlidePath,
    *,
    target: float = 0.7,
    confidence: float = 0.9,
    rate: float | None = None,
    tracker_design: Tracker | None = None,
    cash_balance_design: CashBalance | None = None,
) -> dict[str, Evaluation]:
    """Each design at the contribution that replaces `target` with that `confidence`, or else at `rate`."""
    needed = target - market.economy.social_security
    if needed <= 0 or not 0.5 <= confidence < 1:
        raise InputError(
            "the target must be above what Social Security replaces, and the confidence from 0.5 to below 1"
        )
    level = level_risky_share(market, glide)
    # Every design is proportional to its rate, so one run at a rate of 1 serves for all.
    per_unit = {
        "dc": defined_contribution(market, glide, 1.0),
        "tracker": tracker(market, glide, 1.0, tracker_design or Tracker()),
        "kentucky": cash_balance(market, level, 1.0, cash_balance_design or CashBalance()),
    }
    benefit = defined_benefit(market, level, needed)

    def sure_pension(outcome: Outcome) -> float:
        return float(np.quantile(outcome.pension, 1 - confidence))

    def judge(outcome: Outcome, base: float | None) -> Evaluation:
        goal = sure_pension(outcome)
        db, dc = benefit.cost * goal / needed, goal / sure_pension(per_unit["dc"])
        saving = dc - db.mean()
        share = float((dc - outcome.cost.mean()) / saving) if abs(saving) > 1e-9 else None
        mix = None if share is None or not -1e-9 <= share <= 1 + 1e-9 else share * db + (1 - share) * dc
        short = np.array([np.mean(outcome.pension < needed * (1 - 1e-12))])
        return Evaluation(
            base,
            fan(outcome.cost[None], "high"),
            fan(market.economy.social_security + outcome.pension[None], "low"),
            Estimate.of_share(short, len(outcome.pension)),
            share,
            None if mix is None else float(fan(mix[None], "high").worst_fifth.value[0]),
        )

    rates = {name: needed / sure_pension(outcome) if rate is None else rate for name, outcome in per_unit.items()}
    return {"db": judge(benefit, None)} | {
        name: judge(outcome.scaled(rates[name]), rates[name]) for name, outcome in per_unit.items()
    }
