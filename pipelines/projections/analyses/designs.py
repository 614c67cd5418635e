"""Davis's designs. They concern one member or one pool of retirees, and need no plan."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from models.designs import CashBalance, DesignEconomy, GlidePath, PayoutFund, Tracker
from models.errors import InputError
from pipelines.projections.analyses.base import Analysis, Report, Unit
from pipelines.projections.rows import Row, fan_row, with_error
from pipelines.projections.study import Study
from valuation.designs.evaluation import evaluate
from valuation.designs.market import Market
from valuation.designs.payout_fund import payout_fund
from valuation.designs.payouts import compare_payouts
from valuation.projection.summary import Estimate, Fan, fan

_CALIBRATED = "Davis gives no volatilities; they are fitted to his plain DC plan, and can be set under economy."


def _prefixed(prefix: str, found: Fan) -> Row:
    return {f"{prefix}_{name}": value for name, value in fan_row(found).items()}


class _InDavisEconomy(Analysis):
    uses: ClassVar[tuple[str, ...]] = ("paths", "seed")
    idle: ClassVar[tuple[str, ...]] = ()
    """The parts of the economy that do not matter here."""

    economy: DesignEconomy = DesignEconomy()

    def sized_economy(self, study: Study) -> DesignEconomy:
        own = self.economy.model_dump(exclude_unset=True)
        size = study.scenario.model_dump(include={"paths", "seed"}, exclude_unset=True)
        if unused := sorted(own.keys() & {*self.idle, *size}):
            raise InputError(f"{study.where}: economy.{unused[0]} has no effect here")
        return DesignEconomy.parse(own | size, study.where)


class Designs(_InDavisEconomy):
    """The Tracker Plan and Kentucky's cash balance plan against DB, DC and the equivalent mix (Davis)."""

    glide: GlidePath = GlidePath()
    target: float = Field(0.7, gt=0, le=2)
    confidence: float = Field(0.9, ge=0.5, lt=1)
    rate: float | None = Field(None, gt=0, le=1)
    tracker: Tracker = Tracker()
    kentucky: CashBalance = CashBalance()

    def report(self, study: Study) -> Report:
        judged = evaluate(
            Market.draw(self.sized_economy(study)),
            self.glide,
            target=self.target,
            confidence=self.confidence,
            rate=self.rate,
            tracker_design=self.tracker,
            cash_balance_design=self.kentucky,
        )
        rows = [
            {"design": name, "rate": found.rate}
            | _prefixed("cost", found.cost)
            | _prefixed("replacement", found.replacement)
            | with_error("chance_short", found.shortfall)
            | {"equivalent_db_share": found.equivalent_db_share, "equivalent_cost_risk": found.equivalent_cost_risk}
            for name, found in judged.items()
        ]
        headings = {
            "rate": "Base contributions, share of pay",
            "cost_mean": "Average cost, share of pay",
            "cost_worst_fifth": "  if things go badly",
            "replacement_p50": "Retirement income, middle outcome",
            "replacement_worst_fifth": "  if things go badly",
            "chance_short": f"Chance of an income under {self.target:.0%}",
            "equivalent_db_share": "Pension's share in an equally safe mix",
            "equivalent_cost_risk": "  that mix's cost if things go badly",
        }
        note = (
            'Income is a share of final pay, with Social Security. "If things go badly" is the average of the worst 1 '
            "in 5 outcomes. The mix is of a pension (db) and a savings account (dc)."
        )
        return Report(
            rows,
            {"design": ("design", Unit.TEXT)} | {n: (h, Unit.SHARE) for n, h in headings.items()},
            [note, _CALIBRATED],
            side_by_side=True,
        )


class Fund(_InDavisEconomy):
    """The collective payout fund's funded ratio, bonuses and COLA suspensions, year by year (Davis)."""

    uses = ("paths", "seed", "years")
    defaults = {"years": 50}  # noqa: RUF012
    idle = ("inflation_rate", "annuity_rate", "annuity_load", "social_security", "merit_growth")

    fund: PayoutFund = PayoutFund()

    def report(self, study: Study) -> Report:
        economy = self.sized_economy(study)
        history = payout_fund(Market.draw(economy, study.scenario.years + 1), self.fund)
        funded = fan(history.funded_ratio, "low")
        events = {
            "chance_unfunded": history.funded_ratio < 1 - 1e-12,
            "chance_bonus": history.bonus > 0,
            "chance_no_cola": history.suspended > 0,
        }
        chances = {name: Estimate.of_share(np.mean(happens, axis=1), economy.paths) for name, happens in events.items()}
        rows = []
        for year in range(1, study.scenario.years + 1):
            rows.append({"year": year} | fan_row(funded, year) | {"mean_bonus": float(history.bonus[year].mean())})
            for name, chance in chances.items():
                rows[-1] |= with_error(name, chance, year)
        headings = {
            "p05": "funded 5%",
            "p25": "25%",
            "p50": "median",
            "p75": "75%",
            "p95": "95%",
            "chance_unfunded": "under 100%",
            "chance_bonus": "bonus paid",
            "mean_bonus": "mean bonus",
            "chance_no_cola": "no COLA",
        }
        return Report(
            rows, {"year": ("year", Unit.TEXT)} | {n: (h, Unit.SHARE) for n, h in headings.items()}, [_CALIBRATED]
        )


class Payouts(_InDavisEconomy):
    """The collective payout fund against an insured annuity and withdrawal rules (Davis)."""

    idle = ("social_security", "merit_growth")

    fund: PayoutFund = PayoutFund()

    def report(self, study: Study) -> Report:
        rows = [
            {"payout": name}
            | _prefixed("early", found.early)
            | _prefixed("late", found.late)
            | {"wealth_at_85": found.wealth_at_85}
            for name, found in compare_payouts(self.sized_economy(study), self.fund).items()
        ]
        headings = {
            "early_mean": "first 25 years",
            "early_worst_fifth": "worst fifth",
            "late_mean": "later years",
            "late_worst_fifth": "worst fifth",
            "wealth_at_85": "savings left at 85",
        }
        note = "Income is a share of what an indexed annuity at 5.85% with no load would pay."
        return Report(
            rows,
            {"payout": ("payout", Unit.TEXT)} | {n: (h, Unit.SHARE) for n, h in headings.items()},
            [note, _CALIBRATED],
        )
