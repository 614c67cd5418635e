"""Printing and drawing a report, with the assumptions that it rests on."""

import inspect
from collections.abc import Iterator
from pathlib import Path

from pipelines.cli.output import CellStyle, Format, dollars, percent, print_rows, rate, tell
from pipelines.core.scenarios import examples, read_toml
from pipelines.projections import EXAMPLES
from pipelines.projections.analyses import ANALYSES
from pipelines.projections.analyses.base import Analysis, Report, Unit
from pipelines.projections.study import Run, Study
from valuation.model_plans import model_plans
from valuation.policies import policies
from valuation.projection.economy import mean_return

_MOST_LISTED = 5
# Where amounts and fractions share a column, no fraction reaches a thousand.
_STYLES: dict[Unit, CellStyle] = {
    Unit.TEXT: str,
    Unit.YES_OR_NO: lambda value: "yes" if value else "no",
    Unit.SHARE: percent,
    Unit.RATE: rate,
    Unit.DOLLARS: lambda value: dollars(round(value)),
    Unit.DOLLARS_OR_SHARE: lambda value: dollars(value) if abs(value) >= 1000 else percent(value),
    Unit.AMOUNT: "{:,.0f}".format,
    Unit.MULTIPLE: "{:.2f}".format,
    Unit.COEFFICIENT: "{:.4f}".format,
    Unit.ANY_NUMBER: lambda value: f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}",
}


def print_report(report: Report, analysis: Analysis, study: Study, format: Format) -> None:
    runs = study.runs if "plans" in analysis.uses else []
    for line in (study.scenario.description, *_plan_lines(runs), *_economy_lines(runs, analysis)):
        if line:
            tell(line)
    if format is Format.table:
        several = len({run.start.plan_id for run in runs}) > 1
        keys = {"plan_name": "plan", "fiscal_year": "from"} if several else {}
        keys |= {name: name for name in ("policy", *(runs[0].point if runs else ())) if name in report.rows[0]}
        headings = keys | {name: heading for name, (heading, _) in report.columns.items()}
        styles = {name: _STYLES[unit] for name, (_, unit) in report.columns.items()}
        print_rows(list(headings), ([row[name] for name in headings] for row in report.rows), format, styles, headings)
    else:
        names = list(report.rows[0])
        print_rows(names, ([row[name] for name in names] for row in report.rows), format)
    for note in report.notes:
        tell(note)
    for name, reason in list(study.left_out.items())[:_MOST_LISTED]:
        tell(f"Left out: {name}: {reason}.")
    if len(study.left_out) > _MOST_LISTED:
        tell(f"Left out: {len(study.left_out) - _MOST_LISTED} more; the table not_projected gives each plan's reason.")


def draw_report(report: Report, analysis: Analysis, study: Study, path: Path) -> None:
    from pipelines.projections.charts import fan_chart, save_chart  # altair is slow to import

    runs = study.runs
    several = len({run.start.plan_id for run in runs}) > 1
    panels = []
    for run, projection in report.projections:
        parts = [run.start.name] * several + [run.label, *(f"{key} = {value}" for key, value in run.point.items())]
        panels.append((", ".join(parts) + " (diverges)" * projection.diverges, run.start.fiscal_year or 0, projection))
    levels = next(fan.levels for _, projection in report.projections for fan in projection.fans.values())
    key = f"Percentiles of the paths: {', '.join(f'{level:g}' for level in levels)}. A band may run off its axis."
    notes = [study.scenario.description, *_plan_lines(runs), *_economy_lines(runs, analysis), key]
    title = "Funding projections" if several else runs[0].start.name
    save_chart(fan_chart(panels, report.measures, title, notes), path)
    tell(f"Wrote {path}")


def print_choices(format: Format) -> None:
    def describe(thing: object) -> str:
        return (inspect.getdoc(thing) or "").splitlines()[0]

    def parameters(values: dict[str, object]) -> str:
        return ", ".join(name if value is None else f"{name}={value}" for name, value in values.items())

    rows = [("policy", name, describe(type(p)), parameters(p.model_dump())) for name, p in policies().items()]
    rows += [("analysis", name, describe(kind), ", ".join(kind.model_fields)) for name, kind in ANALYSES.items()]
    rows += [("model plan", name, model.description, "") for name, model in model_plans().items()]
    rows += [("scenario", name, read_toml(path)["description"], "") for name, path in examples(EXAMPLES).items()]
    print_rows(("kind", "name", "description", "parameters"), rows, format)


def _plan_lines(runs: list[Run]) -> Iterator[str]:
    if len({run.start.plan_id for run in runs}) != 1:
        return
    start, plan = runs[0].start, runs[0].case.plan
    name = start.name + (f", from fiscal {start.fiscal_year}" if start.fiscal_year else "")
    if any(run.case.plan != plan for run in runs):
        yield name
    else:
        yield (
            f"{name}: {dollars(plan.assets_usd)} against {dollars(plan.liability_usd)} at {plan.discount_rate:.2%} "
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
