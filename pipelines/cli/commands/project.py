from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, tell
from pipelines.core.home import Home

_CHARTS = (".html", ".png", ".svg")


def register(app: typer.Typer) -> None:
    app.command()(project)


def project(
    plan: Annotated[
        list[str] | None, typer.Argument(help="A plan's id or part of its name, a state, US, or a model plan.")
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(help="NAME or NAME:KEY=VALUE,... Repeat it to compare. By default fixed and layered."),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="A TOML file or a shipped example. Flags replace its values.")
    ] = None,
    analysis: Annotated[
        str | None, typer.Option(help="What to work out: NAME or NAME:KEY=VALUE,... By default summary.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Years to project. By default 30.")] = None,
    paths: Annotated[int | None, typer.Option(help="Random paths. By default 10,000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Chooses the paths. By default 0.")] = None,
    mean: Annotated[
        float | None, typer.Option("--return", help="Mean return, such as 0.06. By default the plan's.")
    ] = None,
    volatility: Annotated[float | None, typer.Option(help="Of the yearly return. By default 0.12.")] = None,
    shock: Annotated[str | None, typer.Option(help="The first years' returns, such as -0.2,0.05.")] = None,
    history: Annotated[int | None, typer.Option(help="Replay the plan's own returns from this fiscal year.")] = None,
    discount_rate: Annotated[float | None, typer.Option(help="Revalue the liability at this rate.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", help="KEY=VALUE for any key of a scenario, such as plan.payroll_growth=0.02."),
    ] = None,
    grid: Annotated[list[str] | None, typer.Option(help="KEY=VALUE,VALUE,... Every combination is run.")] = None,
    chart: Annotated[Path | None, typer.Option(help="Draw fan charts to this .html, .png or .svg file.")] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="By default one a core. The results are the same.")] = None,
    list_: Annotated[
        bool, typer.Option("--list", help="List the policies, analyses, model plans and examples.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Project a plan's funding under uncertain returns, and compare policies."""
    from pipelines.core import scenarios
    from pipelines.projections import EXAMPLES

    flags: dict[str, object] = {
        "plans": [" ".join(plan)] if plan else None,
        "policy": [scenarios.parse_named(text, "--policy") for text in policy] if policy else None,
        "analysis": scenarios.parse_named(analysis, "--analysis") if analysis is not None else None,
        "years": years,
        "paths": paths,
        "seed": seed,
        "returns.mean": mean,
        "returns.volatility": volatility,
        "returns.given": None if shock is None else scenarios.parse_list(shock),
        "history": history,
        "discount_rate": discount_rate,
    }
    for key, text in (scenarios.parse_pair(text, "--grid") for text in grid or ()):
        if flags.get(key) is not None or f"grid.{key}" in flags:
            raise InputError(f"{key} is given twice")
        flags[f"grid.{key}"] = scenarios.parse_list(text)
    values = {} if scenario is None else scenarios.read_toml(scenarios.find_scenario(scenario, EXAMPLES))
    values = scenarios.with_settings(values, flags, settings)
    if chart and (chart.suffix.lower() not in _CHARTS or chart.is_dir()):
        raise InputError(f"--chart needs a file ending in {', '.join(_CHARTS)} (found {chart})")
    if list_ and (values or chart or threads):
        raise InputError("--list takes no other option but --format")

    from pipelines.cli import projection_report
    from pipelines.projections import analyses
    from pipelines.projections.analyses.funding import MOST_DRAWN
    from pipelines.projections.idle_inputs import idle_inputs
    from pipelines.projections.study import Study

    if list_:
        projection_report.print_choices(format)
        return
    asked = Study(values, scenario or "project", Home.from_environment(), threads)
    chosen = analyses.analysis(asked.scenario.analysis)
    study = chosen.study(asked)
    if chart and not (chosen.has_chart and len(study.runs) <= MOST_DRAWN):
        raise InputError(f"--chart draws up to {MOST_DRAWN} cases of the analyses summary and years")
    report = chosen.report(study)
    projection_report.print_report(report, chosen, study, format)
    for key in idle_inputs(chosen, study, report):
        tell(f"warning: plan.{key} makes no difference: the results are the same without it.")
    if chart:
        projection_report.draw_report(report, chosen, study, chart)
