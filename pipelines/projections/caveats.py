"""What a reader must know to quote a projection: where it starts, what it assumes, and what it leaves out."""

from collections.abc import Iterator

from pipelines.projections.analyses.base import Analysis
from pipelines.projections.study import Run, Study
from valuation.projection.economy import mean_return
from warehouse.site.wording import usd

_MOST_LISTED = 5


def premises(runs: list[Run], analysis: Analysis, study: Study) -> list[str]:
    lines = study.scenario.description, *_plan_lines(runs), *_economy_lines(runs, analysis)
    return [line for line in lines if line]


def omissions(study: Study) -> Iterator[str]:
    for name, reason in list(study.left_out.items())[:_MOST_LISTED]:
        yield f"Left out: {name}: {reason}."
    if len(study.left_out) > _MOST_LISTED:
        yield f"Left out: {len(study.left_out) - _MOST_LISTED} more; the table not_projected gives each plan's reason."


def _plan_lines(runs: list[Run]) -> Iterator[str]:
    if len({run.start.plan_id for run in runs}) != 1:
        return
    start, plan = runs[0].start, runs[0].case.plan
    name = start.name + (f", from fiscal {start.fiscal_year}" if start.fiscal_year else "")
    if any(run.case.plan != plan for run in runs):
        yield name
    else:
        yield (
            f"{name}: {usd(plan.assets_usd)} against {usd(plan.liability_usd)} at {plan.discount_rate:.2%} "
            f"({plan.funded_ratio:.1%} funded); contributions {plan.contribution_rate:.1%} of payroll, "
            f"normal cost {plan.normal_cost_rate:.1%}."
        )
    if assumed := [name for name, found in start.inputs.items() if found.is_assumed]:
        yield f"Assumed or estimated: {', '.join(assumed)} (see --analysis inputs)."


def _economy_lines(runs: list[Run], analysis: Analysis) -> Iterator[str]:
    """Each fact that is the same in every run. The grid's own columns show the others."""

    def facts(run: Run) -> dict[str, str | None]:
        plan, _, simulation = run.case
        returns, inflation = simulation.returns, simulation.inflation
        drawn, kind = len(returns.given) < simulation.years, "compound" if returns.is_compound else "arithmetic"
        mean = "assumed return" if returns.mean is None and several else f"{mean_return(plan, simulation):.2%}"
        prices = plan.inflation_rate if inflation.mean is None else inflation.mean
        return {
            "years": f"{simulation.years} years",
            "paths": f"{simulation.paths:,} paths" if drawn or inflation.volatility else None,
            "seed": f"seed {simulation.seed}" if drawn or inflation.volatility else None,
            "history": f"{len(returns.given)} given return(s) first" if returns.given else None,
            "returns.distribution": f"{returns.distribution} returns" if drawn else None,
            "returns.mean": f"{kind} mean {mean}" if drawn else None,
            "returns.volatility": f"volatility {returns.volatility:.1%}" if drawn else None,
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
