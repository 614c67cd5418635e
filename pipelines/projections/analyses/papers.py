"""The papers' own calculations, on any plan."""

import math
from dataclasses import asdict
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from models.errors import InputError
from models.projections import Dollars, Growth, PositiveDollars, Rate
from pipelines.projections.analyses.base import (
    MOST_SIDE_BY_SIDE,
    PATHS,
    PLAN,
    SIMULATED,
    Analysis,
    Columns,
    Report,
    Unit,
)
from pipelines.projections.rows import Row, fan_row, with_error
from pipelines.projections.study import Study
from valuation import steady_state
from valuation.model_plans import cost_methods
from valuation.policies.maine import withdrawal_liability
from valuation.policies.risk_sharing import RiskSharing, balance_sheets, contribution_margin
from valuation.policies.south_dakota import outlook, variable_account
from valuation.projection.economy import asset_growth, chance_of_earning, mean_return
from valuation.projection.promises import promises
from valuation.projection.results import Case
from valuation.projection.summary import Estimate, fan

Ratios = Annotated[tuple[Annotated[float, Field(gt=0, le=3)], ...], Field(min_length=1, max_length=20)]


class Odds(Analysis):
    """The chance that returns compound to the plan's assumed return (Biggs)."""

    uses = (*PLAN, "returns.mean", "returns.volatility", "returns.mean_is")
    policies = ("fixed",)

    target: Growth | None = None
    horizons: tuple[Annotated[int, Field(ge=1, le=200)], ...] = Field((1, 10, 20, 30, 50), min_length=1)

    def report(self, study: Study) -> Report:
        rows = []
        for run in study.runs:
            plan, _, simulation = run.case
            target = plan.assumed_return if self.target is None else self.target
            returns = simulation.returns.model_copy(update={"mean": mean_return(plan, simulation)})
            rows += [
                self.key(run) | {"years": years, "target": target, "chance": chance_of_earning(target, years, returns)}
                for years in self.horizons
            ]
        return Report(
            rows, {"years": ("years", Unit.TEXT), "target": ("target", Unit.RATE), "chance": ("chance", Unit.SHARE)}
        )


def _in_payrolls(case: Case) -> dict[str, float]:
    """The plan in Costrell and McGee's terms."""
    plan, _, simulation = case
    schedule = promises(plan, 1, simulation.discount_rate)
    return {
        "assets": plan.assets_usd / plan.payroll_usd,
        "liability": float(schedule.liability[0]) / plan.payroll_usd,
        "normal_cost_rate": float(schedule.normal_cost[0]) / plan.payroll_usd,
        "r": mean_return(plan, simulation),
        "d": schedule.rate,
        "g": plan.payroll_growth,
    }


# Each column's heading in a long table, if it has room there; its heading spelt out; and its unit.
_STEADY = {
    "contribution_rate": ("paid", "Contributions, share of pay", Unit.SHARE),
    "steady_rate": ("steady", "Steady contributions, share of pay", Unit.SHARE),
    "is_sustainable": ("sustainable", "Are contributions at least that?", Unit.YES_OR_NO),
    "normal_cost_rate": ("normal cost", "Normal cost, share of pay", Unit.SHARE),
    "fully_funded_rate": ("at 100%", "Steady contributions if fully funded", Unit.SHARE),
    "risk_premium": ("", "Risk premium, share of pay", Unit.SHARE),
    "critical_funded_ratio": ("", "Critical funded ratio", Unit.SHARE),
    "least_gamma": ("", "Least gamma at which two_gap converges", Unit.COEFFICIENT),
    "suggested_gamma": ("", "Suggested gamma", Unit.COEFFICIENT),
    "greatest_gamma": ("", "Greatest gamma", Unit.COEFFICIENT),
}


