"""What a reader must know to quote a projection: where it starts, what it assumes, and what it leaves out."""

import inspect
from collections import Counter
from collections.abc import Iterator

from models.amounts import dollars
from models.projections import DRIFT_YEARS
from pipelines.projections.analyses.base import Analysis
from pipelines.projections.study import Run, Study
from valuation.policies.amortization import Amortization
from valuation.projection.economy import mean_return

_MOST_LISTED = 5


def premises(runs: list[Run], analysis: Analysis, study: Study) -> list[str]:
    lines = [study.scenario.description, *_area_lines(runs, study), *_plan_lines(runs)]
    if runs and "policy" in analysis.uses:
        lines += _policy_lines(runs)
    lines += [*_economy_lines(runs, analysis), *_liability_lines(runs, analysis)]
    return [line for line in lines if line]


def omissions(runs: list[Run], study: Study) -> Iterator[str]:
    """Money that is not counted, and plans that are not projected."""
    starts = list({run.start.plan_id: run.start for run in runs}.values())
    for start in starts:
        if start.lump_sum_usd:
            yield (
                f"Left out: {dollars(start.lump_sum_usd)} that {start.name} received in {start.fiscal_year}. It looks "
                "like a lump sum, so it is in the assets but is not expected again."
            )
    if len(starts) == 1 and starts[0].newer:
        yield f"Left out: a newer filing, since {starts[0].newer}."
    for name, reason in list(study.left_out.items())[:_MOST_LISTED]:
        yield f"Left out: {name}: {reason}."
    if len(study.left_out) > _MOST_LISTED:
        yield (
            f"Left out: {len(study.left_out) - _MOST_LISTED} more plans. After `pensionmark run --projections`, the "
            "table not_projected gives each one's reason."
        )


def _area_lines(runs: list[Run], study: Study) -> Iterator[str]:
    projected = {run.start.plan_id for run in runs}
    for area, records in study.areas.items():
        plans = [record.plan for record in records if record.plan["plan_id"] in projected]
        levels = Counter(plan["sponsor_level"] or "other or unknown" for plan in plans)
        yield (
            f"{area.name}: {len(plans)} of the {len(records)} known plans of state and local governments, by sponsor "
            f"{', '.join(f'{count} {level}' for level, count in levels.most_common()) or 'none'}. Each starts from its "
            "own latest full filing. One plan may be part of another, so the rows are not a total."
        )


def _plan_lines(runs: list[Run]) -> Iterator[str]:
    if len({run.start.plan_id for run in runs}) != 1:
        return
    start, plan = runs[0].start, runs[0].case.plan
    name = start.name + (f", from fiscal {start.fiscal_year}" if start.fiscal_year else "")
    if any(run.case.plan != plan for run in runs):
        yield name
    else:
        paid, cost = (dollars(rate * plan.payroll_usd) for rate in (plan.contribution_rate, plan.normal_cost_rate))
        yield (
            f"{name}: assets of {dollars(plan.assets_usd)} against a liability of {dollars(plan.liability_usd)} at "
            f"{plan.discount_rate:.2%} ({plan.funded_ratio:.1%} funded)."
        )
        yield (
            f"All payers contribute {plan.contribution_rate:.1%} of pay ({paid} a year), and newly earned pensions "
            f"(the normal cost) cost {plan.normal_cost_rate:.1%} ({cost}). "
            f"Payroll grows {plan.payroll_growth:.1%} a year."
        )
    if start.unmet_rate:
        yield f"Its actuary asked for {start.unmet_rate:.1%} of pay that year, more than was paid."
    if assumed := sum(found.is_assumed for found in start.inputs.values()):
        yield f"Assumed or estimated: {assumed} of {len(start.inputs)} inputs (see --analysis inputs)."


def _policy_lines(runs: list[Run]) -> Iterator[str]:
    for label in dict.fromkeys(run.label for run in runs):
        rules = {run.case.policy for run in runs if run.label == label}
        rule = next(iter(rules))
        words = (inspect.getdoc(type(rule)) or "").splitlines()[0].removesuffix(".")
        period = f" over {rule.years} years" if type(rule) is Amortization and len(rules) == 1 else ""
        yield f"Policy {label}: {words[:1].lower()}{words[1:]}{period}."
    if any(run.start.fiscal_year for run in runs):
        yield "A policy is a what-if, not the plan's own funding law: it leaves out changes already enacted."


def _liability_lines(runs: list[Run], analysis: Analysis) -> Iterator[str]:
    risks = {(run.case.plan.liability_volatility, run.case.plan.liability_drift) for run in runs}
    if len(risks) != 1 or "inflation" not in analysis.uses:
        return
    volatility, drift = risks.pop()
    if volatility or drift:
        yield (
            f"The liability strays from the actuary's forecast by about {volatility:.1%} a year, and on average "
            f"outgrows it by {drift:.1%} in each of the first {DRIFT_YEARS} years."
        )
    elif any(run.start.fiscal_year for run in runs):
        yield "The liability follows the actuary's assumptions, with no surprises."


def _economy_lines(runs: list[Run], analysis: Analysis) -> Iterator[str]:
    """Each fact that is the same in every run. The grid's own columns show the others."""

    def facts(run: Run) -> dict[str, str | None]:
        plan, _, simulation = run.case
        returns, inflation = simulation.returns, simulation.inflation
        drawn, kind = len(returns.given) < simulation.years, "compound" if returns.is_compound else "arithmetic"
        mean = "what each plan assumes" if returns.mean is None and several else f"{mean_return(plan, simulation):.2%}"
        is_random = (drawn and returns.volatility) or inflation.volatility or plan.liability_volatility
        given = f"returns of {', '.join(f'{earned:.1%}' for earned in returns.given)} first"
        prices = plan.inflation_rate if inflation.mean is None else inflation.mean
        return {
            "years": f"{simulation.years} years",
            "paths": f"{simulation.paths:,} simulated outcomes" if is_random else None,
            "seed": f"seed {simulation.seed}" if is_random else None,
            "history": given if returns.given else None,
            "returns.mean": f"yearly returns averaging {mean} ({kind})" if drawn else None,
            "returns.volatility": f"standard deviation {returns.volatility:.1%}" if drawn else None,
            "returns.distribution": returns.distribution if drawn and returns.volatility else None,
            "inflation": f"inflation {prices:.2%}, volatility {inflation.volatility:.1%}"
            if inflation.model_fields_set
            else None,
            "discount_rate": None
            if simulation.discount_rate is None
            else f"liability revalued at {simulation.discount_rate:.2%}",
        }

    several = len({run.start.plan_id for run in runs}) > 1
    every = [facts(run) for run in runs]
    shared = [
        fact
        for key, fact in (every[0] if every else {}).items()
        if fact
        and (key in analysis.uses or key.split(".")[0] in analysis.uses)
        and all(other[key] == fact for other in every)
    ]
    if shared:
        line = ", ".join(shared)
        yield f"{line[0].upper()}{line[1:]}."