class SteadyState(Analysis):
    """The sustainability test, steady states with one rate or two, and the two-gap rule's gammas (Costrell, McGee)."""

    uses = (*PLAN, "returns.mean", "discount_rate")
    policies = ("fixed",)

    beta: float = Field(0.5, gt=0, le=1)

    def report(self, study: Study) -> Report:
        rows = []
        for run in study.runs:
            plan, terms = run.case.plan, _in_payrolls(run.case)
            r, d, g = terms["r"], terms["d"], terms["g"]
            benefits = plan.benefit_payments_usd / plan.payroll_usd
            steady = steady_state.steady_rate(benefits, terms["assets"], r, g)
            full, bounds = (
                steady_state.trade_off(1.0, volatility=0.0, **terms),
                steady_state.gamma_bounds(self.beta, r, g),
            )
            converges = bounds.least < bounds.greatest
            found = {
                "contribution_rate": plan.contribution_rate,
                "steady_rate": steady,
                "is_sustainable": plan.contribution_rate >= steady,
                "normal_cost_rate": terms["normal_cost_rate"],
                "fully_funded_rate": full.expected_rate,
                "risk_premium": full.risk_premium,
                "critical_funded_ratio": steady_state.critical_funded_ratio(r, d, g) if r > g else None,
                "least_gamma": bounds.least if converges else None,
                "suggested_gamma": bounds.border if converges else None,
                "greatest_gamma": bounds.greatest if converges else None,
            }
            rows.append(self.key(run) | found)
        side_by_side = len(rows) <= MOST_SIDE_BY_SIDE
        columns = {
            name: (words if side_by_side else short, unit)
            for name, (short, words, unit) in _STEADY.items()
            if short or side_by_side
        }
        note = (
            "Steady holds today's assets level against payroll; it does not pay off the debt. Above the critical "
            "funded ratio, steady contributions are below the normal cost."
        )
        return Report(rows, columns, [note], side_by_side=side_by_side)


class Targets(Analysis):
    """Transition cost, expected contribution and risk across target funded ratios (Costrell and McGee)."""

    uses = (*PLAN, "returns.mean", "returns.volatility", "discount_rate")
    policies = ("fixed",)

    funded_ratios: Ratios = (0.2, 0.4, 0.6, 0.8, 1.0)

    def report(self, study: Study) -> Report:
        rows = [
            self.key(run)
            | asdict(
                steady_state.trade_off(
                    ratio, volatility=run.case.simulation.returns.volatility, **_in_payrolls(run.case)
                )
            )
            for run in study.runs
            for ratio in self.funded_ratios
        ]
        columns = {
            "funded_ratio": ("target", Unit.SHARE),
            "transition_cost": ("transition cost", Unit.MULTIPLE),
            "expected_rate": ("expected rate", Unit.SHARE),
            "risk": ("risk", Unit.SHARE),
            "risk_premium": ("risk premium", Unit.SHARE),
        }
        note = "The transition cost is in years of pay. Risk is one standard deviation of a year's income, over pay."
        return Report(rows, columns, [note])


class CostMethods(Analysis):
    """Aggregate entry age normal against unit credit, in Ma's plan from its first year."""

    rate: Rate = 0.0575

    def report(self, study: Study) -> Report:
        methods = cost_methods(self.rate)
        rows = [
            {
                "year": year,
                "entry_age_cost": methods.entry_age_cost,
                "unit_credit_cost": float(cost),
                "cohort_gain": float(gain),
            }
            for year, (cost, gain) in enumerate(
                zip(methods.unit_credit_by_year, methods.gain_by_cohort, strict=True), 1
            )
        ]
        columns: Columns = {
            "year": ("year", Unit.TEXT),
            "entry_age_cost": ("entry age", Unit.MULTIPLE),
            "unit_credit_cost": ("unit credit", Unit.MULTIPLE),
            "cohort_gain": ("gain of that year's entrant", Unit.MULTIPLE),
        }
        entry_age, unit_credit = (
            f"{active + methods.retired_liability:,.0f}"
            for active in (methods.entry_age_liability, methods.unit_credit_liability)
        )
        return Report(rows, columns, [f"Dollars a member. The mature liability is {entry_age} against {unit_credit}."])


class BalanceSheets(Analysis):
    """The actuarial balance sheet and balance ratio, before and after a risk-sharing policy acts (Ma)."""

    uses = (*PLAN, "policy", "discount_rate")
    policies = ("balance",)

    def report(self, study: Study) -> Report:
        rows = []
        for run in study.runs:
            plan, policy, simulation = run.case
            if not isinstance(policy, RiskSharing) or policy.margin or policy.margin_target or policy.floor != "none":
                raise InputError(
                    "a balance sheet needs a risk-sharing policy, such as balance, with no margin or floor"
                )
            for stage, sheet in zip(("before", "after"), balance_sheets(plan, policy, simulation), strict=True):
                totals = {"deficit": sheet.deficit, "balance_ratio": sheet.balance_ratio}
                rows.append(self.key(run) | {"stage": stage} | asdict(sheet) | totals)
        money = {
            "fund": "fund",
            "contribution_asset": "contribution asset",
            "deficit": "deficit",
            "retired_liability": "retired",
            "past_service_liability": "past service",
            "future_service_liability": "future service",
            "pension_adjustment": "pension change",
        }
        columns = {name: (heading, Unit.DOLLARS) for name, heading in money.items()}
        whole = any(
            run.case.plan.past_service_liability_usd is None or run.case.simulation.discount_rate for run in study.runs
        )
        notes = ["Without plan.past_service_liability_usd at this rate, past service includes future."] if whole else []
        return Report(
            rows,
            {"stage": ("", Unit.TEXT), **columns, "balance_ratio": ("balance ratio", Unit.SHARE)},
            notes,
            side_by_side=len(rows) <= MOST_SIDE_BY_SIDE,
        )


def _margins(targets: tuple[float, ...], confidence: float, case: Case) -> list[Row]:
    return [{"target": target} | asdict(contribution_margin(case, target, confidence)) for target in targets]


class Margins(Analysis):
    """The contribution margin that lifts a bad outcome to a target funded ratio (Ma)."""

    uses = SIMULATED
    policies = ("rs3",)
    defaults = {"years": 18}  # noqa: RUF012

    targets: Ratios = (1.0, 0.9, 0.8)
    confidence: float = Field(0.95, ge=0.5, lt=1)

    def report(self, study: Study) -> Report:
        done = study.compute(partial(_margins, self.targets, self.confidence))
        columns = {
            "target": ("target", Unit.SHARE),
            "funded_ratio": (f"funded, {1 - self.confidence:.0%} point", Unit.SHARE),
            "shortfall": ("shortfall", Unit.DOLLARS),
            "value_at_risk": ("value at risk", Unit.DOLLARS),
            "margin": ("margin", Unit.SHARE),
        }
        return Report([self.key(run) | row for run, rows in done for row in rows], columns)


class Outlooks(Analysis):
    """South Dakota's outlook: the returns that a full COLA and no corrective action need, and their chances."""

    uses = SIMULATED
    policies = ("south_dakota",)
    defaults = {"years": 3}  # noqa: RUF012

    def report(self, study: Study) -> Report:
        if any(run.case.simulation.returns.given for run in study.runs):
            raise InputError("the outlook asks what returns are needed, so none can be given")
        rows = []
        for run, found in study.compute(outlook):
            for year, needs in enumerate(zip(found.return_for_full_cola, found.return_to_avoid_action, strict=True)):
                full, safe = (None if math.isnan(need) else float(need) for need in needs)
                row = {"years_ahead": year + 1, "return_for_full_cola": full, "return_to_avoid_action": safe}
                for name in ("full_cola", "restricted_cola", "corrective_action"):
                    row |= with_error(f"chance_{name}", getattr(found, name), year)
                rows.append(self.key(run) | row)
        headings = {
            "return_for_full_cola": "full COLA needs",
            "return_to_avoid_action": "no action needs",
            "chance_full_cola": "full COLA",
            "chance_restricted_cola": "restricted",
            "chance_corrective_action": "corrective action",
        }
        return Report(
            rows, {"years_ahead": ("years", Unit.TEXT)} | {name: (h, Unit.SHARE) for name, h in headings.items()}
        )


class VariableAccount(Analysis):
    """South Dakota's variable retirement account for a member who joins now, as a share of final pay."""

    uses = (*PLAN, *PATHS, "years", "history")
    policies = ("fixed",)

    credit: float = Field(0.015, gt=0, le=0.2)

    def report(self, study: Study) -> Report:
        rows = []
        for run in study.runs:
            plan, _, simulation = run.case
            credits = self.credit * (1 + plan.payroll_growth) ** np.arange(1.0 - simulation.years, 1)
            paid = variable_account(credits, np.maximum(asset_growth(plan, simulation).by_year(simulation.paths), 0))
            guaranteed = Estimate.of_share(np.array([np.mean(paid == credits.sum())]), simulation.paths)
            rows.append(self.key(run) | fan_row(fan(paid[None], "low")) | with_error("chance_guarantee", guaranteed))
        headings = {
            "p05": "5%",
            "p50": "median",
            "p95": "95%",
            "worst_fifth": "worst fifth",
            "chance_guarantee": "guarantee pays",
        }
        return Report(rows, {name: (heading, Unit.SHARE) for name, heading in headings.items()})


class Withdrawal(Analysis):
    """What an employer owes on leaving a cost-sharing plan (Maine)."""

    uses = PLAN
    policies = ("fixed",)

    payroll_usd: PositiveDollars
    paid_since_usd: Dollars = 0.0
    future_payments_usd: Dollars = 0.0
    years: int = Field(10, ge=1, le=10)

    def report(self, study: Study) -> Report:
        owed = partial(
            withdrawal_liability,
            paid_since=self.paid_since_usd,
            future_payments=self.future_payments_usd,
            years=self.years,
        )
        rows = [self.key(run) | asdict(owed(run.case.plan, self.payroll_usd)) for run in study.runs]
        headings = {
            "allocated": "share of debt",
            "credited": "credited",
            "liability": "owed",
            "payment": "yearly, in advance",
        }
        return Report(rows, {name: (heading, Unit.AMOUNT) for name, heading in headings.items()})
